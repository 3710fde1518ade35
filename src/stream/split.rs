//! Splits a long block of an rsyncable archive, where a trial shows that it costs little.
//!
//! Short blocks keep an edit local, but lose the distant repeats on which some data depends. So no
//! one size suits every input. Only the block that holds an edit can come to another verdict.

use super::cut::{Blocks, Cutter, Then};
use crate::error::Result;
use crate::frame::{self, Header};
use crate::model::BlockEncoder;
use crate::options::Options;

/// A split may add one byte in this many. The rest of the promised 2% is for cutting by content.
const AFFORDABLE: usize = 70;

/// Appends the block at `offset` as one record or several, and returns their headers.
pub(super) fn pack(
    encoder: &mut BlockEncoder,
    (content, is_last): (&[u8], bool),
    offset: u64,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<Vec<Header>> {
    let start = out.len();
    let whole = frame::pack(encoder, content, offset, is_last, options.settings, out)?;
    let end = out.len();
    let then = if is_last { Then::End } else { Then::Flush };
    for cutter in Cutter::new(options).finer().filter(|cutter| cutter.longest < content.len()) {
        let (mut pieces, mut headers) = (Blocks { rest: content, cutter, then }, Vec::new());
        while let Some((piece, is_last)) = pieces.next() {
            let offset = headers.last().map_or(offset, Header::content_end);
            headers.push(frame::pack(encoder, piece, offset, is_last, options.settings, out)?);
        }
        if out.len() - end <= (end - start) + (end - start) / AFFORDABLE {
            out.drain(start..end);
            return Ok(headers);
        }
        out.truncate(end);
    }
    Ok(vec![whole])
}
