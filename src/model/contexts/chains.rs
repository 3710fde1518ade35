//! The order in which bytes are coded when the context is the byte before.
//!
//! Each byte that is decoded then waits on the last. The data is therefore cut into eight equal
//! chains that take turns, so that the CPU has eight bytes in flight. Any bytes left over stay at
//! the end.

use super::Pairs;
use crate::histogram::Counts;
use crate::model::method::Method;
use crate::model::pool::Pool;
use crate::rans::Kernel;

pub(super) const CHAINS: usize = 8;

/// Data with its chains interleaved, after the zeros that are the first turn's contexts.
pub(in crate::model) struct Chains {
    buffer: Vec<u8>,
    length: usize,
}

impl Chains {
    pub fn new(data: &[u8], pool: &mut Pool, kernel: Kernel) -> Self {
        let mut buffer = pool.take(CHAINS + data.len());
        buffer[..CHAINS].fill(0);
        let (rows, rest) = buffer[CHAINS..][..data.len()].as_chunks_mut::<CHAINS>();
        let turns = rows.len();
        rest.copy_from_slice(&data[CHAINS * turns..]);
        kernel.vectorise(
            #[inline(always)]
            || interleave(data, rows),
        );
        Self { buffer, length: data.len() }
    }

    /// The pairs, given the data's `counts`.
    pub fn pairs<'a>(&'a self, counts: &'a Counts) -> Pairs<'a> {
        let (contexts, bytes) =
            (&self.buffer[..self.length], &self.buffer[CHAINS..][..self.length]);
        Pairs { method: Method::Contexts, contexts, candidates: counts, bytes }
    }

    pub fn give_back(self, pool: &mut Pool) {
        pool.give_back(self.buffer);
    }
}

#[inline(always)]
fn interleave(data: &[u8], rows: &mut [[u8; CHAINS]]) {
    let turns = rows.len();
    let mut chains = [data; CHAINS];
    for (number, chain) in chains.iter_mut().enumerate() {
        *chain = &data[number * turns..][..turns];
    }
    let [a, b, c, d, e, f, g, h] = chains;
    for turn in 0..turns {
        rows[turn] = [a[turn], b[turn], c[turn], d[turn], e[turn], f[turn], g[turn], h[turn]];
    }
}

/// Undoes the interleaving.
pub(super) fn separate(interleaved: &[u8], out: &mut [u8], kernel: Kernel) {
    let (rows, rest) = interleaved.as_chunks::<CHAINS>();
    out[CHAINS * rows.len()..].copy_from_slice(rest);
    kernel.vectorise(
        #[inline(always)]
        || {
            // A tile at a time, which stays in the first cache while each chain is drawn from it.
            const TILE: usize = 512;
            for (first, tile) in (0..).step_by(TILE).zip(rows.chunks(TILE)) {
                for chain in 0..CHAINS {
                    for (byte, &row) in out[chain * rows.len() + first..].iter_mut().zip(tile) {
                        *byte = (u64::from_le_bytes(row) >> (8 * chain)) as u8;
                    }
                }
            }
        },
    );
}
