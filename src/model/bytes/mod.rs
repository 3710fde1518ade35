//! Models that take each byte for a symbol: by itself, in its context, or in runs.

pub(super) mod contexts;
pub(super) mod pack;
pub(super) mod parts;
pub(super) mod plain;
pub(super) mod regions;
pub(super) mod runs;

/// The share by which a size may be wrong though every byte was counted: tables are not yet made.
const COUNTING_ERROR: u64 = 256;
/// Counting noise takes longer than all else that is done to it. A long stream that looks like
/// noise is stored if so many bytes of each page would shrink by less than [`NOISE_SHARE`].
const SHORTEST_FOR_SKIMMING: usize = 128 << 10;
const SKIMMED_BYTES: usize = 256;
