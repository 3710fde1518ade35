//! Reads a node.

use crate::entropy::bits::{ensure, take_length};
use crate::error::{Error, Result};
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, mut out: &mut [u8]) -> Result<()> {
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
