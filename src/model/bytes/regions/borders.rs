//! Cuts to the byte between groups, and keeps each in step where its regions are joined.

use super::Region;
use crate::arch::Kernel;
use crate::survey::{self, Stretch, WORD};

/// Comparing every shift takes the square of a record's size.
const LONGEST_RECORD: usize = 256;
/// The records on each side that are compared.
const RECORDS: usize = 128;

/// What must go on from one region of a group to the next.
#[derive(Clone, Copy)]
pub enum Step {
    None,
    Words,
    /// Records of this size.
    Records(usize),
}

/// The regions of a `block`, given the group of each of its `stretches` and the step of each group.
pub fn regions(
    block: &[u8],
    stretches: &[Stretch],
    (homes, steps): (&[usize], &[Step]),
    kernel: Kernel,
) -> Vec<Region> {
    let mut starts: Vec<(usize, usize)> = vec![(0, homes[0])];
    for (pair, homes) in stretches.windows(2).zip(homes.windows(2)) {
        if homes[0] != homes[1] {
            let (floor, cut) = (starts[starts.len() - 1].0, pair[1].range.start);
            let is_exact = pair.iter().any(|stretch| stretch.mix.is_none());
            let start = if is_exact { cut } else { survey::border(block, floor, cut, kernel) };
            starts.push((start, homes[1]));
        }
    }
    starts.push((block.len(), 0));
    let (mut latest, mut gathered) = (vec![None; steps.len()], vec![0usize; steps.len()]);
    for number in 0..starts.len() - 1 {
        let bytes = |number: usize| &block[starts[number].0..starts[number + 1].0];
        let (start, home) = starts[number];
        let shift = match (latest[home].replace(number), steps[home]) {
            (Some(last), Step::Records(size)) => lead(bytes(last), bytes(number), size),
            // Words stay aligned, as offsets that are multiples of their size are cheap.
            (Some(_), Step::Words) => gathered[home].wrapping_sub(start) % WORD,
            _ => 0,
        };
        let shift = if shift < bytes(number).len() { shift } else { 0 };
        gathered[home] += bytes(number).len() - shift;
        starts[number].0 += shift;
        gathered[starts[number.saturating_sub(1)].1] += shift;
    }
    // Groups are numbered as they come, which makes their list cheaper.
    let mut seen = Vec::new();
    let region = |pair: &[(usize, usize)]| {
        let group = seen.iter().position(|&home| home == pair[0].1).unwrap_or(seen.len());
        seen.extend((group == seen.len()).then_some(pair[0].1));
        Region { group: group as u8, length: pair[1].0 - pair[0].0 }
    };
    starts.windows(2).map(region).collect()
}

/// How many bytes to drop from the start of `next`, so that its records of this `size` carry on from
/// those that end `last`.
pub fn lead(last: &[u8], next: &[u8], size: usize) -> usize {
    let length = (last.len().min(next.len()) / size).min(RECORDS) * size;
    if size > LONGEST_RECORD || length < 4 * size {
        return 0;
    }
    let (last, next) = (habits(&last[last.len() - length..], size), habits(&next[..length], size));
    let misfit = |&shift: &usize| {
        let pairs = last.iter().zip(next[shift..].iter().chain(&next));
        pairs.map(|(a, b)| a.0.abs_diff(b.0) + a.1.abs_diff(b.1)).sum::<u32>()
    };
    (0..size).min_by_key(misfit).unwrap_or(0)
}

/// For each byte of a record: how large it is, and how much it changes from one record to the next.
fn habits(records: &[u8], size: usize) -> Vec<(u32, u32)> {
    let (mut habits, magnitude) =
        (vec![(0, 0); size], |byte: u8| u32::from((byte as i8).unsigned_abs()));
    for (before, record) in records.chunks(size).zip(records[size..].chunks(size)) {
        for ((habit, &byte), &before) in habits.iter_mut().zip(record).zip(before) {
            *habit = (habit.0 + magnitude(byte), habit.1 + magnitude(byte.wrapping_sub(before)));
        }
    }
    habits
}
