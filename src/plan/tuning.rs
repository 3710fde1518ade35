//! The thresholds that the planner and several families of models share, each with its reason.

use std::ops::RangeInclusive;

/// A second try must hope to save a bit in so many bytes, however small the first came out. That
/// spares repetitive data the slow models, and leaves it smaller than xz can make anything.
pub const BYTES_PER_RETRY_BIT: usize = 1024;
/// In a block up to this long, a trial or a second try takes as long as the search. Its offsets are
/// cheap enough for matches of four bytes.
pub const LONGEST_SMALL_BLOCK: usize = 64 << 10;
/// Less cannot fill a table for each of eight planes, and more changes no choice.
pub const SAMPLE_SIZES: RangeInclusive<usize> = 4 << 10..=16 << 10;
/// Enough to meet any stretch of data that is large enough to change a choice.
pub const SLICES: usize = 16;
/// By chance alone, a sample's bits may be wrong by so many times their square root: two standard
/// deviations, since a byte's cost varies by about two bits.
pub const SAMPLING_ERROR: u64 = 4;
/// The share by which one shape must beat another on a few kilobytes, for that not to be chance.
pub const GUESSING_ERROR: u64 = 64;
/// The longest stretch that is planned as one. It stays in a core's cache, and is the block of
/// levels 1 and 2, so that the higher levels see the very pieces that those see.
pub const LONGEST_PIECE: usize = 1 << 20;
/// Fields in fields in a dictionary in fields, as in VCF, lie above this depth.
pub const DEEPEST_COLUMN: usize = 7;
