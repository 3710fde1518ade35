//! Binary search trees of the positions so far, sorted by the bytes that follow each.
//!
//! A new position becomes the root of the tree for its hash, and the walk that splits the old tree
//! around it passes the nearest match of every length.

use super::path::LONG;
use super::{Finder, Match, WORD, common_length, zeroed};
use crate::arch::baseline::prefetch;
use crate::survey::{hash, word};

/// The most nodes that a walk visits. What lies below is dropped, which costs about 0.2%.
const DEPTH: usize = 24;
/// The bytes that choose a tree.
const KEY: u32 = 4;
/// The most bits in a hash of fewer bytes, which are worth a match only when near.
const SHORT_BITS: u32 = 16;

/// Position 0 stands for none.
pub(super) struct Tree<'a> {
    /// The order must not depend on where a search stops, so comparisons see the whole block.
    block: &'a [u8],
    roots: &'a mut [u32],
    /// The latest position for each hash of two bytes, and of three.
    latest: [&'a mut [u32]; 2],
    /// Each position's lesser and greater subtrees.
    children: &'a mut [u32],
}

impl<'a> Tree<'a> {
    pub fn new(table: &'a mut Vec<u32>, block: &'a [u8]) -> Self {
        let roots = (block.len() / 2).next_power_of_two().clamp(1 << 10, 1 << 20);
        let short = roots.min(1 << SHORT_BITS);
        let (roots, rest) = zeroed(table, roots + 2 * short + 2 * block.len()).split_at_mut(roots);
        let (latest, children) = rest.split_at_mut(2 * short);
        Self { block, roots, latest: latest.split_at_mut(short).into(), children }
    }
}

#[inline(always)]
fn slot(table: &[u32], word: u64, key: u32) -> usize {
    (hash(word, key) >> (64 - table.len().ilog2())) as usize
}

impl Finder for Tree<'_> {
    #[inline(always)]
    fn insert(&mut self, data: &[u8], at: usize) {
        self.find(data, at, |_| ());
    }

    #[inline(always)]
    fn find(&mut self, data: &[u8], at: usize, mut offer: impl FnMut(Match)) {
        let (ahead, seen) = (word(data, at), &self.block[..self.block.len().min(at + LONG)]);
        if at + 4 + WORD <= data.len() {
            prefetch(self.roots, slot(self.roots, word(data, at + 4), KEY));
        }
        let mut offer = |from: usize, length: usize| {
            offer(Match { length: length.min(data.len() - at), offset: at - from });
        };
        for (latest, key) in self.latest.iter_mut().zip(2..) {
            let from = std::mem::replace(&mut latest[slot(latest, ahead, key)], at as u32) as usize;
            offer(from, common_length(seen, from, at));
        }

        let mut from =
            std::mem::replace(&mut self.roots[slot(self.roots, ahead, KEY)], at as u32) as usize;
        // For the lesser side and the greater: the link to fill, and the bytes known to be shared.
        let (mut links, mut shared) = ([2 * at, 2 * at + 1], [0, 0]);
        let mut rest = [0, 0];
        for _ in 0..DEPTH {
            if from == 0 {
                break;
            }
            let below = [self.children[2 * from], self.children[2 * from + 1]];
            let known = shared[0].min(shared[1]);
            let length = known + common_length(seen, from + known, at + known);
            offer(from, length);
            if at + length == seen.len() {
                // The two cannot be told apart, so the new one takes the old one's place.
                rest = below;
                break;
            }
            let side = usize::from(seen[from + length] > seen[at + length]);
            self.children[links[side]] = from as u32;
            (links[side], shared[side]) = (2 * from + 1 - side, length);
            from = below[1 - side] as usize;
        }
        (self.children[links[0]], self.children[links[1]]) = (rest[0], rest[1]);
    }
}
