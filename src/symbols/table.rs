//! The frequencies that a segment is coded with.

use std::ops::Range;

use super::ByteSet;
use crate::error::{Error, Result};

/// Bits of precision in a frequency.
pub(crate) const PRECISION: u32 = 12;
/// What the frequencies of a table sum to.
pub const TOTAL: u32 = 1 << PRECISION;

/// Frequencies for the 256 byte values, which sum to [`TOTAL`].
///
/// Each symbol owns as many of the 4096 slots as its frequency, in order of value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub(crate) frequencies: [u16; 256],
    /// Each symbol's first slot.
    pub(crate) starts: [u16; 256],
    pub(crate) present: ByteSet,
}

impl Table {
    /// A table from the frequencies of the symbols from 0 up; those left out are absent.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTable`] if there are over 256 frequencies, if they do not sum to
    /// [`TOTAL`], or if one symbol has it all, which needs no coder.
    pub fn new(frequencies: &[u32]) -> Result<Self> {
        let invalid = |reason| Err(Error::InvalidTable { reason });
        if frequencies.len() > 256 {
            return invalid("there are more than 256 frequencies");
        }
        if frequencies.iter().map(|&f| u64::from(f)).sum::<u64>() != u64::from(TOTAL) {
            return invalid("the frequencies do not sum to 4096");
        }
        if frequencies.contains(&TOTAL) {
            return invalid("only one symbol is present");
        }
        let mut table = Self::EMPTY;
        let present = (0..=u8::MAX).zip(frequencies).filter(|&(_, &frequency)| frequency > 0);
        table.fill(present.map(|(symbol, &frequency)| (symbol, frequency)));
        Ok(table)
    }

    /// No symbols yet, and so not fit to code with.
    pub(crate) const EMPTY: Self =
        Self { frequencies: [0; 256], starts: [0; 256], present: ByteSet::EMPTY };

    /// Replaces the symbols with others in ascending order, whose frequencies are above zero
    /// and sum to [`TOTAL`].
    #[inline(always)]
    pub(crate) fn fill(&mut self, symbols: impl Iterator<Item = (u8, u32)>) {
        (self.frequencies, self.starts) = ([0; 256], [0; 256]);
        let mut next = 0;
        for (symbol, frequency) in symbols {
            self.frequencies[usize::from(symbol)] = frequency as u16;
            self.starts[usize::from(symbol)] = next;
            next += frequency as u16;
        }
        assert_eq!(u32::from(next), TOTAL);
        self.present = ByteSet::of_nonzero(&self.frequencies);
    }

    /// The frequency of each byte value.
    pub fn frequencies(&self) -> [u32; 256] {
        self.frequencies.map(u32::from)
    }

    /// Each present symbol with its slots.
    #[inline(always)]
    pub(crate) fn slots(&self) -> impl Iterator<Item = (u8, Range<usize>)> {
        self.present.iter().map(|symbol| {
            let start = usize::from(self.starts[usize::from(symbol)]);
            (symbol, start..start + usize::from(self.frequencies[usize::from(symbol)]))
        })
    }
}
