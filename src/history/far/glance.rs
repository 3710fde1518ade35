//! A quick look for what a block repeats from the one before, and could not repeat from itself.
//!
//! Earlier content is remembered at a fixed stride, and each probe tries a whole stride of places. So
//! a probe that lies in a copy finds its source, and yet most bytes are never read.

use arrayvec::ArrayVec;

use super::Lead;
use crate::history::{common_start, hash};

/// Closer probes would take as long as coding a block that is nearly all repeats.
pub(super) const CLOSEST: usize = 512;
/// The bytes by which a place is known: too many to recur by chance, and few enough to fit between edits.
const KEY: usize = 16;
/// The low bits of an entry, which count strides from 1. The rest are from the hash.
const PLACE_BITS: u32 = 18;
/// So many keys are read before any is entered, so that their cache misses overlap.
const BATCH: usize = 128;
/// 2^32 over the golden ratio, whose multiples keep probes out of step with any period in the data.
const SCATTER: u32 = 0x9e37_79b9;

/// The places in the tail and then the head that lie at a multiple of the stride.
struct Index {
    entries: Vec<u32>,
    stride: usize,
}

impl Index {
    /// Where the key that starts `bytes` belongs, and its entry but for the place.
    #[inline(always)]
    fn locate(&self, bytes: &[u8]) -> (usize, u32) {
        let hash = hash(&bytes[..KEY]);
        let slot = ((hash >> 32) * self.entries.len() as u64) >> 32;
        (slot as usize, hash as u32 >> PLACE_BITS << PLACE_BITS)
    }

    /// Remembers the places of some `bytes` that lie at `start`.
    fn insert(&mut self, bytes: &[u8], start: usize) {
        let first = start.div_ceil(self.stride);
        let bytes = bytes.get(first * self.stride - start..).unwrap_or_default();
        let mut count = first as u32;
        for start in (0..bytes.len()).step_by(BATCH * self.stride) {
            let keys = bytes[start..].windows(KEY).step_by(self.stride).take(BATCH);
            for (slot, tag) in ArrayVec::<_, BATCH>::from_iter(keys.map(|key| self.locate(key))) {
                count += 1;
                self.entries[slot] = tag | count;
            }
        }
    }

    /// A place that probably has the same `key`.
    #[inline(always)]
    fn find(&self, key: &[u8]) -> Option<usize> {
        let (slot, tag) = self.locate(key);
        let strides = (self.entries[slot] ^ tag).wrapping_sub(1);
        (strides < (1 << PLACE_BITS) - 1).then(|| strides as usize * self.stride)
    }
}

/// A lead for each probe of the `head`, one in every `spacing`, whose only source is in the `tail`.
pub(super) fn leads(tail: &[u8], head: &[u8], spacing: usize) -> Vec<Lead> {
    // This makes remembering and probing about equal work.
    let stride = 2 << (spacing.ilog2() / 2);
    // Half of the entries stay free, so that few places are forgotten.
    let mut index = Index { entries: vec![0; 2 * (tail.len() + head.len()) / stride], stride };
    index.insert(tail, 0);
    let (mut leads, mut passed) = (Vec::new(), 0);
    for number in 0..head.len().div_ceil(spacing) {
        let shift = (u64::from((number as u32).wrapping_mul(SCATTER)) * spacing as u64) >> 32;
        let start = number * spacing + shift as usize;
        let Some(rest) = head.get(start..).filter(|_| start >= passed) else { continue };
        let probe = || rest.windows(KEY).take(stride).zip(start..);
        let lead = probe().find_map(|(key, at)| {
            let from = index.find(key).filter(|&from| from >= at)?;
            tail.get(from..)?.starts_with(key).then_some((at, tail.len() + at - from))
        });
        // Data with no repeats never comes so far, and so its head is not remembered at all.
        let Some(lead) = lead else { continue };
        index.insert(&head[passed..start + KEY - 1], tail.len() + passed);
        let own_end = probe().find_map(|(key, at)| {
            let from = index.find(key)?.checked_sub(tail.len())?;
            Some(at + common_start(&head[from..], &head[at..])).filter(|&end| end >= at + KEY)
        });
        passed = own_end.unwrap_or(start);
        leads.extend(own_end.is_none().then_some(lead));
    }
    leads
}
