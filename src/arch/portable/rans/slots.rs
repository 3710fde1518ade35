//! A decoder's table: what it needs to know of each slot, in one word.
//!
//! From the top, an entry has 12 bits of frequency, 12 of the slot's place among its symbol's, and
//! the symbol. A short segment's frequencies tend to be multiples of a power of two, and then one
//! entry stands for that many slots, which makes the table far quicker to build.

use crate::symbols::{TOTAL, Table};

/// Entries that are written at a time, however few a symbol has, so that most need no branch.
const RUN: usize = 16;

#[repr(align(64))]
pub struct Slots {
    entries: [u32; TOTAL as usize + RUN],
    /// The logarithm of the slots that share an entry.
    coarseness: u32,
}

impl Slots {
    #[inline(always)]
    pub fn empty() -> Self {
        Self { entries: [0; TOTAL as usize + RUN], coarseness: 0 }
    }

    /// Makes an entry for each slot, which [`Self::fine`] reads.
    #[inline(always)]
    pub fn fill_finely(&mut self, table: &Table) {
        self.fill(table, 0);
    }

    /// Makes as few entries as the frequencies allow, which [`Self::coarse`] reads.
    #[inline(always)]
    pub fn fill_coarsely(&mut self, table: &Table) {
        self.fill(table, table.frequencies.iter().fold(0, |any, f| any | f).trailing_zeros());
    }

    #[inline(always)]
    fn fill(&mut self, table: &Table, coarseness: u32) {
        self.coarseness = coarseness;
        let step = 1 << 8 << coarseness;
        let mut places = [0; RUN];
        places.iter_mut().zip(0..).for_each(|(place, at)| *place = at * step);
        for (symbol, slots) in table.slots() {
            let mut first = (slots.len() as u32) << 20 | u32::from(symbol);
            let mut at = slots.start >> coarseness;
            loop {
                let run = self.entries[at..].first_chunk_mut::<RUN>().expect("a run is spare");
                run.iter_mut()
                    .zip(places)
                    .for_each(|(entry, place)| *entry = first.wrapping_add(place));
                (at, first) = (at + RUN, first.wrapping_add(RUN as u32 * step));
                if at >= slots.end >> coarseness {
                    break;
                }
            }
        }
    }

    /// The entry for the slot of `state`.
    #[inline(always)]
    pub fn fine(&self, state: u32) -> u32 {
        self.entries[(state % TOTAL) as usize]
    }

    /// The entry for the slot of `state`.
    #[inline(always)]
    pub fn coarse(&self, state: u32) -> u32 {
        let within = state & ((1 << self.coarseness) - 1);
        self.entries[((state % TOTAL) >> self.coarseness) as usize] | within << 8
    }
}
