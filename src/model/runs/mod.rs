//! Turns runs of one byte into a stream of values and a stream of lengths.

#[cfg(test)]
mod tests;

use crate::entropy::bits::{ensure, put_length, take_length};
use crate::error::{Error, Result};
use crate::node::{Method, Reader};
use crate::plan::tuning::{REPEATING_SHARE, RUNS_TIME};
use crate::plan::{Bid, Effort, Input, Model, Origin, Planner};

const RUNS: u8 = 5;
const LONGEST_RUN: usize = 256;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: RUNS, name: "runs", decode }],
    effort: Effort::Utmost,
    takes_long_blocks: false,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if !input.is_bytes() {
        return Vec::new();
    }
    let repeating = input.data.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if repeating <= input.data.len() / REPEATING_SHARE {
        return Vec::new();
    }
    let (values, lengths) = split(input.sample());
    let trial = |data| input.trial(RUNS, Origin::Stream, data);
    let children = [trial(&values), trial(&lengths).guided(Some(&values))];
    let size = children.iter().map(|child| planner.estimate(child)).sum();
    vec![Bid::to_write(size, RUNS_TIME, |planner, out| write(planner, input, out))]
}

/// The value of each run, and its length less one.
fn split(data: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let runs = data.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST_RUN));
    runs.map(|run| (run[0], (run.len() - 1) as u8)).unzip()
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
    let mut scratch = reader.pool.take(2 * count);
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
    reader.pool.give_back(scratch);
    ensure(out.is_empty(), "the runs stop short of the end")
}
