//! A hash table whose rows hold the latest few positions with each key.
//!
//! Positions go in a batch at a time, ahead of the parser, and each notes the offsets of the row
//! that it met. Those loops have no branch to mispredict, so their cache misses overlap.
//!
//! A position takes 24 bits, which leaves a byte for more of its hash. Subtracting two entries then
//! gives their offset if those tags agree, and most often a number that is too large if not.

use super::{Finder, Match, common_length, zeroed};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, prefetch, push_front};

const _: () = assert!(crate::node::MAX_BLOCK_SIZE <= 1 << 24);
/// The entries in a cache line.
const LINE: usize = 16;
const BATCH: usize = 64;
/// How many positions at the end of a long match go in.
const TAIL: usize = 16;
/// The positions whose offsets are at hand: a batch, and the end of the one before.
const KEPT: usize = GLANCE + BATCH;
/// What stands in for a candidate that is ruled out. It is safe to try, and finds runs.
const NO_OFFSET: u32 = 1;
/// An odd number with well-mixed bits for each byte of the longest key.
const MIXERS: [u32; 8] = [
    0x9E37_79B1,
    0x6A09_E667,
    0xBB67_AE85,
    0x3C6E_F373,
    0xA54F_F53B,
    0x510E_527F,
    0x9B05_688D,
    0x1F83_D9AB,
];

pub(super) struct Rows<'a, const WAYS: usize> {
    block: &'a [u8],
    rows: &'a mut [[u32; WAYS]],
    /// One for each byte of the key.
    mixers: &'static [u32],
    kernel: Kernel,
    /// The first position that is not yet in.
    pub next: usize,
    /// For the positions before that, the offsets met, nearest first, and whether any is real.
    offsets: [[u32; WAYS]; KEPT],
    is_hopeful: [u8; KEPT + GLANCE],
}

impl<'a, const WAYS: usize> Rows<'a, WAYS> {
    /// Up to 2^`most_log` entries, found by their first `key` bytes.
    pub fn new(
        table: &'a mut Vec<u32>,
        block: &'a [u8],
        (most_log, key): (u32, usize),
        kernel: Kernel,
    ) -> Self {
        // A short block can afford room for all its positions.
        let entries = (block.len() / 2).max((2 * block.len()).min(32 << 10));
        let log = entries.next_power_of_two().ilog2().clamp(8, most_log);
        let table = zeroed(table, (1 << log) + LINE);
        let aligned = table.as_ptr().addr().wrapping_neg() / 4 % LINE;
        Self {
            block,
            rows: table[aligned..][..1 << log].as_chunks_mut().0,
            mixers: &MIXERS[..key],
            kernel,
            next: 0,
            offsets: [[NO_OFFSET; WAYS]; KEPT],
            is_hopeful: [0; KEPT + GLANCE],
        }
    }

    /// The offsets met from `at` on. It is at most [`KEPT`] before [`Self::next`].
    #[inline(always)]
    pub fn offsets(&self, at: usize) -> &[[u32; WAYS]] {
        &self.offsets[at + KEPT - self.next..]
    }

    /// A bit for each position from `at` that is in and has a candidate.
    #[inline(always)]
    pub fn hopeful(&self, at: usize, kernel: Kernel) -> u32 {
        let flags = self.is_hopeful[at + KEPT - self.next..].first_chunk().expect("padded");
        !kernel.equal(flags, &[0; GLANCE])
    }

    /// The offsets for `at`, without putting it in. They may reach outside the block.
    pub fn peek(&self, at: usize) -> [u32; WAYS] {
        if at < self.next {
            return self.offsets(at)[0];
        }
        let ([place], [entry]) = self.places(at);
        self.rows[place as usize].map(|met| entry.wrapping_sub(met))
    }

