//! Lends a file to the coder a block at a time, so that only the blocks in hand take memory and
//! addresses, and threads do not wait for each other's reading.
//!
//! The coder sees only copies, which cannot change under it, of bytes that the file really had.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, Read, Seek};
use std::sync::Arc;

use ranz::Error;

use crate::input::Input;
use crate::os::{self, Mapping};

/// Shorter blocks are not worth the two seeks, and are read in turn.
const SHORTEST_LENT: usize = 32 << 10;
/// Short blocks are mapped this much at a time, as each unmapping interrupts every thread.
const MAPPED_TOGETHER: usize = 4 << 20;
/// The bytes by which an archive is known.
const MAGIC_SIZE: usize = 4;

pub struct Blocks<'a> {
    pub input: &'a Input,
    /// Whether blocks are copied from a mapping, rather than read by position.
    maps: bool,
    /// What is mapped of the blocks to come.
    mapping: Option<Arc<Mapping>>,
    /// What has been looked at, and is still to be given.
    peeked: VecDeque<u8>,
}

impl<'a> Blocks<'a> {
    pub fn new(input: &'a Input, maps: bool) -> Self {
        Self { input, maps, mapping: None, peeked: VecDeque::new() }
    }

    /// Whether the input starts as an archive does, of whatever version.
    pub fn is_archive(&mut self) -> io::Result<bool> {
        let mut start = Vec::new();
        self.input.take(MAGIC_SIZE as u64).read_to_end(&mut start)?;
        self.peeked.extend(&start);
        let is_foreign = matches!(ranz::decompress(&start), Err(Error::NotAnArchive { .. }));
        Ok(start.len() == MAGIC_SIZE && !is_foreign)
    }

    /// A mapping that holds the `len` bytes from `start` of a file that has `size`.
    fn map(&mut self, start: u64, len: usize, size: u64) -> Option<Arc<Mapping>> {
        let holds = |mapping: &Arc<Mapping>, start| mapping.find(start, len).is_some();
        let mapping =
            self.mapping.take().filter(|mapping| holds(mapping, start)).or_else(|| {
                let together = (len * (MAPPED_TOGETHER / len).max(1)) as u64;
                Mapping::new(&self.input.file, start, together.min(size - start) as usize)
                    .map(Arc::new)
            })?;
        self.mapping = holds(&mapping, start + len as u64).then(|| Arc::clone(&mapping));
        Some(mapping)
    }
}

impl<'a> ranz::Source for Blocks<'a> {
    type Window = Block<'a>;

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.peeked.by_ref().chain(self.input).read(buffer)? {
            0 if self.input.was_cut_short() => Err(shrank()),
            count => Ok(count),
        }
    }

    fn lend_next(&mut self, len: usize) -> Option<Block<'a>> {
        let size = self.input.size().filter(|_| len >= SHORTEST_LENT && os::READS_BY_POSITION)?;
        let mut file = self.peeked.is_empty().then_some(&self.input.file)?;
        let start = file.stream_position().ok().filter(|start| start + (len as u64) < size)?;
        file.seek_relative(len as i64).ok()?;
        self.input.progress.add(len);
        let mapping = if self.maps { self.map(start, len, size) } else { None };
        Some(Block { input: self.input, start, mapping: Cell::new(mapping) })
    }
}

pub struct Block<'a> {
    input: &'a Input,
    start: u64,
    /// Given up once it is copied from, so that it takes no memory while the block is coded.
    mapping: Cell<Option<Arc<Mapping>>>,
}

impl Block<'_> {
    /// Fills `room` from the mapping, and tells whether those bytes are known to be the file's.
    fn copy(&self, room: &mut [u8]) -> bool {
        // A cut puts zeros in the rest of its page, perhaps before the size shows it. Reading the
        // byte after the block waits for a cut that is under way; the time shows one that is undone.
        self.mapping.take().is_some_and(|mapping| mapping.copy(self.start, room))
            && os::read_at(&self.input.file, self.start + room.len() as u64, &mut [0]).is_ok()
            && !self.input.has_changed()
    }
}

impl ranz::Window for Block<'_> {
    fn open<'a>(&'a self, room: &'a mut [u8]) -> io::Result<&'a [u8]> {
        // A read invents nothing, so it settles any doubt.
        if !self.copy(room) {
            os::read_at(&self.input.file, self.start, room).map_err(|error| {
                if error.kind() == io::ErrorKind::UnexpectedEof { shrank() } else { error }
            })?;
        }
        Ok(room)
    }
}

fn shrank() -> io::Error {
    io::Error::other("the file shrank while it was read")
}
