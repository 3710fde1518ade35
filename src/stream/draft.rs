//! A frame that is being written, and what it remembers of its content.

use super::cut::{Cutter, Then};
use crate::error::Result;
use crate::frame::{MAX_BLOCK_SIZE, Packer, Place, Repeats, Tally};
use crate::history::{FarSearch, NearSearch, Repeat, Tables};
use crate::options::Options;

/// At each level, the KiB in the longest flush that is searched for short repeats of earlier text.
/// The models alone are several times quicker, and the longer the flush, the less they lose.
const SHORT_FLUSH: [usize; 9] = [8, 8, 8, 64, 128, 128, 512, 512, 512];

pub(super) struct Draft {
    pub tally: Tally,
    pub linker: Linker,
    /// The text of the block that the last flush left open to sequels, if any.
    open: Option<NearSearch>,
    /// What that block's sequels have taught.
    tables: Option<Box<Tables>>,
}

impl Draft {
    pub fn new(options: &Options) -> Self {
        let linker = Linker { options: options.clone(), search: None, content_offset: 0 };
        Self { tally: Tally::default(), linker, open: None, tables: None }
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
        let long = self.linker.pass(content);
        let repeats =
            if is_short { Repeats::All(search.find(content, long)) } else { Repeats::Long(long) };
        let before = (&last, &mut self.tables);
        self.tally.add(&packer.sequel(content, &repeats, before, settings, archive)?);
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
    SHORT_FLUSH[usize::from(options.settings.level) - 1] << 10
}

/// The step before the models, which takes the content in order.
pub(super) struct Linker {
    options: Options,
    search: Option<FarSearch>,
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
    ) -> Result<(Place, Repeats)> {
        let (long, longest) = (self.options.long, Cutter::new(&self.options).longest);
        let window = long.or((then == Then::Flush && size < longest).then_some(longest));
        let place =
            Place { content_offset: self.content_offset, is_last: then == Then::End, window };
        // Without `long`, a search ends with its block, and so blocks stay independent.
        if long.is_none() || self.search.is_none() {
            self.search = window.map(|window| FarSearch::new(window, longest));
        }
        if self.search.is_none() {
            self.content_offset += size as u64;
            return Ok((place, Repeats::Long(Vec::new())));
        }
        Ok((place, Repeats::Long(self.pass(open()?))))
    }

    /// Moves past `content`, and returns its long repeats.
    fn pass(&mut self, content: &[u8]) -> Vec<Repeat> {
        self.content_offset += content.len() as u64;
        let kernel = self.options.settings.kernel;
        self.search.as_mut().map_or_else(Vec::new, |search| search.find(content, kernel))
    }
}
