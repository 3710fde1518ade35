//! Splits a long block of an rsyncable archive, where a trial shows that it costs little.
//!
//! Short blocks keep an edit local, but lose the distant repeats on which some data depends. So no
//! one size suits every input. Only the block that holds an edit can come to another verdict.

use super::cut::{Blocks, Cutter, Then};
use crate::error::Result;
use crate::frame::{Header, Link, Packer, Place};
use crate::options::Options;

/// A split may add one byte in this many. The rest of the promised 2% is for cutting by content.
const AFFORDABLE: usize = 70;

/// Appends a block as one record or several, and returns their headers.
pub(super) fn pack(
    packer: &mut Packer,
    content: &[u8],
    (place, link): (Place, Link),
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<Vec<Header>> {
    let start = out.len();
    let whole = packer.block(content, link, place, options.settings, out)?;
    let end = out.len();
    for cutter in Cutter::new(options).finer().filter(|cutter| cutter.longest < content.len()) {
        let mut pieces = Blocks { rest: content, cutter, then: Then::End };
        let mut headers = Vec::new();
        while let Some((piece, then)) = pieces.next() {
            let content_offset = headers.last().map_or(place.content_offset, Header::content_end);
            let place =
                Place { content_offset, is_last: place.is_last && then == Then::End, ..place };
            headers.push(packer.block(piece, Link::NONE, place, options.settings, out)?);
        }
        if out.len() - end <= (end - start) + (end - start) / AFFORDABLE {
            out.drain(start..end);
            return Ok(headers);
        }
        out.truncate(end);
    }
    Ok(vec![whole])
}
