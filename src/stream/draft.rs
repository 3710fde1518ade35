//! A frame that is being written, and what it remembers of its content.

use super::bridge::Chain;
use super::cut::{Cutter, Then};
use crate::error::Result;
use crate::frame::{Link, MAX_BLOCK_SIZE, Packer, Place, Repeats, Tally};
use crate::history::{FarSearch, Marks, NearSearch, Repeat, Tables};
use crate::options::Options;
use crate::plan::Level;

pub(super) struct Draft {
    pub tally: Tally,
    pub linker: Linker,
    /// The bridges between its blocks, if the options allow any.
    pub chain: Option<Chain>,
    /// The text of the block that the last flush left open to sequels, if any.
    open: Option<NearSearch>,
    /// What that block's sequels have taught.
    tables: Option<Box<Tables>>,
}

impl Draft {
    pub fn new(options: &Options) -> Self {
        let (search, marks, block_start, content_offset) = Default::default();
        let linker =
            Linker { options: options.clone(), search, marks, block_start, content_offset };
        let chain = options.bridges().then(Chain::default);
        Self { tally: Tally::default(), linker, chain, open: None, tables: None }
    }

    /// Appends `content` to the open block, if there is one with room for it. If not, there is no
    /// open block any more.
    pub fn extend_open_block(
        &mut self,
        packer: &mut Packer,
        content: &[u8],
        then: Then,
        archive: &mut Vec<u8>,
    ) -> Result<bool> {
        let (options, block) = (&self.linker.options, &self.tally.block);
        let has_room = then != Then::More
            && block.content_size + content.len() <= Cutter::new(options).longest
            && block.records_size <= MAX_BLOCK_SIZE;
        let (Some(search), Some(last), true) = (&mut self.open, self.tally.last, has_room) else {
            (self.open, self.tables) = (None, None);
            return Ok(false);
        };
        let (settings, is_short) = (options.settings, content.len() <= short_flush(options));
        let (header, long) = (last.sequel(content.len()), self.linker.search(content)?);
        let repeats =
            if is_short { Repeats::All(search.find(content, long)) } else { Repeats::Long(long) };
        let link = self.linker.pass(content, repeats, |content| header.checksum_of(content))?;
        let before = (&last, &mut self.tables);
        self.tally.add(&packer.sequel(content, link, before, settings, archive)?);
        if !is_short {
            self.leave_open(content);
        }
        Ok(true)
    }

    /// Lets sequels follow the latest record, with which `content` ends, if it is linked.
    pub fn leave_open(&mut self, content: &[u8]) {
        self.open = self.tally.last.and_then(|last| {
            // The next flush must index this text, so it gets no more than a short one would add.
            let length = last.content_size.min(short_flush(&self.linker.options));
            Some(NearSearch::new(&content[content.len() - length..], last.window?))
        });
    }
}

fn short_flush(options: &Options) -> usize {
    Level::of(options.settings.level).short_flush
}

/// The step before the models, which takes the content in order.
pub(super) struct Linker {
    options: Options,
    search: Option<FarSearch>,
    marks: Marks,
    block_start: u64,
    content_offset: u64,
}

impl Linker {
    /// The place of the next block, which has `size` bytes, and the repeats in it. `open` gives its
    /// content, and is called only if that has to be searched.
    pub fn link<'a>(
        &mut self,
        size: usize,
        then: Then,
        open: impl FnOnce() -> Result<&'a [u8]>,
    ) -> Result<(Place, Link)> {
        let (long, longest) = (self.options.long, Cutter::new(&self.options).longest);
        // A frame's only block has nothing further back than its own start.
        let is_alone = self.content_offset == 0 && then == Then::End;
        let long = long.map(|window| if is_alone { window.min(size) } else { window });
        let window = long.or((then == Then::Flush && size < longest).then_some(longest));
        let place =
            Place { content_offset: self.content_offset, is_last: then == Then::End, window };
        // Without `long`, a search ends with its block, and only a bridge reaches further.
        if long.is_none() || self.search.is_none() {
            self.search = window.map(|window| FarSearch::new(window, longest));
        }
        self.block_start = self.content_offset;
        if self.search.is_none() {
            self.content_offset += size as u64;
            return Ok((place, Link::NONE));
        }
        let content = open()?;
        let repeats = Repeats::Long(self.search(content)?);
        Ok((place, self.pass(content, repeats, crc32fast::hash)?))
    }

    /// The long repeats in the next `content`.
    fn search(&mut self, content: &[u8]) -> Result<Vec<Repeat>> {
        let kernel = self.options.settings.kernel;
        self.search.as_mut().map_or(Ok(Vec::new()), |search| search.find(content, kernel))
    }

    /// Moves past a record's `content`, and names the earlier blocks that its `repeats` come from.
    fn pass(
        &mut self,
        content: &[u8],
        repeats: Repeats,
        checksum_of: impl FnOnce(&[u8]) -> u32,
    ) -> Result<Link> {
        let start = self.content_offset;
        self.content_offset += content.len() as u64;
        let Some(window) = self.options.long else { return Ok(Link { repeats, ..Link::NONE }) };
        let (Repeats::Long(found) | Repeats::All(found)) = &repeats;
        let (sources, checksum) =
            (self.marks.sources(found, start, self.block_start), checksum_of(content));
        self.marks.note(
            (start..self.content_offset, checksum),
            start > self.block_start,
            window,
        )?;
        Ok(Link { repeats, sources, checksum: Some(checksum) })
    }
}
