//! The latest content of a frame, by its offset there.

use std::collections::VecDeque;
use std::ops::Range;

use crate::budget;
use crate::error::Result;

/// Memory is taken this much at a time, as content arrives: one huge page.
const LARGEST_PAGE: usize = 2 << 20;

/// Holds the last so many bytes before its end, except those that it was never given.
#[derive(Default)]
pub(crate) struct Ring {
    size: usize,
    page_size: usize,
    /// Each is empty until it is written.
    pages: Vec<Vec<u8>>,
    /// What has been put, in order. No two touch.
    held: VecDeque<Range<u64>>,
}

impl Ring {
    pub fn new(size: usize) -> Self {
        let page_size = page_size(size);
        let pages = vec![Vec::new(); size.div_ceil(page_size)];
        Self { size, page_size, pages, held: VecDeque::new() }
    }

    /// The memory that a ring of this `size` has taken once content has reached `end`.
    pub fn most_bytes(size: usize, end: u64) -> usize {
        (end.min(size as u64) as usize).next_multiple_of(page_size(size))
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn end(&self) -> u64 {
        self.held.back().map_or(0, |range| range.end)
    }

    /// Forgets the bytes from `end` on.
    pub fn truncate(&mut self, end: u64) {
        self.held.truncate(self.held.partition_point(|range| range.start < end));
        self.held.back_mut().into_iter().for_each(|last| last.end = last.end.min(end));
    }

    /// The parts of a range that are held, in order.
    pub fn held(&self, wanted: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.held.partition_point(|range| range.end <= wanted.start);
        let parts = self.held.range(first..);
        let parts =
            parts.map(move |range| range.start.max(wanted.start)..range.end.min(wanted.end));
        parts.take_while(|part| !part.is_empty())
    }

    /// Makes `bytes`, which lie at `start`, the latest content. A failure leaves nothing held.
    pub fn put(&mut self, start: u64, bytes: &[u8]) -> Result<()> {
        let end = start + bytes.len() as u64;
        self.truncate(start);
        match self.held.back_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => self.held.push_back(start..end),
        }
        let oldest = end.saturating_sub(self.size as u64);
        self.held.drain(..self.held.partition_point(|range| range.end <= oldest));
        self.held[0].start = self.held[0].start.max(oldest);

        let mut rest = &bytes[bytes.len().saturating_sub(self.size)..];
        while !rest.is_empty() {
            let (page, at) = self.locate(end - rest.len() as u64);
            if self.pages[page].is_empty() {
                self.pages[page] =
                    budget::zeroed(self.page_size).inspect_err(|_| self.held.clear())?;
            }
            let count = rest.len().min(self.page_size - at);
            self.pages[page][at..at + count].copy_from_slice(&rest[..count]);
            rest = &rest[count..];
        }
        Ok(())
    }

    /// The bytes of a `range` that is held, in pieces.
    #[inline(always)]
    pub fn pieces(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = &[u8]> {
        let shift = self.page_size.ilog2();
        let pages = range.start >> shift..range.end.div_ceil(1 << shift);
        pages.map(move |page| {
            let (start, end) = (range.start.max(page << shift), range.end.min((page + 1) << shift));
            let (page, at) = self.locate(start);
            &self.pages[page][at..at + (end - start) as usize]
        })
    }

    /// The page that holds the byte at `offset`, and its place there.
    fn locate(&self, offset: u64) -> (usize, usize) {
        let page = (offset >> self.page_size.ilog2()) % self.pages.len() as u64;
        (page as usize, offset as usize & (self.page_size - 1))
    }
}

fn page_size(size: usize) -> usize {
    size.min(LARGEST_PAGE).next_power_of_two()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_the_latest_bytes_that_were_put_and_no_others() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [1, 100, 128] {
            let (mut ring, mut expected) = (Ring::new(size), Vec::new());
            for _ in 0..500 {
                let jump = [0, 0, random.isize(-150..150)][random.usize(..3)];
                let start = expected.len().saturating_add_signed(jump);
                let bytes: Vec<u8> = (0..random.usize(1..200)).map(|_| random.u8(..)).collect();
                ring.put(start as u64, &bytes).unwrap();
                expected.resize(start, None);
                expected.extend(bytes.into_iter().map(Some));
                let oldest = expected.len().saturating_sub(size);
                expected[..oldest].fill(None);
                for at in expected.len().saturating_sub(400)..expected.len() - 1 {
                    let range = at as u64..at as u64 + 2;
                    let is_held = ring.held(range.clone()).eq([range.clone()]);
                    let found = is_held.then(|| ring.pieces(range).flatten().copied());
                    let pair: Option<Vec<u8>> = expected[at..at + 2].iter().copied().collect();
                    assert_eq!(found.map(Iterator::collect), pair);
                }
            }
        }
    }
}