    /// The row and the entry of each position from `start`. Past the block, bytes count as zeros.
    #[inline(always)]
    fn places<const COUNT: usize>(&self, start: usize) -> ([u32; COUNT], [u32; COUNT]) {
        let (mut bytes, mut padded) = (self.block.get(start..).unwrap_or_default(), Vec::new());
        if bytes.len() < COUNT + MIXERS.len() {
            padded.extend(bytes.iter().chain(&[0; BATCH + MIXERS.len()]));
            bytes = &padded;
        }
        // A byte of the key at a time, so that the positions fill vectors.
        let (mut places, mut entries) = ([0u32; COUNT], [0; COUNT]);
        for (bytes, mixer) in bytes.windows(COUNT).zip(self.mixers) {
            for (hash, &byte) in places.iter_mut().zip(bytes) {
                *hash = hash.wrapping_add(mixer.wrapping_mul(byte.into()));
            }
        }
        let log = self.rows.len().ilog2();
        for ((place, entry), at) in places.iter_mut().zip(&mut entries).zip(start as u32..) {
            (*place, *entry) = (*place >> (32 - log), *place << log & 0xFF00_0000 | at);
        }
        (places, entries)
    }

    /// Puts in the next batch, or skips ahead to one that holds `at`.
    #[inline(never)]
    pub fn advance(&mut self, at: usize) {
        self.kernel.vectorise(
            #[inline(always)]
            || self.insert_batch(self.next.max(at.saturating_sub(TAIL))),
        );
    }

    #[allow(clippy::needless_range_loop, reason = "counted loops are unrolled and vectorised")]
    #[inline(always)]
    fn insert_batch(&mut self, start: usize) {
        let ((places, entries), mut met) = (self.places::<BATCH>(start), [[0; WAYS]; BATCH]);
        let rows = &mut *self.rows;
        if WAYS >= 8 {
            // Tables of such rows are too large for the nearer caches.
            places.iter().for_each(|&place| prefetch(rows, place as usize));
        }
        for at in 0..BATCH {
            met[at] = push_front(&mut rows[places[at] as usize], entries[at]);
        }

        self.offsets.copy_within(BATCH.., 0);
        self.is_hopeful.copy_within(BATCH..KEPT, 0);
        for at in 0..BATCH {
            let mut is_hopeful = false;
            for way in 0..WAYS {
                let offset = entries[at].wrapping_sub(met[at][way]);
                let is_real = offset.wrapping_sub(1) < (start + at) as u32;
                self.offsets[GLANCE + at][way] = if is_real { offset } else { NO_OFFSET };
                is_hopeful |= is_real;
            }
            self.is_hopeful[GLANCE + at] = is_hopeful.into();
        }
        // Neighbours often have the same offsets, so they share the work.
        for at in (0..BATCH).step_by(2) {
            for way in 0..WAYS.min(2) {
                let offset = self.offsets[GLANCE + at + way][way] as usize;
                prefetch(self.block, (start + at).wrapping_sub(offset));
            }
        }
        self.next = start + BATCH;
    }
}

/// A bit for each of the `offsets` that is worth a try. The first always is.
#[inline(always)]
pub(super) fn real_ways<const WAYS: usize>(offsets: &[u32; WAYS]) -> u32 {
    (0..WAYS).fold(1, |real, way| real | u32::from(offsets[way] != NO_OFFSET) << way)
}

impl<const WAYS: usize> Finder for Rows<'_, WAYS> {
    #[inline(always)]
    fn insert(&mut self, _: &[u8], at: usize) {
        if at >= self.next {
            self.advance(at);
        }
    }

    #[inline(always)]
    fn find(&mut self, data: &[u8], at: usize, mut offer: impl FnMut(Match)) {
        self.insert(data, at);
        let offsets = &self.offsets(at)[0];
        let mut real = real_ways(offsets);
        while real != 0 {
            let offset = offsets[real.trailing_zeros() as usize % WAYS] as usize;
            offer(Match { length: common_length(data, at - offset, at), offset });
            real &= real - 1;
        }
    }
}
