//! A hash table whose rows hold the latest few positions with each key.
//!
//! Positions go in a batch at a time, ahead of the parser, and each notes the offsets of the row
//! that it met. Those loops have no branch to mispredict, so their cache misses overlap.
//!
//! A position takes 24 bits, which leaves a byte for more of its hash. Subtracting two entries then
//! gives their offset if those tags agree, and most often a number that is too large if not.
//!
//! Short keys that recur by chance crowd the long matches out of a row. So in each group of positions,
//! the one whose 16 bytes have the least hash also goes into a second table. Two copies of a stretch
//! mostly agree on which that is. What it meets there becomes a candidate of its neighbours.

use std::mem::replace;

use super::{Finder, Match, common_length, zeroed};
use crate::arch::baseline::{GLANCE, prefetch, push_front};
use crate::arch::{Kernel, NO_OFFSET, SIEVE};
use crate::model::repeats::matches::LONGEST_SHORT_BLOCK;
use crate::model::text::lines;

const _: () = assert!(crate::node::MAX_BLOCK_SIZE <= 1 << 24);
/// The entries in a cache line.
const LINE: usize = 16;
pub(super) const BATCH: usize = 64;
/// How many positions at the end of a long match go in.
const TAIL: usize = 4;
/// The positions whose offsets are at hand: a batch, and the end of the one before.
const KEPT: usize = GLANCE + BATCH;
/// The first positions are no candidates, so that a parser may try any offset so many bytes early.
const MARGIN: u32 = 2;
/// How far ahead the block is fetched. The table keeps the hardware from doing so in time.
const AHEAD: usize = 1 << 10;
/// A key has 4 to 8 bytes, and is hashed in halves.
const HALF: usize = 4;
/// The positions that share an entry among the long keys.
const GROUP: usize = 8;

