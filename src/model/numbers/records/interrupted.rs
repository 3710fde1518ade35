//! Gathers records that other bytes keep putting out of step, as the pages of a database do.
//!
//! They are known by a *mark*: a few bytes that each has at the same place.

use std::ops::Range;

use super::layout::Layout;
use super::likeness::likeness;
use super::period::Periods;
use crate::arch::Kernel;
use crate::model::bytes::regions::{self, REGIONS, Region};
use crate::plan::{Bid, Input, Models, Origin, Planner};
use crate::survey::Look;

const MARK: usize = 4;
/// The records must be this share of a block.
const LEAST_SHARE: usize = 5;
/// The runs of records that show where one starts, and the bytes of them that are priced.
const JUDGED_RUNS: usize = 256;
const PRICED_BYTES: usize = 64 << 10;
/// Fields must take less than so many eighths of what one table does. A search saves the rest anyway.
const MOST_EIGHTHS: u64 = 4;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let (data, kernel) = (input.data, planner.kernel);
    let is_block = input.origin == Origin::Block && input.depth == 0;
    if !is_block || !input.allows(Models::REGIONS) || input.look(kernel).is_mostly_text() {
        return Vec::new();
    }
    let Some(runs) = find(input, kernel) else { return Vec::new() };
    let bounds =
        [0].into_iter().chain(runs.iter().flat_map(|run| [run.start, run.end])).chain([data.len()]);
    let regions = Region::in_turn(bounds);
    vec![Bid::unmeasured(move |planner, out| {
        let code = |planner: &mut Planner, group: &[u8], out: &mut Vec<u8>| {
            planner.code(&input.child(REGIONS, Origin::Block, group), out)
        };
        regions::write(planner, input, &regions, code, out)
    })]
}

/// The runs of whole records, if they are worth gathering.
fn find(input: &Input, kernel: Kernel) -> Option<Vec<Range<usize>>> {
    let (data, size) = (input.data, Periods::out_of_step(input.data, kernel)?);
    let mut runs = marked_runs(data, commonest_mark(input.sample(), size)?, size);
    // Records whose marks merely change are in step all along.
    let mut breaks =
        runs.windows(2).filter(|pair| !(pair[1].start - pair[0].end).is_multiple_of(size));
    if breaks.next().is_none()
        || runs.iter().map(Range::len).sum::<usize>() < data.len() / LEAST_SHARE
    {
        return None;
    }
    let lead = lead(data, &runs, size);
    runs.iter_mut().for_each(|run| *run = run.start - lead..run.end - lead);
    let mut sample = Vec::new();
    for run in &runs[runs.len() / 3..] {
        if sample.len() < PRICED_BYTES {
            sample.extend(&data[run.start..run.end.min(run.start + PRICED_BYTES / size * size)]);
        }
    }
    let bits = Layout::rough_bits(&sample, size, kernel)?;
    (8 * bits < MOST_EIGHTHS * Look::at(&sample, kernel).bits).then_some(runs)
}

/// The bytes that most often come again after this `size`, and are not all one.
fn commonest_mark(sample: &[u8], size: usize) -> Option<[u8; MARK]> {
    let pairs = sample.windows(MARK).zip(sample.get(size..)?.windows(MARK));
    let recurring = pairs.filter(|(one, next)| one == next && one[1..] != one[..MARK - 1]);
    let mut marks: Vec<[u8; MARK]> = recurring.filter_map(|(one, _)| one.try_into().ok()).collect();
    marks.sort_unstable_by_key(|&mark| u32::from_le_bytes(mark));
    marks.chunk_by(|a, b| a == b).max_by_key(|alike| alike.len()).map(|alike| alike[0])
}

/// Runs of two records or more, each record taken from its mark. A record's room is left at both ends of `data`.
fn marked_runs(data: &[u8], mark: [u8; MARK], size: usize) -> Vec<Range<usize>> {
    let (finder, data) = (memchr::memmem::Finder::new(&mark), &data[..data.len() - size]);
    let (mut runs, mut at) = (Vec::new(), size);
    while let Some(start) =
        data.get(at..).and_then(|rest| finder.find(rest)).map(|place| at + place)
    {
        let count =
            data[start..].chunks(size).take_while(|record| record.starts_with(&mark)).count();
        at = start + if count > 1 { count * size } else { 1 };
        runs.extend((count > 1).then_some(start..at));
    }
    runs
}

/// How far before its mark a record starts. Bytes that belong to a run are like those a record further in.
fn lead(data: &[u8], runs: &[Range<usize>], size: usize) -> usize {
    let mut gains = vec![0i32; size];
    for run in runs.iter().step_by(runs.len().div_ceil(JUDGED_RUNS)) {
        for (back, gain) in (1..).zip(&mut gains) {
            let (first, last) = (run.start - back, run.end - back);
            *gain += i32::from(likeness(data[first], data[first + size]))
                - i32::from(likeness(data[last], data[last - size]));
        }
    }
    (0..size).max_by_key(|&lead| gains[..lead].iter().sum::<i32>()).unwrap_or(0)
}
