//! The thresholds that the planner and several families of models share, each with its reason.

use std::ops::RangeInclusive;

/// The price of time on top of a search, where a level is meant to keep up with zstd. Contexts must
/// then save a sixth, which they do on regular records and never on prose or programs.
pub const HURRIED_PRICE: u64 = 51;
/// A second try must hope to save a bit in so many bytes, however small the first came out. That
/// spares repetitive data the slow models, and leaves it smaller than xz can make anything.
pub const BYTES_PER_RETRY_BIT: usize = 1024;
/// In a block up to this long, a trial or a second try takes as long as the search. Its offsets are
/// cheap enough for matches of four bytes.
pub const LONGEST_SMALL_BLOCK: usize = 64 << 10;
/// Up to this length, people compare the size with gzip's, and beyond it the speed with zstd's.
pub const LONGEST_UNPRESSED: usize = 32 << 10;
/// A sample is one byte in this many, so that all bids together take a few per cent of the time.
pub const SAMPLE_SHARE: usize = 32;
/// A hurried input, or a level that races, looks only for large gains, which a quarter of that shows.
pub const HURRIED_SAMPLE_SHARE: usize = 128;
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
/// levels 1 to 3, so that the higher levels see the very pieces that those see.
pub const LONGEST_PIECE: usize = 1 << 20;
/// Fields in fields in a dictionary in fields, as in VCF, lie above this depth.
pub const DEEPEST_COLUMN: usize = 7;
/// Shorter streams cannot repay the tables of contexts.
pub const SHORTEST_FOR_CONTEXTS: usize = 2 << 10;
/// Clustering takes as long as coding this many bytes, which a hurried stream cannot afford.
pub const SHORTEST_FOR_HURRIED_CONTEXTS: usize = 16 << 10;
/// Data that takes more eighths of a bit than this for each byte is most often noise.
pub const DENSE_EIGHTHS: u64 = 60;
/// With no more symbols than this, as in genomes, short repeats abound though no anchor recurs.
pub const FEW_SYMBOLS: usize = 24;
/// Enough to tell text, and its entropy to a quarter of a bit.
pub const HABITS_SAMPLE: usize = 2 << 10;
/// Text has at most one control byte in so many, and an archive of mostly text one in the second.
pub const TEXT_SHARE: usize = 128;
pub const MIXED_SHARE: usize = 20;
