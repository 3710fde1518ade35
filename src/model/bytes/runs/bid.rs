//! Decides whether to bid, and writes the node.

use super::RUNS;
use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::plan::{Bid, Input, Origin, Planner};

/// What it adds to the time of each byte.
const RUNS_TIME: u64 = 2;
/// Runs never win unless one byte in this many repeats the one before.
const REPEATING_SHARE: usize = 3;
/// Runs of this mean length take next to no room however they are coded, and far less time as runs.
const LONG_RUN: usize = 128;
/// A shorter stream takes less time to code than two nodes do.
const SHORTEST_FOR_RUNS: usize = 1 << 10;
const LONGEST_RUN: usize = 256;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if !input.is_bytes() {
        return Vec::new();
    }
    if !input.is_time_free() {
        let offer = || Bid::unmeasured(|planner, out| write(planner, input, out));
        return Vec::from_iter(has_long_runs(input, planner.kernel).then(offer));
    }
    let repeating = input.data.len().saturating_sub(1 + changes(input.data, planner.kernel));
    if repeating <= input.data.len() / REPEATING_SHARE {
        return Vec::new();
    }
    let (values, lengths) = split(input.sample());
    let trial = |data| input.trial(RUNS, Origin::Stream, data);
    let children = [trial(&values), trial(&lengths).guided(Some(&values))];
    let size = children.iter().map(|child| planner.estimate(child)).sum();
    vec![Bid::to_write(size, RUNS_TIME, |planner, out| write(planner, input, out))]
}

/// Whether a model's stream is a few long runs. A single one is left to the entropy stage.
fn has_long_runs(input: &Input, kernel: Kernel) -> bool {
    let (data, start) = (input.data, input.data.first_chunk::<SHORTEST_FOR_RUNS>());
    // The start rules out most streams.
    input.origin == Origin::Stream
        && !input.is_sample()
        && start.is_some_and(|start| changes(start, kernel) < start.len() / 8)
        && (1..data.len() / LONG_RUN).contains(&changes(data, kernel))
}

/// How many bytes differ from the one before.
fn changes(data: &[u8], kernel: Kernel) -> usize {
    let later = data.get(1..).unwrap_or_default();
    kernel.vectorise(
        #[inline(always)]
        || {
            let mut changes = 0;
            for (before, byte) in data.iter().zip(later) {
                changes += u32::from(before != byte);
            }
            changes as usize
        },
    )
}

/// The value of each run, and its length less one.
pub(super) fn split(data: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let (mut values, mut lengths, mut rest) = (Vec::new(), Vec::new(), data);
    while let Some(&value) = rest.first() {
        let ahead = &rest[..rest.len().min(LONGEST_RUN)];
        let whole = GLANCE
            * ahead.as_chunks().0.iter().take_while(|&&glance| glance == [value; GLANCE]).count();
        let length = whole + ahead[whole..].iter().take_while(|&&byte| byte == value).count();
        values.push(value);
        lengths.push((length - 1) as u8);
        rest = &rest[length..];
    }
    (values, lengths)
}

fn write(planner: &mut Planner, input: &Input, out: &mut Vec<u8>) -> Result<()> {
    let (values, lengths) = split(input.data);
    out.push(RUNS);
    put_length(out, values.len());
    planner.code(&input.child(RUNS, Origin::Stream, &values), out)?;
    planner.code(&input.child(RUNS, Origin::Stream, &lengths).guided(Some(&values)), out)
}
