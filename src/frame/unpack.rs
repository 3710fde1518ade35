//! A record to its content, in three steps.
//!
//! Its script is read, its literals are decoded, and its repeats are filled in. The first and the
//! last take the records in order, and have nothing to do unless the block is linked. The second is
//! nearly all the work, and any thread can do it.

use std::borrow::Cow;
use std::ops::Range;

use super::block::Block;
use super::buffer::Buffer;
use super::catalogue::NOT_AS_INDEXED;
use crate::arch::Kernel;
use crate::error::{Error, Result};
use crate::history::{Ring, Script, Tables};
use crate::model::BlockDecoder;

/// [`BlockDecoder::decode`], or its like.
pub(crate) trait Decode<T>:
    Fn(&mut BlockDecoder, &[u8], Kernel, &mut [u8]) -> Result<T>
{
}
impl<T, F: Fn(&mut BlockDecoder, &[u8], Kernel, &mut [u8]) -> Result<T>> Decode<T> for F {}

/// The first step.
pub(crate) struct Scripts {
    max_window: usize,
    /// What the sequels of the latest block have taught, if any has a script.
    tables: Option<Box<Tables>>,
}

impl Scripts {
    /// The record's script. `open` gives its body, and is called only if its block is linked.
    pub fn read<'a>(
        &mut self,
        block: &Block,
        open: impl FnOnce() -> Result<&'a [u8]>,
    ) -> Result<Script> {
        let (header, limit) = (&block.header, self.max_window);
        if let Some(window) = header.window.filter(|&window| window > limit) {
            return Err(Error::WindowTooLarge { window, limit });
        }
        self.tables.take_if(|_| !header.is_sequel());
        let body = header.window.map(|_| open()).transpose()?;
        let Some(body) = body.filter(|body| Script::starts(body)) else {
            return Ok(Script::absent(header.content_size));
        };
        let tables = if header.is_sequel() { &mut self.tables } else { &mut None };
        Script::read(&unmask(block, body), header.content_size, tables.get_or_insert_default())
            .map_err(|cause| cause.at(block.offset))
    }
}

/// The second step, which keeps its buffers from one record to the next.
#[derive(Default)]
pub(crate) struct Unpacker(BlockDecoder);

impl Unpacker {
    /// Puts the literals at the end of `content`, which has the record's size, and checks it if they
    /// are all of it. Returns what `decode` made of the node, if there is one.
    pub fn unpack<T>(
        &mut self,
        decode: impl Decode<T>,
        (block, body, script): (&Block, &[u8], &Script),
        kernel: Kernel,
        content: &mut [u8],
    ) -> Result<Option<T>> {
        let literals = &mut content[block.header.content_size - script.literal_count..];
        let decoded = if let Some(inline) = &script.inline {
            literals.copy_from_slice(inline);
            None
        } else {
            let decoded =
                decode(&mut self.0, &unmask(block, &body[script.size..]), kernel, literals);
            Some(decoded.map_err(|cause| cause.at(block.offset))?)
        };
        if script.repeats.is_empty() {
            verify(block, content)?;
        }
        Ok(decoded)
    }
}

/// The third step, which holds the window.
#[derive(Default)]
pub(crate) struct Past(Ring);

impl Past {
    /// Completes and checks `content`, and keeps it if later records may repeat it.
    pub fn complete(&mut self, block: &Block, script: &Script, content: &mut [u8]) -> Result<()> {
        let Some(window) = block.header.window else {
            self.forget();
            return Ok(());
        };
        if window != self.0.size() {
            self.0 = Ring::new(window);
        }
        let start = block.header.content_offset;
        if !script.repeats.is_empty() {
            script.play(&self.0, start, content).map_err(|cause| cause.at(block.offset))?;
            verify(block, content)?;
        }
        self.0.put(start, content);
        Ok(())
    }

    pub fn holds(&self, range: &Range<u64>) -> bool {
        self.0.holds(range)
    }

