//! The order in which bytes are coded when the context is the byte before.
//!
//! Each byte that is decoded then waits on the last. The data is therefore cut into equal chains
//! that take turns, so that the CPU has many bytes in flight. Any bytes left over stay at the end.

use super::Pairs;
use crate::histogram::Counts;
use crate::kernel::{Kernel, prefetch};
use crate::model::method::Method;
use crate::model::pool::Pool;

/// The chains of a long stream. Each costs under a byte, since its first byte has no context.
const MANY: usize = 128;
/// Turns that are moved at a time, so that their rows stay in the first cache.
const TILE: usize = 128;

/// How many chains a stream of this length has.
pub(super) fn count(length: usize) -> usize {
    if length >= 1 << 18 { MANY } else { 8 }
}

/// Data with its chains interleaved, after the zeros that are the first turn's contexts.
pub(in crate::model) struct Chains {
    buffer: Vec<u8>,
    length: usize,
}

impl Chains {
    pub fn new(data: &[u8], pool: &mut Pool, kernel: Kernel) -> Self {
        let chains = count(data.len());
        let mut buffer = pool.take(chains + data.len());
        let (zeros, interleaved) = buffer[..chains + data.len()].split_at_mut(chains);
        zeros.fill(0);
        interleave(data, interleaved, kernel);
        Self { buffer, length: data.len() }
    }

    /// The pairs, given the data's `counts`.
    pub fn pairs<'a>(&'a self, counts: &'a Counts) -> Pairs<'a> {
        let (contexts, bytes) =
            (&self.buffer[..self.length], &self.buffer[count(self.length)..][..self.length]);
        Pairs { method: Method::Contexts, contexts, candidates: counts, bytes }
    }

    pub fn give_back(self, pool: &mut Pool) {
        pool.give_back(self.buffer);
    }
}

/// Works on eight chains at a time, whose bytes of one turn make a word.
fn interleave(data: &[u8], out: &mut [u8], kernel: Kernel) {
    let (groups, turns) = (count(data.len()) / 8, data.len() / count(data.len()));
    let (out, rest) = out.split_at_mut(8 * groups * turns);
    rest.copy_from_slice(&data[out.len()..]);
    kernel.vectorise(
        #[inline(always)]
        || {
            let mut words = [[0; 8]; TILE];
            for (first, rows) in
                (0..).step_by(TILE).zip(out.as_chunks_mut().0.chunks_mut(TILE * groups))
            {
                let width = TILE.min(turns - first);
                for group in 0..groups {
                    let mut chains = [data; 8];
                    for (number, chain) in (8 * group..).zip(&mut chains) {
                        *chain = &data[number * turns + first..][..width];
                        prefetch(chain, TILE);
                        prefetch(chain, TILE + 64);
                    }
                    let [a, b, c, d, e, f, g, h] = chains;
                    for at in 0..width {
                        words[at] = [a[at], b[at], c[at], d[at], e[at], f[at], g[at], h[at]];
                    }
                    for at in 0..width {
                        rows[at * groups + group] = words[at];
                    }
                }
            }
        },
    );
}

/// Undoes [`interleave`] a tile at a time. `fill` gets a turn of contexts, and writes the
/// interleaved bytes that follow them.
pub(super) fn separate(
    out: &mut [u8],
    pool: &mut Pool,
    kernel: Kernel,
    mut fill: impl FnMut(&mut [u8]),
) {
    let chains = count(out.len());
    let turns = out.len() / chains;
    let mut tile = pool.take(chains * (1 + TILE));
    tile[..chains].fill(0);
    for first in (0..turns).step_by(TILE) {
        let length = chains * TILE.min(turns - first);
        fill(&mut tile[..chains + length]);
        separate_tile(&tile[chains..][..length], &mut out[first..], chains / 8, turns, kernel);
        tile.copy_within(length..length + chains, 0);
    }
    let rest = &mut out[chains * turns..];
    fill(&mut tile[..chains + rest.len()]);
    rest.copy_from_slice(&tile[chains..][..rest.len()]);
    pool.give_back(tile);
}

fn separate_tile(tile: &[u8], out: &mut [u8], groups: usize, turns: usize, kernel: Kernel) {
    kernel.vectorise(
        #[inline(always)]
        || {
            let (rows, mut words) = (tile.as_chunks().0, [0; TILE]);
            let words = &mut words[..rows.len() / groups];
            for group in 0..groups {
                for (at, word) in words.iter_mut().enumerate() {
                    *word = u64::from_le_bytes(rows[at * groups + group]);
                }
                for place in 0..8 {
                    let chain = &mut out[(8 * group + place) * turns..];
                    prefetch(chain, TILE);
                    prefetch(chain, TILE + 64);
                    for (byte, word) in chain.iter_mut().zip(&*words) {
                        *byte = (word >> (8 * place)) as u8;
                    }
                }
            }
        },
    );
}
