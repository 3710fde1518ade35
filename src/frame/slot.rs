//! A block's records and their content, for those who decode a block at a time.

use std::ops::Range;

use super::block::Block;
use super::buffer::Buffer;
use super::catalogue::NOT_AS_INDEXED;
use super::limits::Limits;
use super::past::SOURCE_IS_LOST;
use super::unpack::{Links, Unpacker};
use crate::arch::Kernel;
use crate::budget;
use crate::error::{Error, Result, unless_damaged};
use crate::history::{Places, Repeat, trace_needs};
use crate::model::BlockDecoder;

pub(crate) struct Slot {
    unpacker: Unpacker,
    kernel: Kernel,
    pub links: Links,
    pub record: Buffer,
    /// After a fault it may have gaps, so it is read through [`Self::intact_from`].
    content: Buffer,
    /// Where that starts in its frame.
    start: u64,
}

impl Slot {
    pub fn new(kernel: Kernel, limits: Limits) -> Self {
        let (unpacker, record, content, start) = Default::default();
        Self { unpacker, kernel, links: Links::new(limits), record, content, start }
    }

    /// The bytes of content, gaps included.
    pub fn len(&self) -> usize {
        self.content.len()
    }

    pub fn clear(&mut self) {
        self.content.clear();
    }

    /// The content from `at` to the next gap.
    pub fn intact_from(&self, at: usize) -> &[u8] {
        let Some(rest) = self.content.get(at..) else { return &[] };
        let start = self.start + at as u64;
        let missing = &self.links.past.missing;
        let gap = missing.first_in(start..start + rest.len() as u64);
        &rest[..gap.map_or(rest.len(), |gap| (gap - start) as usize)]
    }

    /// The parts of the content that are missing, in order.
    pub fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let runs = self.links.past.missing.runs(self.start..self.start + self.len() as u64);
        runs.map(|run| (run.start - self.start) as usize..(run.end - self.start) as usize)
    }

    /// Decodes the one record whose body the slot holds. A fault that leaves gaps is returned, and
    /// after any other there is no content.
    pub fn unpack(&mut self, block: &Block) -> Result<Option<Error>> {
        let Self { unpacker, kernel, links, record, content, start } = self;
        *start = block.header.content_offset;
        content.clear();
        append(links, Some((unpacker, *kernel)), (block, record), content)
    }

    /// Decodes the block whose records the slot holds, sequels and all, to exactly `size` bytes.
    /// After a failure, the content is what could be saved.
    pub fn unpack_with_sequels(&mut self, block: &Block, size: usize) -> Result<()> {
        let Self { unpacker, kernel, links, record, content, start } = self;
        let (mismatch, mut first_fault) = (|| NOT_AS_INDEXED.at(block.offset), None);
        *start = block.header.content_offset;
        content.clear();
        links.scripts.holdings.admit_buffers(size, record.len())?;
        for record in block.with_sequels(record) {
            let fits =
                |(record, _): &(Block, _)| record.header.content_size <= size - content.len();
            let (record, body) = record.ok().filter(fits).ok_or_else(mismatch)?;
            let fault = append(links, Some((unpacker, *kernel)), (&record, body), content)?;
            first_fault = first_fault.or(fault);
        }
        first_fault.or_else(|| (content.len() != size).then(mismatch)).map_or(Ok(()), Err)
    }

    /// Follows the repeats of a block without its literals. The slot holds its start, script and all.
    pub fn pass_through(&mut self, block: &Block) -> Result<()> {
        let Self { links, record, content, start, .. } = self;
        *start = block.header.content_offset;
        content.clear();
        append(links, None, (block, &record[block.header_size()..]), content).map(drop)
    }

    /// Whether the slot holds enough of the start of a block to read its script.
    pub fn holds_script(&mut self, block: &Block) -> bool {
        let body = &self.record[block.header_size()..];
        let script = self.links.scripts.read(block, || Ok(body));
        // Such a script ends where its body does, so a cut could pass for its end.
        !body.is_empty() && script.is_ok_and(|(script, _)| script.inline.is_none())
    }

    /// Adds to what is `needed` of the block in the slot all that it is made from, as far as its
    /// records can be read. Returns whether its literals are needed.
    pub fn trace(&mut self, block: &Block, needed: &mut Places) -> Result<bool> {
        let (start, scripts) = (block.header.content_offset, &mut self.links.scripts);
        let (mut repeats, mut end, mut lacks_proof) = (Vec::new(), start, false);
        let last_needed = needed.last().unwrap_or(0);
        let held = &self.record[block.header_size()..];
        let first = (*block, &held[..held.len().min(block.header.body_size)]);
        let sequels = block.with_sequels(&self.record).skip(1).map_while(Result::ok);
        for (record @ Block { header, .. }, body) in [first].into_iter().chain(sequels) {
            let is_wanted = header.content_offset <= last_needed;
            let script = is_wanted.then(|| scripts.read(&record, || Ok(body))).transpose();
            let Some((script, left)) = unless_damaged(script)?.flatten() else { break };
            // Only its checksum can vouch for such a record, and no sequel is found past a bad one.
            if script.proof.is_none() {
                needed.insert(header.content())?;
                lacks_proof = true;
            }
            let (shift, window) = ((header.content_offset - start) as usize, header.window);
            left.less(2 * size_of_val(&repeats[..]))?;
            budget::reserve(&mut repeats, script.repeats.len())?;
            let allowed = script.repeats.iter().filter(|repeat| Some(repeat.distance) <= window);
            repeats.extend(allowed.map(|&repeat| Repeat { at: shift + repeat.at, ..repeat }));
            end = header.content_end();
        }
        Ok(trace_needs(&repeats, start..end, needed)? || lacks_proof)
    }
}

/// Appends the content of a record. Without an unpacker, its literals count as lost.
fn append(
    links: &mut Links,
    unpacker: Option<(&mut Unpacker, Kernel)>,
    (block, body): (&Block, &[u8]),
    content: &mut Buffer,
) -> Result<Option<Error>> {
    let ((script, ceiling), start) = (links.scripts.read(block, || Ok(body))?, content.len());
    let room = &mut content.resize(start + block.header.content_size)?[start..];
    let literals = match unpacker {
        Some((unpacker, kernel)) => {
            let record = (block, body, &script);
            unpacker.unpack(BlockDecoder::decode, record, (kernel, ceiling), room).map(drop)
        }
        None if script.literal_count == 0 => Ok(()),
        None => Err(SOURCE_IS_LOST),
    };
    let outcome = match literals {
        Err(error) if !error.is_the_archives() => Err(error),
        literals => links.past.salvage((block, &script), literals, room),
    };
    outcome.inspect_err(|_| content.truncate(start))
}
