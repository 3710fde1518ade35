//! Content to its record.

use super::header::{FRAME_HEADER, Header, Kind};
use crate::error::Result;
use crate::history::{Proof, Repeat, Script, Seed, Tables};
use crate::model::{BlockEncoder, Settings};

/// Less content than this cannot pay for the models' tables.
const WORTH_MODELLING: usize = 256;
/// From this length the models may find columns or records, however well short repeats do.
const WORTH_A_RACE: usize = 32 << 10;
/// Short repeats that leave over one byte in this many may have missed what the models would see.
const DOUBTFUL: usize = 4;

/// What was found of a record's content in the content before.
pub(crate) enum Repeats {
    /// Long ones alone, if any. They leave the rest as the models like it.
    Long(Vec<Repeat>),
    /// Short ones too, so the models may do better with the whole.
    All(Vec<Repeat>),
}

/// How a record depends on the content before.
pub(crate) struct Link {
    pub repeats: Repeats,
    /// The marks of the earlier blocks that it repeats. With any, its script gets a proof.
    pub sources: Vec<u32>,
    /// The record's checksum, if that has been taken, as it must be for a proof.
    pub checksum: Option<u32>,
}

impl Link {
    pub const NONE: Self =
        Self { repeats: Repeats::Long(Vec::new()), sources: Vec::new(), checksum: None };
}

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
        link: Link,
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
        self.seal(&mut header, (content, link), &mut None, settings, out)?;
        out[start..body_start].copy_from_slice(&header.to_bytes());
        Ok(header)
    }

    /// Appends a sequel to the `last` record. The `tables` are those of the block's earlier sequels.
    pub fn sequel(
        &mut self,
        content: &[u8],
        link: Link,
        (last, tables): (&Header, &mut Option<Box<Tables>>),
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<Header> {
        let (start, mut header) = (out.len(), last.sequel(content.len()));
        self.seal(&mut header, (content, link), tables, settings, out)?;
        out.splice(start..start, header.to_bytes());
        Ok(header)
    }

    /// Another header and body for a block, in which it has `repeats` from the block with the mark
    /// `source`. To spare memory, its literals are gathered in place of its `content`.
    pub fn linked(
        &mut self,
        (header, content): (Header, &mut [u8]),
        (repeats, source): (&[Repeat], u32),
        settings: Settings,
    ) -> Result<(Header, Vec<u8>)> {
        // Pages are touched only when written, and growing would hold two copies.
        let mut body = Vec::with_capacity(header.body_size + header.body_size / 4);
        // No buffers are kept across a second body, which takes their place in memory.
        self.encoder = BlockEncoder::default();
        let needs_node = Script::write(content, repeats, &mut Tables::default(), &mut body);
        let mut count = 0;
        for run in Script::runs(repeats, content.len()) {
            content.copy_within(run.clone(), count);
            count += run.len();
        }
        let proof = Proof { literals: crc32fast::hash(&content[..count]), sources: vec![source] };
        proof.insert(header.seed(), 0, &mut body);
        if needs_node {
            BlockEncoder::default().encode(&content[..count], settings, &mut body)?;
        }
        Ok((Header { mask: hide_headers(&mut body), body_size: body.len(), ..header }, body))
    }

    /// The size of the body that `content` would have as a block.
    pub fn measure(&mut self, content: &[u8], settings: Settings) -> Result<usize> {
        let mut body = Vec::new();
        self.encoder.encode(content, settings, &mut body).map(|()| body.len())
    }

    /// Appends a body, and completes its `header`.
    fn seal(
        &mut self,
        header: &mut Header,
        (content, link): (&[u8], Link),
        tables: &mut Option<Box<Tables>>,
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (start, checksum) = (out.len(), link.checksum);
        header.checksum = checksum.unwrap_or(0);
        self.body((content, header.seed()), link, tables, settings, out)?;
        // Taken last, when counting has drawn the block into the cache.
        header.checksum = checksum.unwrap_or_else(|| header.checksum_of(content));
        header.body_size = out.len() - start;
        header.mask = hide_headers(&mut out[start..]);
        Ok(())
    }

    /// Appends a script and its literals, or one node for all the content if that is smaller.
    fn body(
        &mut self,
        (content, seed): (&[u8], Seed),
        Link { repeats, sources, .. }: Link,
        tables: &mut Option<Box<Tables>>,
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (repeats, beyond_doubt) = match (repeats, content.len()) {
            (Repeats::Long(repeats), _) if repeats.is_empty() => {
                return self.encoder.encode(content, settings, out);
            }
            (Repeats::Long(repeats), length)
            | (Repeats::All(repeats), length @ ..WORTH_MODELLING) => (repeats, length),
            (Repeats::All(repeats), WORTH_A_RACE..) => (repeats, 0),
            (Repeats::All(repeats), length) => (repeats, length / DOUBTFUL),
        };
        let (start, mut taught) = (out.len(), tables.clone().unwrap_or_default());
        let needs_node = Script::write(content, &repeats, &mut taught, out);
        self.literals.clear();
        Script::runs(&repeats, content.len())
            .for_each(|run| self.literals.extend_from_slice(&content[run]));
        if !sources.is_empty() {
            Proof { literals: crc32fast::hash(&self.literals), sources }.insert(seed, start, out);
        }
        if needs_node {
            self.encoder.encode(&self.literals, settings, out)?;
        }
        let end = out.len();
        if end - start > beyond_doubt {
            self.encoder.encode(content, settings, out)?;
            if out.len() - end < end - start {
                out.drain(start..end);
                return Ok(());
            }
            out.truncate(end);
        }
        *tables = Some(taught);
        Ok(())
    }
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
