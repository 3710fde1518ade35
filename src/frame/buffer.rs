//! Memory that is reused from block to block, and reading into it.

use std::io;
use std::ops::{Deref, DerefMut};

use super::source::{Source, Window, fill};
use crate::budget;
use crate::error::{Error, Result};

/// The vector kernels are fastest on whole cache lines.
const ALIGNMENT: usize = 64;
const FIRST_READ: usize = 16 << 10;
const GROWTH: usize = 8;

/// Bytes that stay initialised when the length falls, so that they are never zeroed again.
#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    start: usize,
    len: usize,
}

impl Buffer {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn remove_first(&mut self, count: usize) {
        self.storage[self.start..][..self.len].copy_within(count.., 0);
        self.len -= count;
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Forgets the bytes, and gives `len` arbitrary ones in their place.
    pub fn reset(&mut self, len: usize) -> Result<&mut [u8]> {
        self.clear();
        self.resize(len)
    }

    /// Sets the length and gives the bytes, of which any new ones are arbitrary.
    pub fn resize(&mut self, len: usize) -> Result<&mut [u8]> {
        if len > self.capacity() {
            // Large zeroed allocations are fresh pages, which cost nothing until they are used,
            // so there is room to spare for a slightly longer block.
            if self.len == 0 {
                *self = Self::default();
            }
            let mut storage: Vec<u8> = budget::zeroed(len + len / 4 + ALIGNMENT)?;
            let start = storage.as_ptr().addr().wrapping_neg() % ALIGNMENT;
            storage[start..][..self.len].copy_from_slice(self);
            (self.storage, self.start) = (storage, start);
        }
        self.len = len;
        Ok(&mut self.storage[self.start..][..len])
    }

    /// Reads until the length is `len` or the source ends, growing only as bytes arrive.
    /// Those that arrive before an error are kept.
    pub fn fill_to(&mut self, len: usize, source: &mut impl Source) -> Result<()> {
        while self.len < len {
            let mut filled = self.len;
            let step = self.capacity().max(filled * GROWTH).max(FIRST_READ).min(len);
            let outcome = fill(source, self.resize(step)?, &mut filled);
            self.len = filled;
            if filled < step {
                return outcome.map_err(Error::Read);
            }
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.storage.len() - self.start
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.start..][..self.len]
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[self.start..][..self.len]
    }
}

/// A block's content or body, as it was taken from the input.
pub(crate) struct Piece<W> {
    /// Without one, the bytes were copied to the start of a buffer.
    window: Option<W>,
    pub len: usize,
}

impl<W: Window> Piece<W> {
    pub fn lent(window: W, len: usize) -> Self {
        Self { window: Some(window), len }
    }

    pub fn copied(len: usize) -> Self {
        Self { window: None, len }
    }

    /// Opens it for good, so that if its bytes had to be copied they are not copied again.
    pub fn keep_open<'a>(&'a mut self, buffer: &'a mut Buffer) -> Result<&'a [u8]> {
        if self.open(buffer)?.as_ptr() == buffer.as_ptr() {
            self.window = None;
        }
        self.open(buffer)
    }

    /// Its bytes in `buffer`, where they can be changed.
    pub fn own(mut self, buffer: &mut Buffer) -> Result<&mut [u8]> {
        self.keep_open(buffer)?;
        if self.window.is_some() {
            let mut room = Buffer::default();
            let bytes = self.open(&mut room)?;
            buffer.reset(self.len)?.copy_from_slice(bytes);
        }
        Ok(&mut buffer[..self.len])
    }

    pub fn open<'a>(&'a self, buffer: &'a mut Buffer) -> Result<&'a [u8]> {
        let Some(window) = &self.window else { return Ok(&buffer[..self.len]) };
        let bytes = window.open(buffer.reset(self.len)?).map_err(Error::Read)?;
        if bytes.len() != self.len {
            return Err(Error::Read(io::Error::other("a window is not as long as was asked")));
        }
        Ok(bytes)
    }
}
