//! A lent buffer as the library's input or output.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::buffer::Loan;

pub struct Cursor {
    loan: Loan,
    position: usize,
}

impl Cursor {
    pub fn new(loan: Loan) -> Self {
        Self { loan, position: 0 }
    }

    pub fn remaining(&self) -> usize {
        self.loan.len() - self.position
    }

    /// Moves past the next `len` bytes, or all that remain, and returns them.
    pub fn next_part(&mut self, len: usize) -> Part {
        Part { range: self.advance(len), loan: self.loan.clone() }
    }

    fn advance(&mut self, len: usize) -> Range<usize> {
        let start = self.position;
        self.position += len.min(self.remaining());
        start..self.position
    }
}

impl Read for Cursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let range = self.advance(out.len());
        self.loan.read_at(range.start, &mut out[..range.len()]).map(|()| range.len())
    }
}

impl Write for Cursor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let range = self.advance(bytes.len());
        self.loan.write_at(range.start, &bytes[..range.len()]).map(|()| range.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Cursor {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let (position, len) = (self.position as u64, self.loan.len() as u64);
        let position = match target {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => position.saturating_add_signed(step),
            SeekFrom::End(step) => len.saturating_add_signed(step),
        };
        self.position = position.min(len) as usize;
        Ok(self.position as u64)
    }
}

/// A source whose blocks are copied by the threads that code them, or not at all.
pub struct Lender(pub Cursor);

impl ranz::Source for Lender {
    type Window = Part;

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    fn lend_next(&mut self, len: usize) -> Option<Part> {
        (len < self.0.remaining()).then(|| self.0.next_part(len))
    }
}

pub struct Part {
    loan: Loan,
    range: Range<usize>,
}

impl Part {
    pub fn len(&self) -> usize {
        self.range.len()
    }
}

impl ranz::Window for Part {
    fn open<'a>(&'a self, room: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match self.loan.constant() {
            Some(bytes) => self.loan.check().map(|()| &bytes[self.range.clone()]),
            None => self.loan.read_at(self.range.start, room).map(|()| &*room),
        }
    }
}
