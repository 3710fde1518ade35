//! Reads anywhere in an archive, and finds the records of a damaged one by their headers alone.

use std::io::{Read, Seek, SeekFrom, Take};
use std::mem;

use super::block::Block;
use super::buffer::Buffer;
use super::header::Header;
use crate::error::{Error, Result};

const WINDOW_SIZE: usize = 256 << 10;

/// The archive that runs from a reader's position to its end.
pub(crate) struct Scanner<R> {
    pub input: R,
    origin: u64,
    pub archive_size: u64,
    window: Buffer,
    window_start: u64,
}

impl<R: Read + Seek> Scanner<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let origin = input.stream_position().map_err(Error::Read)?;
        let end = input.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let archive_size = end.saturating_sub(origin);
        Ok(Self { input, origin, archive_size, window: Buffer::default(), window_start: 0 })
    }

    /// A reader of the `len` bytes at `offset`.
    pub fn part(&mut self, offset: u64, len: u64) -> Result<Take<&mut R>> {
        self.input.seek(SeekFrom::Start(self.origin + offset)).map_err(Error::Read)?;
        Ok(self.input.by_ref().take(len))
    }

    /// Makes `buffer` the `len` bytes at `offset`, or as many as there are.
    pub fn read(&mut self, offset: u64, len: usize, buffer: &mut Buffer) -> Result<()> {
        buffer.clear();
        self.read_on(offset, len, buffer)
    }

    /// Lengthens `buffer`, which holds the bytes at `offset`, to `len` or as many as there are.
    pub fn read_on(&mut self, offset: u64, len: usize, buffer: &mut Buffer) -> Result<()> {
        let held = buffer.len();
        buffer.fill_to(len, &mut self.part(offset + held as u64, len.saturating_sub(held) as u64)?)
    }

    /// The first valid header at or after `from`.
    pub fn find(&mut self, mut from: u64) -> Result<Option<Block>> {
        loop {
            let held = from.checked_sub(self.window_start).and_then(|at| usize::try_from(at).ok());
            let bytes = held.and_then(|at| self.window.get(at..)).unwrap_or_default();
            if let Some((at, header)) = Header::find(bytes) {
                return Ok(Some(Block { offset: from + at as u64, header }));
            }
            if from == self.window_start && (1..WINDOW_SIZE).contains(&bytes.len()) {
                return Ok(None);
            }
            // A header may straddle the end of the window.
            from += bytes.len().saturating_sub(Header::MAX_SIZE) as u64;
            let mut window = mem::take(&mut self.window);
            self.read(from, WINDOW_SIZE, &mut window)?;
            (self.window, self.window_start) = (window, from);
            if self.window.is_empty() {
                return Ok(None);
            }
        }
    }
}
