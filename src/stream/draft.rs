//! A frame that is being written, and what it remembers of its content.

use super::cut::{Cutter, Then};
use crate::error::Result;
use crate::frame::{Header, MAX_BLOCK_SIZE, Packer, Place, Tally};
use crate::history::{FarSearch, NearSearch, Repeat, Tables};
use crate::options::Options;

/// The longest sequel at each level. A longer flush starts a block, which is several times quicker
/// to code, and by then is little larger.
const LONGEST_SEQUEL: [usize; 9] = {
    const KIB: usize = 1 << 10;
    [8 * KIB, 8 * KIB, 8 * KIB, 64 * KIB, 128 * KIB, 128 * KIB, 256 * KIB, 256 * KIB, 256 * KIB]
};

pub(super) struct Draft {
    pub tally: Tally,
    pub linker: Linker,
    /// The block that the last flush left unfinished, if any.
    open: Option<Box<OpenBlock>>,
}

struct OpenBlock {
    search: NearSearch,
    tables: Tables,
}

impl Draft {
    pub fn new(options: &Options) -> Self {
        let linker = Linker { options: options.clone(), search: None, content_offset: 0 };
        Self { tally: Tally::default(), linker, open: None }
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
        let fits = then != Then::More
            && content.len() <= longest_sequel(options)
            && block.content_size + content.len() <= Cutter::new(options).longest
            && block.records_size <= MAX_BLOCK_SIZE;
        self.open.take_if(|_| !fits);
        let (Some(open), Some(last)) = (&mut self.open, &self.tally.last) else { return Ok(false) };
        let settings = options.settings;
        let repeats = open.search.find(content, self.linker.pass(content));
        let header =
            packer.sequel(content, &repeats, (last, &mut open.tables), settings, archive)?;
        self.tally.add(&header);
        Ok(true)
    }

    /// Leaves the latest block, with which `content` ends, open to sequels if it can have them.
    pub fn leave_open(&mut self, content: &[u8]) {
        let Some(Header { window: Some(window), content_size, .. }) = self.tally.last else {
            return;
        };
        // The first sequel must index this text, so it gets no more than a sequel could have added.
        let text =
            &content[content.len() - content_size.min(longest_sequel(&self.linker.options))..];
        let search = NearSearch::new(text, window);
        self.open = Some(Box::new(OpenBlock { search, tables: Tables::default() }));
    }
}

fn longest_sequel(options: &Options) -> usize {
    LONGEST_SEQUEL[usize::from(options.settings.level) - 1]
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
    ) -> Result<(Place, Vec<Repeat>)> {
        let longest = Cutter::new(&self.options).longest;
        let window =
            self.options.long.or((then == Then::Flush && size < longest).then_some(longest));
        let place =
            Place { content_offset: self.content_offset, is_last: then == Then::End, window };
        if self.options.long.is_none() {
            self.content_offset += size as u64;
            return Ok((place, Vec::new()));
        }
        Ok((place, self.pass(open()?)))
    }

    /// Moves past `content`, and returns its long repeats.
    fn pass(&mut self, content: &[u8]) -> Vec<Repeat> {
        self.content_offset += content.len() as u64;
        let Some(window) = self.options.long else { return Vec::new() };
        let new = || FarSearch::new(window, Cutter::new(&self.options).longest);
        self.search.get_or_insert_with(new).find(content, self.options.settings.kernel)
    }
}
