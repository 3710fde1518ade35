//! The order in which bytes are coded when the context is the byte before.
//!
//! Each byte that is decoded then waits on the last. The data is therefore cut into chains that
//! take turns, so that the contexts of a whole turn are known at once. The bytes pass between the
//! two orders in tiles of whole turns, which stay in the cache.

use std::ops::Range;

use crate::arch::baseline::prefetch;
use crate::arch::{Contexts, Kernel, LINE, Lines, SIDE};
use crate::budget::Budget;
use crate::error::Result;
use crate::pool::Pool;

/// The bytes in a tile, unless its chains would have less than a line each.
const TILE: usize = 32 << 10;
/// The most that [`Cut::separate`] takes, which is for 1,024 chains.
pub(super) const MOST_ROOM: usize = 1024 * (1 + LINE) + SIDE + LINE;

/// How data is cut into chains.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    chains: usize,
    /// The turns in which every chain has a byte.
    turns: usize,
    /// So many of the first chains have one byte more.
    longer: usize,
}

impl Cut {
    /// The number of `chains` is a power of two.
    pub fn new(length: usize, chains: usize) -> Self {
        Self { chains, turns: length / chains, longer: length % chains }
    }

    pub fn chain(self, chain: usize) -> Range<usize> {
        self.start(chain)..self.start(chain + 1)
    }

    fn start(self, chain: usize) -> usize {
        chain * self.turns + chain.min(self.longer)
    }

    /// The turns of each tile.
    fn tiles(self) -> impl DoubleEndedIterator<Item = Range<usize>> {
        (0..self.turns)
            .step_by(self.height())
            .map(move |first| first..self.turns.min(first + self.height()))
    }

    fn height(self) -> usize {
        (TILE / self.chains).min(self.turns.next_multiple_of(LINE)).max(LINE)
    }

    /// The bytes for a turn of contexts, a tile, and what its last row spills if the chains are few.
    fn room(self) -> usize {
        self.chains * (1 + self.height()) + SIDE
    }

    /// Gives `visit` contexts and as many bytes, a tile at a time, from the last to the first.
    pub fn interleave_backwards(
        self,
        data: &[u8],
        pool: &mut Pool,
        kernel: Kernel,
        mut visit: impl FnMut(&[u8], &[u8]),
    ) {
        let mut tile = pool.take(self.room());
        let turn_before = |turn: usize, row: &mut [u8]| {
            for (chain, byte) in row.iter_mut().enumerate() {
                *byte = turn.checked_sub(1).map_or(0, |turn| data[self.start(chain) + turn]);
            }
        };
        let (contexts, bytes) = tile[..2 * self.longer].split_at_mut(self.longer);
        turn_before(self.turns, contexts);
        turn_before(self.turns + 1, bytes);
        visit(contexts, bytes);
        for turns in self.tiles().rev() {
            let (length, (contexts, rows)) =
                (self.chains * turns.len(), tile.split_at_mut(self.chains));
            kernel.vectorise(
                #[inline(always)]
                || self.read_tile(data, turns.clone(), rows, kernel),
            );
            turn_before(turns.start, contexts);
            visit(&tile[..length], &tile[self.chains..][..length]);
        }
        pool.give_back(tile);
    }

    /// Fills `out` a tile at a time. `fill` gets a turn of contexts, and writes what follows them.
    pub fn separate(
        self,
        out: &mut [u8],
        budget: &mut Budget,
        kernel: Kernel,
        mut fill: impl FnMut(Contexts, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let mut scratch = budget.take(self.room() + LINE)?;
        let aligned = scratch.as_ptr().addr().wrapping_neg() % LINE;
        let (tile, behind) = (&mut scratch[aligned..], Contexts::Behind(self.chains));
        tile[..self.chains].fill(0);
        for turns in self.tiles() {
            let length = self.chains * turns.len();
            fill(behind, &mut tile[..self.chains + length])?;
            kernel.vectorise(
                #[inline(always)]
                || self.write_tile(&tile[self.chains..], turns, out, kernel),
            );
            tile.copy_within(length..length + self.chains, 0);
        }
        fill(behind, &mut tile[..self.chains + self.longer])?;
        for (chain, &byte) in tile[self.chains..][..self.longer].iter().enumerate() {
            out[self.start(chain) + self.turns] = byte;
        }
        budget.give_back(scratch);
        Ok(())
    }

    /// Chains often lie a power of two apart, where they would push each other out of the cache. A
    /// whole line of each is therefore copied at once.
    #[inline(always)]
    fn read_tile(self, data: &[u8], turns: Range<usize>, rows: &mut [u8], kernel: Kernel) {
        let (mut lines, ahead) = (Lines([[0; LINE]; SIDE]), self.height().wrapping_neg());
        for first_chain in (0..self.chains).step_by(SIDE) {
            for first in turns.clone().step_by(LINE) {
                for (chain, line) in (first_chain..self.chains).zip(&mut lines.0) {
                    let bytes = &data[self.start(chain) + first..][..LINE.min(turns.end - first)];
                    prefetch(bytes, ahead);
                    copy_line(bytes, &mut line[..bytes.len()]);
                }
                let rows = &mut rows[(first - turns.start) * self.chains + first_chain..];
                kernel.loops().to_rows(&lines, rows, self.chains);
            }
        }
    }

    #[inline(always)]
    fn write_tile(self, rows: &[u8], turns: Range<usize>, out: &mut [u8], kernel: Kernel) {
        let (mut lines, ahead) = (Lines([[0; LINE]; SIDE]), self.height() + LINE - 1);
        for first_chain in (0..self.chains).step_by(SIDE) {
            for first in turns.clone().step_by(LINE) {
                let rows = &rows[(first - turns.start) * self.chains + first_chain..];
                kernel.loops().to_lines(rows, self.chains, &mut lines);
                for (chain, line) in (first_chain..self.chains).zip(&lines.0) {
                    let bytes =
                        &mut out[self.start(chain) + first..][..LINE.min(turns.end - first)];
                    prefetch(bytes, ahead);
                    copy_line(&line[..bytes.len()], bytes);
                }
            }
        }
    }
}

/// A copy that needs no call at the usual length.
#[inline(always)]
fn copy_line(from: &[u8], to: &mut [u8]) {
    match to.first_chunk_mut::<LINE>().zip(from.first_chunk()) {
        Some((to, from)) => *to = *from,
        None => to.copy_from_slice(from),
    }
}
