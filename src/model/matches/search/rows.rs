//! A hash table whose rows hold the latest few positions, aligned to cache lines.
//!
//! A position takes 24 bits, which leaves a byte for more of its hash. Most false candidates are
//! ruled out by that tag, without a look at the data.
//!
//! Positions go in a batch at a time, ahead of the parser, and each keeps a copy of the row that it
//! met. That loop has no branch to mispredict, so its cache misses overlap.

use std::hint::select_unpredictable;

use super::{Finder, Match, WORD, common_length, hash, zeroed};
use crate::arch::baseline::{prefetch, push_front, tagged};

const POSITION_MASK: u32 = (1 << 24) - 1;
const _: () = assert!(crate::node::MAX_BLOCK_SIZE <= POSITION_MASK as usize + 1);
/// The entries in a cache line.
const LINE: usize = 16;
const BATCH: usize = 64;
/// How many positions at the end of a long match go in.
const TAIL: usize = 16;

/// An empty entry reads as position 0, which is checked like any other.
pub(super) struct Rows<'a, const WIDTH: usize> {
    rows: &'a mut [[u32; WIDTH]],
    /// What leaves a hash with a row's number and a tag.
    shift: u32,
    key: u32,
    /// The first position that is not yet in.
    next: usize,
    /// A bit for each position of the last batch that has a candidate, the last one's highest.
    hopeful: u64,
    /// For the last batch, the row that each position met and the places in it with the same tag.
    met: [[u32; WIDTH]; BATCH],
    places: [u32; BATCH],
}

impl<'a, const WIDTH: usize> Rows<'a, WIDTH> {
    /// Up to 2^`most_log` entries for a block of `length` bytes, found by their first `key` bytes.
    pub fn new(table: &'a mut Vec<u32>, length: usize, most_log: u32, key: u32) -> Self {
        // A short block can afford room for all its positions.
        let entries = (length / 2).max((2 * length).min(32 << 10));
        let log = entries.next_power_of_two().ilog2().clamp(8, most_log);
        let table = zeroed(table, (1 << log) + LINE);
        let aligned = table.as_ptr().addr().wrapping_neg() / 4 % LINE;
        let rows = table[aligned..][..1 << log].as_chunks_mut().0;
        let shift = 56 - rows.len().ilog2();
        Self { rows, shift, key, next: 0, hopeful: 0, met: [[0; WIDTH]; BATCH], places: [0; BATCH] }
    }

    /// The row that `at` met, and a bit for each place in it that may match. Positions must be
    /// asked for in order.
    #[inline(always)]
    pub fn candidates(&mut self, data: &[u8], at: usize) -> (&[u32; WIDTH], u32) {
        self.reach(data, at);
        (&self.met[at % BATCH], self.places[at % BATCH])
    }

    /// How many positions from `at` are known to have no candidate.
    #[inline(always)]
    pub fn hopeless(&mut self, data: &[u8], at: usize) -> usize {
        self.reach(data, at);
        let known = self.next - at;
        known.min((self.hopeful >> (BATCH - known)).trailing_zeros() as usize)
    }

    #[inline(always)]
    fn reach(&mut self, data: &[u8], at: usize) {
        if at >= self.next {
            self.insert_batch(data, self.next.max(at.saturating_sub(TAIL)));
        }
    }

    #[inline(never)]
    fn insert_batch(&mut self, data: &[u8], start: usize) {
        let words = data[start..data.len().min(start + BATCH + WORD - 1)].windows(WORD);
        let (rows, mut hashes) = (&mut *self.rows, [0; BATCH]);
        let hashes = &mut hashes[..words.len()];
        for (slot, word) in hashes.iter_mut().zip(words) {
            *slot = (hash(super::word(word, 0), self.key) >> self.shift) as u32;
            prefetch(rows, *slot as usize >> 8);
        }
        let mut hopeful = 0;
        for (at, &hash) in (start..).zip(&*hashes) {
            let row = &mut rows[hash as usize >> 8];
            let places = tagged(row, hash as u8);
            self.met[at % BATCH] = *row;
            push_front(row, hash << 24 | at as u32);
            self.places[at % BATCH] = places;
            hopeful = hopeful >> 1 | u64::from(places != 0) << 63;
        }
        for (row, &places) in self.met.iter().zip(&self.places) {
            prefetch(data, select_unpredictable(places == 0, start, first_position(row, places)));
        }
        (self.next, self.hopeful) = (start + hashes.len(), hopeful);
    }
}

/// The position at the first of `places` in a row.
#[inline(always)]
pub(super) fn first_position<const WIDTH: usize>(row: &[u32; WIDTH], places: u32) -> usize {
    (row[places.trailing_zeros() as usize % WIDTH] & POSITION_MASK) as usize
}

impl<const WIDTH: usize> Finder for Rows<'_, WIDTH> {
    #[inline(always)]
    fn insert(&mut self, data: &[u8], at: usize) {
        self.reach(data, at);
    }

    #[inline(always)]
    fn find(&mut self, data: &[u8], at: usize, mut offer: impl FnMut(Match)) {
        let (row, mut places) = self.candidates(data, at);
        while places != 0 {
            let from = first_position(row, places);
            offer(Match { length: common_length(data, from, at), offset: at - from });
            places &= places - 1;
        }
    }
}
