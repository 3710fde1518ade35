//! Turns runs of one byte into a stream of values and a stream of lengths.

use super::decode::Reader;
use super::method::Method;
use crate::entropy::bits::{ensure, put_length, take_length};
use crate::error::{Error, Result};

const LONGEST_RUN: usize = 256;

/// The children of a node. The values guide the lengths.
pub(super) struct Runs {
    pub values: Vec<u8>,
    /// Each one less than its run.
    pub lengths: Vec<u8>,
}

/// Whether enough bytes repeat the one before for runs to have a chance.
pub(super) fn are_common(data: &[u8]) -> bool {
    data.windows(2).filter(|pair| pair[0] == pair[1]).count() > data.len() / 3
}

/// Appends the node's header, and returns its children.
pub(super) fn encode(data: &[u8], out: &mut Vec<u8>) -> Runs {
    let runs = data.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST_RUN));
    let (values, lengths): (Vec<u8>, _) = runs.map(|run| (run[0], (run.len() - 1) as u8)).unzip();
    out.push(Method::Runs as u8);
    put_length(out, values.len());
    Runs { values, lengths }
}

pub(super) fn decode(reader: &mut Reader, mut out: &mut [u8]) -> Result<()> {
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
