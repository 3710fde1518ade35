//! Turns runs of one byte into a stream of values and a stream of lengths.

#[cfg(test)]
mod tests;

use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::entropy::bits::{ensure, put_length, take_length};
use crate::error::{Error, Result};
use crate::node::{Method, Reader};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Input, Model, Origin, Planner};

const RUNS: u8 = 5;
const LONGEST_RUN: usize = 256;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: RUNS, name: "runs", pace: 4, decode }],
    effort: Effort::Keen,
    takes_long_blocks: false,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if !input.is_bytes() {
        return Vec::new();
    }
    if input.level.effort < Effort::Utmost {
        let offer = || Bid::on_trust(false, |planner, out| write(planner, input, out));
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
fn split(data: &[u8]) -> (Vec<u8>, Vec<u8>) {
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

fn decode(reader: &mut Reader, _: Option<&[u8]>, mut out: &mut [u8]) -> Result<()> {
    let count = take_length(&mut reader.input)?;
    ensure(count <= out.len(), "there are more runs than bytes")?;
    let mut scratch = reader.budget.take(2 * count)?;
    let (values, lengths) = scratch[..2 * count].split_at_mut(count);
    let values = reader.child_in_place("values", None, values)?;
    let lengths = reader.child_in_place("lengths", Some(values), lengths)?;
    for (&value, &length) in values.iter().zip(lengths) {
        // Most runs are short, and one store of a fixed size is far quicker than a fill.
        let is_done =
            length < 16 && out.first_chunk_mut().map(|ahead| *ahead = [value; 16]).is_some();
        let run = out.split_off_mut(..=usize::from(length));
        let run = run.ok_or(Error::Malformed { reason: "a run goes past the end" })?;
        if !is_done {
            run.fill(value);
        }
    }
    reader.budget.give_back(scratch);
    ensure(out.is_empty(), "the runs stop short of the end")
}
