//! Reads a node.

use crate::entropy::bits::take;
use crate::error::Result;
use crate::node::Reader;

pub(super) fn entropy(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    reader.stream(&[out.len()], out)
}

pub(super) fn stored(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    out.copy_from_slice(take(&mut reader.input, out.len())?);
    reader.note_stored(out.len());
    Ok(())
}
