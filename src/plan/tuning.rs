//! Every threshold of the planner and of the models' bids, with its reason.

use std::ops::RangeInclusive;

// Time. A unit is about what splitting a byte into planes and joining it again takes. At the usual
// price of 1, each must save a 4096th of the size.

pub const PLANES_TIME: u64 = 1;
pub const PACK_TIME: u64 = 2;
pub const RUNS_TIME: u64 = 2;
pub const MATCHES_TIME: u64 = 8;
/// Counting pairs, and coding from many tables, take twice as long as one table does.
pub const CONTEXTS_TIME: u64 = 16;
/// The price of time on top of a search, where a level is meant to keep up with zstd. Contexts must
/// then save a sixth, which they do on regular records and never on prose or programs.
pub const HURRIED_PRICE: u64 = 51;

/// In a block up to this long, a trial or a second try takes as long as the search. Its offsets are
/// cheap enough for matches of four bytes.
pub const LONGEST_SMALL_BLOCK: usize = 64 << 10;
/// Up to this length, people compare the size with gzip's, and beyond it the speed with zstd's.
pub const LONGEST_UNPRESSED: usize = 32 << 10;

// Samples.

/// A sample is one byte in this many, so that all bids together take a few per cent of the time.
pub const SAMPLE_SHARE: usize = 32;
/// A hurried input looks only for large gains, which a quarter of that shows.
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
/// The share by which a size may be wrong though every byte was counted: tables are not yet made.
pub const COUNTING_ERROR: u64 = 256;

// Plain bytes.

/// The bytes of a sample that get a table of their own, to see what segments might gain. Fewer
/// would flatter them.
pub const LOCAL_SAMPLE: usize = 1 << 10;
/// The shortest segment that is looked for is an eighth of a stream, within these bounds. Finer
/// ones gain under half a per cent, and only the utmost effort has time for them.
pub const SEGMENT_SIZES: RangeInclusive<usize> = 2 << 10..=16 << 10;
pub const FINEST_SEGMENT: usize = 1 << 10;
/// A table takes as long to build as thousands of bytes to decode, so it must save a bit for each
/// so many bytes of its stream, up to [`MOST_TABLE_TOLL`].
pub const BYTES_PER_TOLL_BIT: usize = 2048;
pub const MOST_TABLE_TOLL: u64 = 128;
/// Counting noise takes longer than all else that is done to it. A long stream that looks like
/// noise is stored if so many bytes of each page would shrink by less than [`NOISE_SHARE`].
pub const SHORTEST_FOR_SKIMMING: usize = 128 << 10;
pub const SKIMMED_BYTES: usize = 256;
/// It is prime, so that no period in the data lines up with it.
pub const SKIMMED_PAGE: usize = 4093;
pub const NOISE_SHARE: u64 = 256;

// Parts.

/// The longest stretch that is planned as one. It stays in a core's cache, and is the block of
/// levels 1 to 3, so that the higher levels see the very pieces that those see.
pub const LONGEST_PIECE: usize = 1 << 20;
/// The bytes that are taken to hold one kind of data.
pub const PROBE: usize = 256 << 10;

// Planes.

/// Shorter data cannot repay a table for each plane.
pub const SHORTEST_FOR_PLANES: usize = 256;
/// Up to this length, a guess at the shape takes as long as coding. It is made only if bytes an
/// element apart are closer than unrelated ones, by [`CLOSENESS_SHARE`].
pub const LONGEST_UNGUESSED: usize = 2 << 10;
pub const CLOSENESS_SHARE: u32 = 12;
/// The bits that a more elaborate shape must save on a guess, however cheap that is: a table's.
pub const LEAST_GAIN: u64 = 64;
/// A plane that takes so many quarters of a bit for each byte is noise.
pub const NOISE_QUARTERS: u64 = 31;

// Contexts.

