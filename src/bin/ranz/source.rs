//! Lends a file to the coder a block at a time, so that only the blocks in hand take memory and
//! addresses, and threads do not wait for each other's reading.

use std::fs::File;
use std::io::{self, Read, Seek};

use crate::input::Input;
use crate::os;
use crate::progress::Progress;

/// Shorter blocks are not worth the system calls of a mapping.
const SHORTEST_MAPPED: usize = 256 << 10;
/// Short blocks are mapped this much at a time, as each unmapping interrupts every thread.
const MAPPED_TOGETHER: usize = 4 << 20;
/// Shorter bodies are not worth the two seeks.
const SHORTEST_DEFERRED: usize = 32 << 10;

/// How the blocks of a regular file are fetched. Anything else is read in turn.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    InTurn,
    Mapped,
    /// Read by the thread that needs them, when it does.
    Deferred,
}

pub struct Blocks<'a> {
    input: &'a Input,
    access: Access,
    progress: &'a Progress,
    placement: os::Placement,
    /// What is mapped of the blocks to come.
    mapping: Option<os::Mapping>,
}

impl<'a> Blocks<'a> {
    pub fn new(input: &'a Input, access: Access, progress: &'a Progress) -> Self {
        Self { input, access, progress, placement: os::Placement::default(), mapping: None }
    }

    /// The `len` bytes from `start` of a file that has `size`.
    fn window(&mut self, start: u64, len: usize, size: u64) -> Option<os::Window> {
        if let Some(window) = self.mapping.as_ref().and_then(|mapping| mapping.window(start, len)) {
            return Some(window);
        }
        let together = (len * (MAPPED_TOGETHER / len).max(1)) as u64;
        self.mapping = None;
        self.mapping = self.input.map(start, together.min(size - start) as usize);
        self.mapping.as_ref()?.window(start, len)
    }
}

pub enum Block<'a> {
    Mapped(os::Window),
    Deferred { file: &'a File, start: u64 },
}

impl<'a> ranz::Source for Blocks<'a> {
    type Window = Block<'a>;

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.placement.keep_apart();
        self.mapping = None;
        (&self.input.file).read(buffer).inspect(|&count| self.progress.add(count))
    }

    fn lend_next(&mut self, len: usize) -> Option<Block<'a>> {
        self.placement.keep_apart();
        os::unmap_spent_window();
        let is_worthwhile = match self.access {
            Access::InTurn => false,
            Access::Mapped => len >= SHORTEST_MAPPED,
            Access::Deferred => len >= SHORTEST_DEFERRED && os::READS_BY_POSITION,
        };
        let (mut file, size) = (&self.input.file, self.input.size().filter(|_| is_worthwhile)?);
        let start = file.stream_position().ok().filter(|start| start + (len as u64) < size)?;
        let block = match self.access {
            Access::Mapped => Block::Mapped(self.window(start, len, size)?),
            _ => Block::Deferred { file, start },
        };
        file.seek_relative(len as i64).ok()?;
        self.progress.add(len);
        Some(block)
    }
}

impl Drop for Blocks<'_> {
    fn drop(&mut self) {
        os::unmap_spent_window();
    }
}

impl ranz::Window for Block<'_> {
    fn open<'a>(&'a self, room: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match self {
            Self::Mapped(window) => window.open(room),
            Self::Deferred { file, start } => match os::read_at(file, *start, room) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    Err(io::Error::new(error.kind(), "the file shrank while it was read"))
                }
                outcome => outcome.map(|()| &*room),
            },
        }
    }
}
