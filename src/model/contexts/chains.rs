//! The order in which bytes are coded when the context is the byte before.
//!
//! Each byte that is decoded then waits on the last. The data is therefore cut into chains that
//! take turns, so that the contexts of a whole turn are known at once.

use std::mem::swap;
use std::ops::Range;

use crate::arch::Kernel;
use crate::arch::baseline::prefetch;
use crate::entropy::bits::{BitReader, BitWriter};
use crate::pool::Pool;

const FEWEST: usize = 8;
/// The field that says how often [`FEWEST`] is doubled.
const COUNT_BITS: u32 = 3;
/// The chains and the turns that are transposed at a time: a cache line each way.
const SIDE: usize = 64;

/// How data is cut into chains.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub chains: usize,
    /// The turns in which every chain has a byte.
    turns: usize,
    /// So many of the first chains have one byte more.
    longer: usize,
}

impl Cut {
    /// The cut for `length` bytes of about so many `symbols`.
    ///
    /// Each chain costs a few bits, since its first byte has no context, so there is at most one for
    /// each KiB. A small alphabet has few queues, which are gathered as fast from fewer chains.
    pub fn suiting(length: usize, symbols: usize) -> Self {
        let useful = (12 * symbols).clamp(128, 512);
        Self::new(length, 1 << (length >> 10).clamp(FEWEST, useful).ilog2())
    }

    /// The number of `chains` is a power of two from 8 to 1024.
    pub fn new(length: usize, chains: usize) -> Self {
        Self { chains, turns: length / chains, longer: length % chains }
    }

    pub fn write(self, header: &mut BitWriter) {
        header.put((self.chains / FEWEST).ilog2(), COUNT_BITS);
    }

    pub fn read(header: &mut BitReader, length: usize) -> Self {
        Self::new(length, FEWEST << header.get(COUNT_BITS))
    }

    pub fn chain(self, chain: usize) -> Range<usize> {
        self.start(chain)..self.start(chain + 1)
    }

    fn start(self, chain: usize) -> usize {
        chain * self.turns + chain.min(self.longer)
    }
}

pub(super) fn interleave(data: &[u8], cut: Cut, out: &mut [u8], kernel: Kernel) {
    let (out, last_turn) = out.split_at_mut(cut.chains * cut.turns);
    for (chain, byte) in last_turn.iter_mut().enumerate() {
        *byte = data[cut.start(chain) + cut.turns];
    }
    let (width, mut square) = (cut.chains.min(SIDE), Square::new());
    kernel.vectorise(
        #[inline(always)]
        || {
            for first_chain in (0..cut.chains).step_by(SIDE) {
                for (first, rows) in (0..).step_by(SIDE).zip(out.chunks_mut(SIDE * cut.chains)) {
                    let turns = SIDE.min(cut.turns - first);
                    for (chain, line) in (first_chain..).zip(square.lines(width, SIDE)) {
                        let bytes = &data[cut.start(chain) + first..][..turns];
                        prefetch(bytes, 2 * SIDE);
                        copy_line(bytes, &mut line[..turns]);
                    }
                    let lines = square.transposed(width, SIDE);
                    for turn in 0..turns {
                        let row = &mut rows[turn * cut.chains + first_chain..][..width];
                        copy_line(&lines[turn * width..][..width], row);
                    }
                }
            }
        },
    );
}

/// Undoes [`interleave`] a tile at a time. `fill` gets a turn of contexts, and writes the
/// interleaved bytes that follow them.
pub(super) fn separate(
    cut: Cut,
    out: &mut [u8],
    pool: &mut Pool,
    kernel: Kernel,
    mut fill: impl FnMut(&mut [u8]),
) {
    let room = cut.chains * (1 + SIDE.min(cut.turns + 1));
    let (mut scratch, mut square) = (pool.take(room + SIDE), Square::new());
    let aligned = scratch.as_ptr().addr().wrapping_neg() % SIDE;
    let tile = &mut scratch[aligned..][..room];
    tile[..cut.chains].fill(0);
    for first in (0..cut.turns).step_by(SIDE) {
        let length = cut.chains * SIDE.min(cut.turns - first);
        fill(&mut tile[..cut.chains + length]);
        separate_tile(&tile[cut.chains..][..length], cut, &mut out[first..], &mut square, kernel);
        tile.copy_within(length..length + cut.chains, 0);
    }
    fill(&mut tile[..cut.chains + cut.longer]);
    for (chain, &byte) in tile[cut.chains..][..cut.longer].iter().enumerate() {
        out[cut.start(chain) + cut.turns] = byte;
    }
    pool.give_back(scratch);
}

fn separate_tile(tile: &[u8], cut: Cut, out: &mut [u8], square: &mut Square, kernel: Kernel) {
    let (width, turns) = (cut.chains.min(SIDE), tile.len() / cut.chains);
    kernel.vectorise(
        #[inline(always)]
        || {
            for first_chain in (0..cut.chains).step_by(SIDE) {
                for (turn, line) in square.lines(turns, width).enumerate() {
                    copy_line(&tile[turn * cut.chains + first_chain..][..width], line);
                }
                let lines = square.transposed(SIDE, width);
                for (chain, line) in (first_chain..).zip(lines.as_chunks::<SIDE>().0) {
                    let bytes = &mut out[cut.start(chain)..][..turns];
                    prefetch(bytes, 2 * SIDE - 1);
                    copy_line(&line[..turns], bytes);
                }
            }
        },
    );
}

/// A copy that needs no call at the usual lengths.
#[inline(always)]
fn copy_line(from: &[u8], to: &mut [u8]) {
    match to.len() {
        SIDE => to.copy_from_slice(&from[..SIDE]),
        FEWEST => to.copy_from_slice(&from[..FEWEST]),
        _ => to.copy_from_slice(from),
    }
}

/// A matrix of bytes, and room to transpose it.
#[repr(align(64))]
struct Square([[u8; SIDE * SIDE]; 2]);

impl Square {
    fn new() -> Self {
        Self([[0; SIDE * SIDE]; 2])
    }

    #[inline(always)]
    fn lines(&mut self, count: usize, length: usize) -> impl Iterator<Item = &mut [u8]> {
        self.0[0][..count * length].chunks_mut(length)
    }

    /// The transpose of `count` lines, which is a power of two.
    ///
    /// A riffle of the two halves moves the top bit of each byte's place to the bottom, and is an
    /// instruction on every vector unit.
    #[inline(always)]
    fn transposed(&mut self, count: usize, length: usize) -> &[u8] {
        let [from, to] = &mut self.0;
        let (mut from, mut to) = (&mut from[..count * length], &mut to[..count * length]);
        for _ in 0..count.ilog2() {
            let (low, high) = from.as_chunks::<SIDE>().0.split_at(from.len() / SIDE / 2);
            for (pair, (&low, &high)) in to.as_chunks_mut().0.iter_mut().zip(low.iter().zip(high)) {
                let mut riffled = [0; 2 * SIDE];
                for at in 0..SIDE {
                    (riffled[2 * at], riffled[2 * at + 1]) = (low[at], high[at]);
                }
                *pair = riffled;
            }
            swap(&mut from, &mut to);
        }
        from
    }
}
