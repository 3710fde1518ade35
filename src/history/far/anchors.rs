//! Tells where some content may repeat what came before.
//!
//! Only one position in each row of bytes is remembered: its anchor, where a hash is least. Two
//! copies share most of their anchors however they are aligned, and one is enough to find the rest.

use super::Lead;
use crate::arch::Kernel;
use crate::history::hash;

const ROW: usize = 256;
/// The bytes at an anchor by which it is known.
const KEY: usize = 32;

/// Where an anchor lies in the content, modulo 2^32, and some of its hash.
type Entry = [u32; 2];

pub(super) struct Anchors(Vec<Entry>);

impl Anchors {
    /// Room for those of so many `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self(vec![[0; 2]; bytes / ROW])
    }

    /// Remembers the anchors of the `content` at `start`, and returns those that were probably seen before.
    pub fn leads(&mut self, content: &[u8], start: u64, kernel: Kernel) -> Vec<Lead> {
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
            let place = ((hash >> 32) * self.0.len() as u64) >> 32;
            let entry = [(start + at as u64) as u32, (hash >> 8) as u32];
            let old = std::mem::replace(&mut self.0[place as usize], entry);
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
