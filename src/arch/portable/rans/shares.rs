//! An encoder's tables: each symbol's share of the slots, in one word.
//!
//! A share has the symbol's first slot in its high half, and its frequency in its low half.

use crate::arch::portable::count::Pair;
use crate::symbols::Table;

#[inline(always)]
pub fn shares(table: &Table) -> [u32; 256] {
    let mut shares = [0; 256];
    for ((share, &start), &frequency) in
        shares.iter_mut().zip(&table.starts).zip(&table.frequencies)
    {
        *share = u32::from(start) << 16 | u32::from(frequency);
    }
    shares
}

/// The share of each byte in each context. Only the rows that are set are ever touched.
pub struct PairShares(Box<[u32; 1 << 16]>);

impl Default for PairShares {
    fn default() -> Self {
        Self(vec![0; 1 << 16].try_into().expect("it has that length"))
    }
}

impl PairShares {
    /// Gives `table` to each of the `contexts`.
    pub fn set(&mut self, contexts: &[u8], table: &Table) {
        let (shares, rows) = (shares(table), self.0.as_chunks_mut().0);
        contexts.iter().for_each(|&context| rows[usize::from(context)] = shares);
    }

    #[inline(always)]
    pub(in crate::arch) fn look_up(&self) -> impl Fn(Pair) -> u32 {
        let shares = &*self.0;
        move |pair| shares[usize::from(u16::from_le_bytes(pair))]
    }
}
