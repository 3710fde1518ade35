//! A hash table whose rows hold the latest few positions, each row within one cache line.
//!
//! A position takes 24 bits, which leaves a byte for more of its hash. Most false candidates are
//! ruled out by that tag, without a look at the data.

use super::kernel::{prefetch, tagged};
use super::{Finder, Match, WORD, common_length, hash, word, zeroed};

const POSITION_MASK: u32 = (1 << 24) - 1;
const _: () = assert!(crate::model::MAX_BLOCK_SIZE <= POSITION_MASK as usize + 1);
/// The entries in a cache line.
const LINE: usize = 16;
/// How many positions ahead a row is fetched.
const AHEAD: usize = 8;

/// An empty entry reads as position 0, which is checked like any other.
pub(super) struct Rows<'a, const WIDTH: usize> {
    rows: &'a mut [[u32; WIDTH]],
    /// What leaves a hash with a row's number and a tag.
    shift: u32,
    key: u32,
}

impl<'a, const WIDTH: usize> Rows<'a, WIDTH> {
    /// Up to 2^`most_log` entries for a block of `length` bytes, found by their first `key` bytes.
    pub fn new(table: &'a mut Vec<u32>, length: usize, most_log: u32, key: u32) -> Self {
        let log = (length / 2).next_power_of_two().ilog2().max(10).min(most_log);
        let table = zeroed(table, (1 << log) + LINE);
        let aligned = table.as_ptr().addr().wrapping_neg() / 4 % LINE;
        let rows = table[aligned..][..1 << log].as_chunks_mut().0;
        Self { shift: 56 - rows.len().ilog2(), rows, key }
    }

    #[inline(always)]
    fn locate(&self, data: &[u8], at: usize) -> (usize, u8) {
        let hash = hash(word(data, at), self.key) >> self.shift;
        ((hash >> 8) as usize, hash as u8)
    }

    #[inline(always)]
    pub fn prefetch(&self, data: &[u8], at: usize) {
        if WIDTH > 1 && at + WORD <= data.len() {
            prefetch(&self.rows[self.locate(data, at).0]);
        }
    }

    /// Puts `at` first in its row, and returns the row as it was, with the tag.
    #[inline(always)]
    fn push(&mut self, data: &[u8], at: usize) -> ([u32; WIDTH], u8) {
        self.prefetch(data, at + AHEAD);
        let (number, tag) = self.locate(data, at);
        let row = &mut self.rows[number];
        let before = *row;
        let entry = u32::from(tag) << 24 | at as u32;
        *row = std::array::from_fn(|place| if place == 0 { entry } else { before[place - 1] });
        (before, tag)
    }
}

impl<const WIDTH: usize> Finder for Rows<'_, WIDTH> {
    #[inline(always)]
    fn insert(&mut self, data: &[u8], at: usize) {
        self.push(data, at);
    }

    #[inline(always)]
    fn find(&mut self, data: &[u8], at: usize, mut offer: impl FnMut(Match)) {
        let (row, tag) = self.push(data, at);
        let mut places = tagged(&row, tag);
        while places != 0 {
            let from = (row[places.trailing_zeros() as usize % WIDTH] & POSITION_MASK) as usize;
            offer(Match { length: common_length(data, from, at), offset: at - from });
            places &= places - 1;
        }
    }
}
