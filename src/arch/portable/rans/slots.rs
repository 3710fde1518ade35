//! A decoder's tables: what it needs to know of each slot, in one word.
//!
//! From the top, an entry has 12 bits for the first slot of its symbol, the symbol, and 12 bits for
//! the gap: the slots that other symbols own. Where all frequencies are multiples of a power of two,
//! one entry can stand for that many slots, which makes a table smaller and quicker to build.

use crate::symbols::{TOTAL, Table};

/// In the CPU's byte order. Bytes, so that any scratch buffer can hold a table.
pub type Entry = [u8; 4];

/// Entries that are written at a time, however few a symbol has, so that most need no branch.
pub(super) const RUN: usize = 16;

/// The entry of each symbol, in order.
#[inline(always)]
pub(super) fn entries_of(table: &Table) -> impl Iterator<Item = u32> {
    table.slots().map(|(symbol, slots)| {
        (slots.start as u32) << 20 | u32::from(symbol) << 12 | (TOTAL - slots.len() as u32)
    })
}

/// The logarithm of the most slots that can share an entry.
#[inline(always)]
pub(super) fn coarseness_of(table: &Table) -> u32 {
    table.frequencies.iter().fold(0, |any, frequency| any | frequency).trailing_zeros()
}

/// Writes an entry for every `2^coarseness` slots, and scribbles on a [`RUN`] after them.
#[inline(always)]
pub(super) fn fill(entries: &mut [Entry], symbols: impl Iterator<Item = u32>, coarseness: u32) {
    for entry in symbols {
        let (start, gap) = ((entry >> 20) as usize, (entry % TOTAL) as usize);
        let (mut at, end) = (start >> coarseness, (start + TOTAL as usize - gap) >> coarseness);
        loop {
            *entries[at..].first_chunk_mut().expect("a run is spare") = [entry.to_ne_bytes(); RUN];
            at += RUN;
            if at >= end {
                break;
            }
        }
    }
}

/// The room for a table of any coarseness, and for one that is quicker to clear.
pub const ALL: usize = TOTAL as usize + RUN;
pub const FEW: usize = TOTAL as usize / 4 + RUN;

/// The entries of one table.
#[repr(align(64))]
pub struct Slots<const ROOM: usize = ALL> {
    pub(in crate::arch) entries: [Entry; ROOM],
    /// The logarithm of the slots that share an entry.
    pub(in crate::arch) coarseness: u32,
}

impl<const ROOM: usize> Slots<ROOM> {
    #[inline(always)]
    pub fn empty() -> Self {
        Self { entries: [[0; 4]; ROOM], coarseness: 0 }
    }

    /// Makes an entry for each slot, which [`Self::fine`] reads.
    #[inline(always)]
    pub fn fill_finely(&mut self, table: &Table) {
        self.coarseness = 0;
        fill(&mut self.entries, entries_of(table), 0);
    }

    /// Makes as few entries as the frequencies allow, which [`Self::coarse`] reads.
    #[inline(always)]
    pub fn fill_coarsely(&mut self, table: &Table) {
        self.coarseness = coarseness_of(table);
        fill(&mut self.entries, entries_of(table), self.coarseness);
    }

    /// The entry for the slot of `state`.
    #[inline(always)]
    pub fn fine(&self, state: u32) -> u32 {
        u32::from_ne_bytes(self.entries[(state % TOTAL) as usize])
    }

    /// The entry for the slot of `state`.
    #[inline(always)]
    pub fn coarse(&self, state: u32) -> u32 {
        u32::from_ne_bytes(
            self.entries[((state % TOTAL) >> self.coarseness) as usize % (ROOM - RUN)],
        )
    }
}