/// Shorter streams cannot repay the tables of contexts.
pub const SHORTEST_FOR_CONTEXTS: usize = 2 << 10;
/// Clustering takes as long as coding this many bytes, which a hurried stream cannot afford.
pub const SHORTEST_FOR_HURRIED_CONTEXTS: usize = 16 << 10;
/// Data that takes more eighths of a bit than this for each byte is most often noise.
pub const DENSE_EIGHTHS: u64 = 60;
/// More lanes make contexts no faster, and each costs about four bytes.
pub const MOST_CHAINS: usize = 128;
/// So many tables of 16 KiB fit a core's own cache.
pub const CACHED_TABLES: usize = 16;
/// The share of the size that may go on halving more tables than that, which then decode about a
/// tenth faster. Halving them again costs three times as much.
pub const SMALLER_TABLES_SHARE: u64 = 256;
/// The bits that a cluster must save, for the time that its table takes.
pub const CLUSTER_TOLL: u64 = 16;
/// While there are few clusters, a context of this many bytes pays only half for a table of its own,
/// since others are likely to join it. That gains up to 1.5% on images.
pub const SHORTEST_FOUNDER: usize = 512;
/// The share by which tables that change along their queues may well beat the count.
pub const QUEUES_ERROR: u64 = 128;
/// How often the utmost effort lets each context move to a better cluster. A third time gains nothing.
pub const REFINEMENTS: usize = 2;

// Runs.

/// Runs never win unless one byte in this many repeats the one before.
pub const REPEATING_SHARE: usize = 3;

// Matches.

/// Shorter blocks cannot repay a node's header.
pub const SHORTEST_FOR_MATCHES: usize = 24;
/// A block up to this long has few candidates, all in the cache, so it can afford a harder search.
pub const LONGEST_SHORT_BLOCK: usize = 256 << 10;
/// Shorter blocks are searched in less time than a survey and a trial take.
pub const SHORTEST_FOR_SURVEY: usize = 32 << 10;
/// The bytes that are searched or passed over together.
pub const SPAN: usize = 512 << 10;
/// The bytes of a span on which a search is tried. In fewer, prose has too few repeats to show.
pub const SEARCH_TRIAL: usize = 16 << 10;
/// What numbers gain from contexts beyond what a trial of planes shows, as a share.
pub const NUMBERS_BONUS: u64 = 32;
/// With no more symbols than this, as in genomes, short repeats abound though no anchor recurs.
pub const FEW_SYMBOLS: usize = 24;
/// A repeat this long is taken as the survey found it, since a search may not reach so far back.
/// The exhaustive search reaches everywhere, and is spared only the longest.
pub const TAKEN_AS_FOUND: [usize; 2] = [4 << 10, 64 << 10];
/// The fewest literals, passed over by the search, that repay a node of their own.
pub const SHORTEST_STRETCH: usize = 16 << 10;
/// The least that three streams spend on headers and states, in bits.
pub const STREAMS_OVERHEAD: u64 = 24 * 8;
/// Fewer sequences do not repay three tables. One with a recent offset counts so many times more,
/// since fixed codes spell it out.
pub const FEWEST_FOR_TABLES: usize = 192;
pub const RECENT_WEIGHT: usize = 12;
/// A lighter search is expected to be larger by this share.
pub const LIGHTER_SEARCH_LOSS: u64 = 16;
/// Codes follow a pattern if a model saves this share of them. In prose and programs it is a tenth.
pub const PATTERN_SHARE: u64 = 4;
/// Luck with a pattern is worth up to a bit for so many bytes, so it matters only where the bytes
/// shrink eightfold.
pub const LUCKY_BYTES: u64 = 16;

// The habits of a search.

/// A block this short has matches for fixed codes, and is parsed in little more time than sampled.
pub const LONGEST_TINY_BLOCK: usize = 8 << 10;
/// Enough to tell text, and its entropy to a quarter of a bit.
pub const HABITS_SAMPLE: usize = 2 << 10;
/// Text has at most one control byte in so many, and an archive of mostly text one in the second.
pub const TEXT_SHARE: usize = 128;
pub const MIXED_SHARE: usize = 20;
/// A key with fewer bits of entropy recurs by chance in a long block, and crowds out true matches.
pub const KEY_BITS: usize = 27;
