//! Content to its record.

use super::header::{FRAME_HEADER, Header, Kind, MAX_EXPANSION};
use crate::error::Result;
use crate::history::{Repeat, Script, Tables};
use crate::model::{BlockEncoder, Settings};

/// A sequel shorter than this cannot pay for the models' tables.
const WORTH_MODELLING: usize = 256;
/// A sequel's script that takes over one byte in this many may have missed what the models would see.
const DOUBTFUL: usize = 4;

/// Where a block goes in its frame.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub content_offset: u64,
    pub is_last: bool,
    /// The window, if the block is linked.
    pub window: Option<usize>,
}

/// Codes records, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct Packer {
    encoder: BlockEncoder,
    literals: Vec<u8>,
}

impl Packer {
    /// Appends the record of a block, after the frame's header if it is the first.
    pub fn block(
        &mut self,
        content: &[u8],
        repeats: &[Repeat],
        Place { content_offset, is_last, window }: Place,
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<Header> {
        let kind = if is_last { Kind::LastBlock } else { Kind::Block };
        let (content_size, mask, body_size, checksum) = (content.len(), 0, 1, 0);
        let mut header =
            Header { kind, mask, content_offset, content_size, body_size, checksum, window };
        if content_offset == 0 {
            out.extend_from_slice(&FRAME_HEADER);
        }
        let start = out.len();
        out.extend_from_slice(&header.to_bytes());
        let body_start = out.len();
        if !repeats.is_empty() {
            self.script(content, repeats, &mut Tables::default(), settings, out)?;
        }
        if !(1..=content.len() + MAX_EXPANSION).contains(&(out.len() - body_start)) {
            out.truncate(body_start);
            self.encoder.encode(content, settings, out)?;
        }
        seal(&mut header, content, &mut out[body_start..]);
        out[start..body_start].copy_from_slice(&header.to_bytes());
        Ok(header)
    }

    /// Appends a sequel to the `last` record. The `tables` are those of the block's earlier sequels.
    pub fn sequel(
        &mut self,
        content: &[u8],
        repeats: &[Repeat],
        (last, tables): (&Header, &mut Tables),
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<Header> {
        let (start, before) = (out.len(), tables.clone());
        self.script(content, repeats, tables, settings, out)?;
        let size = out.len() - start;
        if size > content.len()
            || (content.len() >= WORTH_MODELLING && size > content.len() / DOUBTFUL)
        {
            self.encoder.encode(content, settings, out)?;
            if out.len() - start < 2 * size {
                out.drain(start..start + size);
                *tables = before;
            } else {
                out.truncate(start + size);
            }
        }
        let mut header = last.sequel(content.len());
        seal(&mut header, content, &mut out[start..]);
        out.splice(start..start, header.to_bytes());
        Ok(header)
    }

    /// Appends a body that starts with a script.
    fn script(
        &mut self,
        content: &[u8],
        repeats: &[Repeat],
        tables: &mut Tables,
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if Script::write(content, repeats, tables, &mut self.literals, out) {
            self.encoder.encode(&self.literals, settings, out)?;
        }
        Ok(())
    }
}

/// Completes the header of a finished `body`.
fn seal(header: &mut Header, content: &[u8], body: &mut [u8]) {
    // Taken last, when counting has drawn the block into the cache.
    header.checksum = header.checksum_of(content);
    header.body_size = body.len();
    header.mask = hide_headers(body);
}

/// Applies the lowest mask that leaves no valid header in `body`, and returns it.
///
/// An archive of an archive would otherwise show the inner records, and after damage nothing
/// could tell them from those of a frame that was appended.
fn hide_headers(body: &mut [u8]) -> u8 {
    let mut mask = 0;
    while mask < Header::MAX_MASK && Header::find(body).is_some() {
        let change = mask ^ (mask + 1);
        body.iter_mut().for_each(|byte| *byte ^= change);
        mask += 1;
    }
    mask
}
