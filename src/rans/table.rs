//! The frequencies that a segment is coded with.

use std::ops::Range;

use super::TOTAL;
use crate::error::{Error, Result};

/// Frequencies for the 256 byte values, which sum to [`TOTAL`].
///
/// Each symbol owns as many of the 4096 slots as its frequency, in order of value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub(super) frequencies: [u16; 256],
    /// Each symbol's first slot.
    pub(super) starts: [u16; 256],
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
        let mut table = Self { frequencies: [0; 256], starts: [0; 256] };
        let mut next = 0;
        for (symbol, &frequency) in frequencies.iter().enumerate() {
            (table.frequencies[symbol], table.starts[symbol]) = (frequency as u16, next);
            next += frequency as u16;
        }
        Ok(table)
    }

    /// The frequency of each byte value.
    pub fn frequencies(&self) -> [u32; 256] {
        self.frequencies.map(u32::from)
    }

    /// Each present symbol with its slots.
    pub(super) fn slots(&self) -> impl Iterator<Item = (u8, Range<usize>)> {
        let ranges = self
            .starts
            .iter()
            .zip(&self.frequencies)
            .map(|(&start, &frequency)| start.into()..usize::from(start + frequency));
        (0..=u8::MAX).zip(ranges).filter(|(_, slots)| !slots.is_empty())
    }
}