pub(super) struct Rows<'a, const WAYS: usize> {
    block: &'a [u8],
    rows: &'a mut [[u32; WAYS]],
    long_keys: &'a mut [u32],
    /// The bytes of the second half that belong to the key.
    key_mask: u32,
    kernel: Kernel,
    /// The first position that is not yet in.
    pub next: usize,
    /// For the positions before that, the offsets met, nearest first.
    offsets: [[u32; WAYS]; KEPT],
    /// For the last two batches, a bit for each position that met a real one.
    hopeful: [u64; 2],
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
        let (long_keys, table) =
            zeroed(table, (1 << log) / GROUP + (1 << log) + LINE).split_at_mut((1 << log) / GROUP);
        let aligned = table.as_ptr().addr().wrapping_neg() / 4 % LINE;
        Self {
            block,
            rows: table[aligned..][..1 << log].as_chunks_mut().0,
            long_keys,
            key_mask: !u32::MAX.unbounded_shl(8 * (key - HALF) as u32),
            kernel,
            next: 0,
            offsets: [[NO_OFFSET; WAYS]; KEPT],
            hopeful: [0; 2],
        }
    }

    /// For a batch of positions that ends so many `behind` [`Self::next`]: a bit for each that has a
    /// candidate, and the offsets met from the first on.
    #[inline(always)]
    pub fn batch(&self, behind: usize) -> (u64, &[[u32; WAYS]]) {
        (
            self.hopeful[0] >> (BATCH - behind) | self.hopeful[1] << behind,
            &self.offsets[GLANCE - behind..],
        )
    }

    /// The offsets for `at`, without putting it in. They may reach outside the block.
    #[inline(always)]
    pub fn peek(&self, at: usize) -> [u32; WAYS] {
        if at < self.next {
            return self.offsets[at + KEPT - self.next];
        }
        let word = lines::word(self.block, at.min(self.block.len()), 8);
        let (place, entry) = self.place([word as u32, (word >> 32) as u32], at as u32);
        self.rows[place as usize].map(|met| entry.wrapping_sub(met))
    }

    /// The row and the entry of the position `at`, which has these `halves`.
    #[inline(always)]
    fn place(&self, halves: [u32; 2], at: u32) -> (u32, u32) {
        slot_and_entry(
            mix(halves[0], halves[1] & self.key_mask),
            self.rows.len().trailing_zeros(),
            at,
        )
    }

    /// Puts in the next batch, or skips ahead to one that holds `at`.
    #[inline(always)]
    pub fn advance(&mut self, at: usize) {
        self.kernel.specialise(
            #[inline(always)]
            |kernel| self.insert_batch(self.next.max(at.saturating_sub(TAIL)), kernel),
        );
    }

    #[allow(clippy::needless_range_loop, reason = "counted loops are unrolled and vectorised")]
    #[inline(always)]
    fn insert_batch(&mut self, start: usize, kernel: Kernel) {
        let (rest, mut padded) = (self.block.get(start..).unwrap_or_default(), None);
        // Past the block, bytes count as zeros.
        let bytes: &[u8; BATCH + 4 * HALF] =
            rest.first_chunk().unwrap_or_else(|| padded.insert(pad(rest)));
        // Taking every fourth position at a time makes the loads contiguous, so that they vectorise.
        let (mut places, mut entries) = ([[0; BATCH / HALF]; HALF], [[0; BATCH / HALF]; HALF]);
        let mut least = [u32::MAX; BATCH / HALF];
        for phase in 0..HALF {
            let halves = bytes[phase..].as_chunks().0;
            for step in 0..BATCH / HALF {
                let (halves, at) =
                    ([halves[step], halves[step + 1]], start as u32 + (HALF * step + phase) as u32);
                (places[phase][step], entries[phase][step]) =
                    self.place([u32::from_le_bytes(halves[0]), u32::from_le_bytes(halves[1])], at);
            }
            for step in 0..BATCH / HALF {
                let half = |number: usize| u32::from_le_bytes(halves[step + number]);
                let rest = (half(2) ^ half(3).rotate_left(13)).wrapping_mul(0x2545_F491);
                let (hash, place) = (mix(half(0), half(1) ^ rest), (HALF * step + phase) % GROUP);
                least[step] = least[step].min(hash & !(GROUP as u32 - 1) | place as u32);
            }
        }
        prefetch(self.block, start + AHEAD);
        // These go first, so that their cache misses overlap those of the rows.
        let (mut far, log) = ([0; BATCH / GROUP], self.long_keys.len().trailing_zeros());
        for (group, &[first, second]) in least.as_chunks().0.iter().enumerate() {
            let (least, first) = (first.min(second), (start + GROUP * group) as u32);
            let hash = (least / GROUP as u32).wrapping_mul(0x9E37_79B1);
            let (slot, entry) = slot_and_entry(hash, log, first + least % GROUP as u32);
            far[group] = entry.wrapping_sub(replace(&mut self.long_keys[slot as usize], entry));
        }
        let rows = &mut *self.rows;
        if WAYS >= 8 {
            // Tables of such rows are too large for the nearer caches.
            places.as_flattened().iter().for_each(|&place| prefetch(rows, place as usize));
        }
        self.offsets.copy_within(BATCH.., 0);
        let met = &mut self.offsets[GLANCE..];
        for step in 0..BATCH / HALF {
            for phase in 0..HALF {
                met[HALF * step + phase] =
                    push_front(&mut rows[places[phase][step] as usize], entries[phase][step]);
            }
        }

        // It takes the last way of every other position, which any parser's window then holds.
        for (offsets, far) in met.chunks_exact_mut(GROUP).zip(far) {
            let (offsets, real) =
                (offsets.as_flattened_mut(), 0u32.wrapping_sub((far < start as u32).into()));
            for at in 0..GROUP * WAYS {
                let is_taken = at % WAYS == WAYS - 1 && at / WAYS % 2 == (WAYS - 1) % 2;
                offsets[at] ^= (offsets[at] ^ far) & if is_taken { real } else { 0 };
            }
        }
        let mut hopeful = 0;
        for (number, offsets) in met.as_chunks_mut().0.iter_mut().enumerate() {
            let first = (start + SIEVE * number) as u32;
            let real = kernel.sieve(offsets, first.wrapping_sub(MARGIN) as i32);
            hopeful |= u64::from(real) << (SIEVE * number);
        }
        self.hopeful = [self.hopeful[1], hopeful];
        // Neighbours often have the same offsets, so they share the work.
        if self.block.len() > LONGEST_SHORT_BLOCK {
            for at in (0..BATCH).step_by(2) {
                for way in 0..WAYS.min(2) {
                    let offset = self.offsets[GLANCE + at + way][way] as usize;
                    prefetch(self.block, (start + at).wrapping_sub(offset));
                }
            }
        }
        self.next = start + BATCH;
    }
}

#[inline(always)]
fn mix(first: u32, second: u32) -> u32 {
    let hash = first.wrapping_mul(0x9E37_79B1) ^ second;
    (hash ^ hash >> 15).wrapping_mul(0x85EB_CA6B)
}

/// Where a position goes among 2^`log` slots, and its entry there.
#[inline(always)]
fn slot_and_entry(hash: u32, log: u32, at: u32) -> (u32, u32) {
    (hash >> (32 - log), hash << log & 0xFF00_0000 | at)
}

#[cold]
fn pad<const LENGTH: usize>(bytes: &[u8]) -> [u8; LENGTH] {
    let mut padded = [0; LENGTH];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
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
        let offsets = &self.peek(at);
        let mut real = real_ways(offsets);
        while real != 0 {
            let offset = offsets[real.trailing_zeros() as usize % WAYS] as usize;
            offer(Match { length: common_length(data, at - offset, at), offset });
            real &= real - 1;
        }
    }
}
