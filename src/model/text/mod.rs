//! Models that split text into columns, and turn those into numbers.

pub(super) mod dictionary;
pub(super) mod digits;
pub(super) mod fields;
pub(super) mod lines;
pub(super) mod radix;
pub(super) mod spelling;

/// Fewer values show nothing of their column.
const FEWEST_LINES: usize = 24;
/// The syntax is told from a few lines at each of so many places, which cover so many bytes.
const SNIFFED_PLACES: usize = 8;
const SNIFFED_LINES: usize = 8;
const SNIFFED_BYTES: usize = 512;
/// A column is numbers if at most one line in so many is not.
const WORDY_SHARE: usize = 4;
