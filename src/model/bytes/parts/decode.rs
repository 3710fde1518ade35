//! Reads a node.

use crate::entropy::bits::take_length;
use crate::error::{Error, Result};
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, mut out: &mut [u8]) -> Result<()> {
    while !out.is_empty() {
        let length = take_length(&mut reader.input)?;
        let part = out.split_off_mut(..length).filter(|part| !part.is_empty());
        let part =
            part.ok_or(Error::Malformed { reason: "a part is empty or runs past the end" })?;
        reader.child("part", None, part)?;
    }
    Ok(())
}
