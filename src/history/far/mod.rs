//! Finds long repeats anywhere in a window of many blocks.
//!
//! Only one position in each row of bytes is remembered: its anchor, where a hash is least. Two
//! copies share most of their anchors however they are aligned, and one is enough to find the rest.

mod walk;

use self::walk::Walk;
use super::{Repeat, Ring, hash};
use crate::arch::Kernel;
use crate::error::Result;

const ROW: usize = 256;
/// The bytes at an anchor by which it is known.
const KEY: usize = 32;

/// Where an anchor lies in the content, modulo 2^32, and some of its hash.
type Entry = [u32; 2];

/// The search through a frame or a block, which must be shown all of its content in order.
pub(crate) struct FarSearch {
    window: usize,
    /// The window, and the content that is being searched.
    ring: Ring,
    anchors: Vec<Entry>,
    /// That of the last repeat.
    distance: usize,
}

impl FarSearch {
    /// A search that is shown at most `longest` bytes at a time.
    pub fn new(window: usize, longest: usize) -> Self {
        let anchors = vec![[0; 2]; (window + longest) / ROW];
        Self { window, ring: Ring::new(window + longest), anchors, distance: 0 }
    }

    /// The repeats in the next `content`.
    pub fn find(&mut self, content: &[u8], kernel: Kernel) -> Result<Vec<Repeat>> {
        let start = self.ring.end();
        self.ring.put(start, content)?;
        let leads = self.leads(content, start, kernel);
        let Self { window, ref ring, distance, .. } = *self;
        let repeats = Walk::new(ring, window, content, distance).through(leads);
        self.distance = repeats.last().map_or(distance, |last| last.distance);
        Ok(repeats)
    }

    /// Remembers the anchors. Returns each that was probably seen before, and how far back.
    fn leads(&mut self, content: &[u8], start: u64, kernel: Kernel) -> Vec<(usize, usize)> {
        let mut anchors = Vec::with_capacity(content.len() / ROW);
        kernel.vectorise(
            #[inline(always)]
            || {
                for (number, row) in content.windows(ROW + KEY).step_by(ROW).enumerate() {
                    let at = anchor(row);
                    anchors.push((number * ROW + at, hash(&row[at..at + KEY])));
                }
            },
        );
        // In a loop of their own, the cache misses overlap.
        let swap = |(at, hash): (usize, u64)| {
            let place = ((hash >> 32) * self.anchors.len() as u64) >> 32;
            let entry = [(start + at as u64) as u32, (hash >> 8) as u32];
            let old = std::mem::replace(&mut self.anchors[place as usize], entry);
            (at, entry[0].wrapping_sub(old[0]) as usize * usize::from(old[1] == entry[1]))
        };
        let mut leads: Vec<_> = anchors.into_iter().map(swap).collect();
        leads.retain(|&(_, distance)| distance > 0);
        leads
    }
}

/// The place in a `row` where the hash of the next eight bytes is least.
#[inline(always)]
fn anchor(row: &[u8]) -> usize {
    let mut least = u32::MAX;
    // Taking every fourth place at a time makes the loads contiguous, so that they vectorise.
    for phase in 0..4 {
        let words = |from: usize| row[from..from + ROW].as_chunks::<4>().0;
        for (number, (&low, &high)) in words(phase).iter().zip(words(phase + 4)).enumerate() {
            let mixed = u32::from_le_bytes(low) ^ (u32::from_le_bytes(high) >> 3) ^ 0x5555_5555;
            least =
                least.min(mixed.wrapping_mul(0x9e37_79b1) & !0xff | (4 * number + phase) as u32);
        }
    }
    least as usize % ROW
}