    pub fn forget(&mut self) {
        self.0.forget();
    }
}

/// What each record leaves for the next.
pub(crate) struct Links {
    pub scripts: Scripts,
    pub past: Past,
}

impl Links {
    pub fn new(max_window: usize) -> Self {
        Self { scripts: Scripts { max_window, tables: None }, past: Past::default() }
    }

    /// All three steps.
    pub fn unpack<T>(
        &mut self,
        unpacker: &mut Unpacker,
        decode: impl Decode<T>,
        (block, body): (&Block, &[u8]),
        kernel: Kernel,
        content: &mut [u8],
    ) -> Result<(Script, Option<T>)> {
        let script = self.scripts.read(block, || Ok(body))?;
        let decoded = unpacker.unpack(decode, (block, body, &script), kernel, content)?;
        self.past.complete(block, &script, content)?;
        Ok((script, decoded))
    }
}

/// Some records and their content, for those who decode a block at a time.
pub(crate) struct Slot {
    unpacker: Unpacker,
    kernel: Kernel,
    pub links: Links,
    pub record: Buffer,
    pub content: Buffer,
}

impl Slot {
    pub fn new(kernel: Kernel, max_window: usize) -> Self {
        let (unpacker, record, content) = Default::default();
        Self { unpacker, kernel, links: Links::new(max_window), record, content }
    }

    /// Decodes the one record whose body the slot holds. After a failure there is no content.
    pub fn unpack(&mut self, block: &Block) -> Result<()> {
        let Self { unpacker, kernel, links, record, content } = self;
        let room = content.reset(block.header.content_size);
        let unpacked = links.unpack(unpacker, BlockDecoder::decode, (block, record), *kernel, room);
        unpacked.map(drop).inspect_err(|_| content.clear())
    }

    /// Decodes the block whose records the slot holds, sequels and all, to exactly `size` bytes.
    /// After a failure, the content is that of the records before it.
    pub fn unpack_with_sequels(&mut self, block: &Block, size: usize) -> Result<()> {
        let Self { unpacker, kernel, links, record, content } = self;
        let mismatch = || NOT_AS_INDEXED.at(block.offset);
        content.clear();
        for record in block.with_sequels(record) {
            let ((record, body), start) = (record.map_err(|_| mismatch())?, content.len());
            let end = Some(start + record.header.content_size).filter(|&end| end <= size);
            let room = &mut content.resize(end.ok_or_else(mismatch)?)[start..];
            let unpacked =
                links.unpack(unpacker, BlockDecoder::decode, (&record, body), *kernel, room);
            unpacked.inspect_err(|_| content.truncate(start))?;
        }
        if content.len() == size { Ok(()) } else { Err(mismatch()) }
    }

    /// Calls `visit` with each part of the earlier blocks that this one repeats, as far as its
    /// records can be read.
    pub fn visit_sources(&mut self, block: &Block, mut visit: impl FnMut(Range<u64>, &Past)) {
        let (Links { scripts, past }, start) = (&mut self.links, block.header.content_offset);
        for (record, body) in block.with_sequels(&self.record).map_while(Result::ok) {
            let Ok(script) = scripts.read(&record, || Ok(body)) else { return };
            let sources = script.sources(record.header.content_offset);
            for source in sources.filter(|source| source.start < start) {
                visit(source.start..source.end.min(start), past);
            }
        }
    }
}

fn unmask<'a>(block: &Block, bytes: &'a [u8]) -> Cow<'a, [u8]> {
    match block.header.mask {
        0 => bytes.into(),
        mask => bytes.iter().map(|byte| byte ^ mask).collect(),
    }
}

fn verify(block: &Block, content: &[u8]) -> Result<()> {
    match (block.header.checksum, block.header.checksum_of(content)) {
        (recorded, computed) if recorded == computed => Ok(()),
        (recorded, computed) => {
            Err(Error::ChecksumMismatch { recorded, computed }.at(block.offset))
        }
    }
}
