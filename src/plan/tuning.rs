//! Every threshold of the planner and of the models' bids, with its reason.

use std::ops::RangeInclusive;

// Time. A unit is about what splitting a byte into planes and joining it again takes. At the usual
// price of 1, each must save a 4096th of the size.

pub const PLANES_TIME: u64 = 1;
pub const PACK_TIME: u64 = 2;
pub const RUNS_TIME: u64 = 2;
pub const RECORDS_TIME: u64 = 16;
pub const COARSE_TIME: u64 = 4;
pub const GRID_TIME: u64 = 2;
pub const WAVE_TIME: u64 = 4;
pub const BUCKETS_TIME: u64 = 4;
pub const MATCHES_TIME: u64 = 8;
pub const SORTED_TIME: u64 = 64;
/// Counting pairs, and coding from many tables, take twice as long as one table does.
pub const CONTEXTS_TIME: u64 = 16;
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

// Samples.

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

// Records.

/// Shorter data takes less time to code than to look at, and cannot repay a node for each field.
pub const SHORTEST_FOR_RECORDS: usize = 4 << 10;
/// Looking takes time in proportion, and longer records are rare.
pub const LONGEST_RECORD: usize = 256;
/// Cutting a longer one would take more time than all else that is done to a pressed block.
pub const LONGEST_PRESSED_RECORD: usize = 16;
/// A field's table needs so many numbers.
pub const FEWEST_RECORDS: usize = 128;
/// The size of a record is judged by a window in so many bytes, and no more windows than show one
/// telling byte in eight.
pub const BYTES_PER_WINDOW: usize = 4 << 10;
pub const MOST_WINDOWS: usize = 32;
/// The channels of a record this short may look alike from afar.
pub const LONGEST_PIXEL: usize = 4;
/// Longer ones must keep this share of their likeness so many bytes on, which is past the page of a
/// database.
pub const STEP_SHARE: u32 = 8;
pub const STEP_REACH: usize = 10_000;
/// A change of records is looked for between so many stretches, if they are no shorter than this.
pub const MOST_PROBES: usize = 8;
pub const SHORTEST_PROBE: usize = 32 << 10;
/// By chance, a likeness may be wrong by so many times the square root of the bytes compared.
pub const LIKENESS_NOISE: u32 = 16;
/// The runs of numbers that are sampled over all the bytes of a record to cut it, and over all its
/// fields to price it. Either then takes about a millisecond at most.
pub const CUTTING_RUNS: usize = 256;
pub const PRICING_RUNS: usize = 256;
/// With fewer runs, a price may be wrong by a bit.
pub const FEWEST_RUNS: usize = 8;
/// A few cuts that come within this share of the cheapest get a closer look.
pub const CLOSE_SHARE: u64 = 8;
pub const MOST_RIVALS: usize = 2;
/// The share that twice the fields must save. A sample flatters them, and whole numbers gain more
/// from prediction.
pub const CHANNELS_SHARE: u64 = 24;
/// What a field must save on each record, in 256ths of a bit. It settles ties for the wider field,
/// and is about what a sample's price is wrong by.
pub const FIELD_TOLL: u64 = 64;
/// A field that seems to save less than this is noise.
pub const NOISE_MARGIN: u64 = 192;
/// What leaning on the field before must save, likewise.
pub const LEAST_LINK: u64 = 64;
/// The share that fields must save where planes could split the same bytes, as those are quicker.
pub const PLANES_SHARE: u64 = 32;
/// Spans whose trials differ by more than this share hold different numbers.
pub const DENSITY_SHARE: u64 = 4;
/// The longest row that is looked for is that of a photograph of 60 megapixels.
pub const LONGEST_ROW: usize = 10_000;
/// With fewer rows, the first two would cost what the rest gain.
pub const FEWEST_ROWS: usize = 4;
/// Every length of row is tried on a few windows, and the best candidates on many.
pub const ROUGH_WINDOWS: usize = 16;
pub const ROW_CANDIDATES: usize = 16;
pub const FINE_WINDOWS: usize = 192;

// Numbers.

/// The runs of 16 numbers in a sample. They give a price to about a twentieth of a bit.
pub const NUMBER_RUNS: usize = 64;
/// About the bits that the nodes of an array spend on headers, tables and states.
pub const NUMBERS_OVERHEAD: u64 = 48 * 8;
/// The shares by which the models further down the line may well beat a bid's simple prediction.
pub const RECORDS_ERROR: u64 = 6;
pub const COARSE_ERROR: u64 = 8;
pub const GRID_ERROR: u64 = 16;
pub const BUCKETS_ERROR: u64 = 32;
/// Buckets are as fine as lets at most one number in so many escape them.
pub const ESCAPING_SHARE: usize = 512;
/// The buckets in an octave: one for so many numbers, for the table's sake, up to a limit.
pub const NUMBERS_PER_BUCKET: usize = 1024;
pub const FINEST_BUCKETS: usize = 32;
/// A scale is for 8 numbers times 2 to this.
pub const SCALE_FRAME_CODE: u32 = 2;
/// The most numbers that share a filter. Sound changes about so fast.
pub const WAVE_FRAME: usize = 4096;
/// Fewer numbers cannot repay the weights of every chain.
pub const SHORTEST_FOR_FILTERS: usize = 4096;
/// Numbers that cost less, in 256ths of a bit, lose more by a filter's rounding than it gains.
pub const LEAST_PRICE_FOR_FILTERS: u64 = 512;
/// The share that a filter must save, since it takes as long to undo as all else.
pub const FILTER_SHARE: u64 = 64;
/// The longest filter below the utmost effort.
pub const USUAL_ORDER: usize = 16;
/// The stretches on which a filter is tried, and their numbers.
pub const WAVE_TRIALS: usize = 4;
pub const WAVE_TRIAL: usize = 1024;
/// About the bits of a weight, and what it must save besides on each number, in 4096ths of a bit.
pub const WEIGHT_BITS: u64 = 12;
pub const ORDER_TOLL: u64 = 24;

// Columns of text.

/// Shorter text cannot repay a node for each column.
pub const SHORTEST_TABLE: usize = 4 << 10;
pub const FEWEST_LINES: usize = 24;
/// Fields in fields in a dictionary in fields, as in VCF, lie above this depth.
pub const DEEPEST_COLUMN: usize = 7;
/// The syntax is told from a few lines at each of so many places, which cover so many bytes.
pub const SNIFFED_PLACES: usize = 8;
pub const SNIFFED_LINES: usize = 8;
pub const SNIFFED_BYTES: usize = 512;
/// Of a longer line, only this much is read.
pub const LONGEST_SNIFFED_LINE: usize = 4 << 10;
/// The most lines in a record.
pub const LONGEST_CYCLE: usize = 8;
/// The most fields of a log that come before its message.
pub const LONGEST_PREAMBLE: usize = 8;
/// Beyond so many fields a line may be a list, whose items share a column.
pub const FEWEST_FOR_LIST: usize = 32;
/// The numbers of a JSON array that get columns of their own: enough for a position or a box.
pub const LONGEST_TUPLE: usize = 6;
/// Longer words before `=` are no names of fields.
pub const LONGEST_NAME: usize = 32;
/// A quote that is not closed within so many bytes is taken for a letter.
pub const LONGEST_QUOTE: usize = 4 << 10;
/// A column must have about so many bytes, to repay its nodes and its time.
pub const BYTES_PER_COLUMN: usize = 2 << 10;
/// Words become part of a template when they have been seen so often.
pub const SIGHTINGS: u8 = 3;
/// The bytes that are split to learn how columns follow each other: a share, within bounds.
pub const REHEARSAL_SHARE: usize = 32;
pub const REHEARSAL_SIZES: RangeInclusive<usize> = 8 << 10..=64 << 10;
/// If more than this share of those fits no template, a search does better.
pub const STRAY_SHARE: usize = 5;
/// Links are looked for among the dearest columns, on their first values.
pub const MOST_LINKED: usize = 24;
pub const LINK_VALUES: usize = 400;
/// A link must save this share of its column, and a bit on so many values.
pub const LINK_SHARE: u32 = 8;
pub const VALUES_PER_LINK_BIT: u32 = 2;
/// What a byte of a new value is taken to cost.
pub const NEW_BYTE_BITS: u32 = 3;
/// A dictionary is sure to pay if it holds at most one line in so many: of words, and of numbers.
pub const LINES_PER_WORD: usize = 2;
pub const LINES_PER_NUMBER: usize = 8;
/// Rows repeat in their codes only if few of their items are new.
pub const LINES_PER_LIST_ITEM: usize = 64;
/// A line is named by how long ago it came, up to this, which is nearly all that a byte can say.
pub const RECENT_REACH: u32 = 250;
/// A column is numbers if at most one line in so many is not.
pub const WORDY_SHARE: usize = 4;
/// The ways in which one column's numbers may be written, each of which is tried in turn.
pub const MOST_FORMS: usize = 48;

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
/// The share of the size that may go on halving more tables than that, once or twice. Each time they
/// decode about a tenth faster.
pub const SMALLER_TABLES_SHARE: u64 = 256;
/// The bits that a cluster must save, for the time that its table takes.
pub const CLUSTER_TOLL: u64 = 16;
/// With no more contexts than this, as in text, a decoder mostly copies a table for each, so a further
/// cluster costs it little.
pub const FEW_CONTEXTS: usize = 128;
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
/// Runs of this mean length take next to no room however they are coded, and far less time as runs.
pub const LONG_RUN: usize = 128;
/// A shorter stream takes less time to code than two nodes do.
pub const SHORTEST_FOR_RUNS: usize = 1 << 10;

// Sorting.

/// Shorter data cannot repay the tables of ranks and lengths.
pub const SHORTEST_FOR_SORTING: usize = 2 << 10;
/// Each stretch on which sorting is tried is one byte in so many, within bounds. A trial then takes
/// a sixteenth of the time of the real thing.
pub const SORTING_TRIAL_SHARE: usize = 64;
pub const SORTING_TRIALS: RangeInclusive<usize> = 4 << 10..=64 << 10;
/// The share of a trial's gain that finer contexts, and the rest of the data, may well add.
pub const SORTING_ERROR: u64 = 28;
/// The share that distant repeats may well save besides, where a trial shrinks to nearly nothing.
pub const DISTANT_SHARE: u64 = 5;

// Machine code.

/// Shorter programs have too few calls to share their targets.
pub const SHORTEST_PROGRAM: usize = 8 << 10;
/// The distances of calls that are seldom mere small numbers, and that noise has once in 250 KiB.
pub const NEAR_CALLS: RangeInclusive<usize> = 256..=1 << 20;
/// So many of those in a sample earn a look at every byte. One slice of code has about as many.
pub const FEWEST_NEAR_CALLS: usize = 3;
/// The bytes that are taken to be all code or none. They hold some dozens of calls.
pub const CODE_PAGE: usize = 4 << 10;
/// A shared target saves about a byte and a half. That must repay a node, and a copy of the block.
pub const FEWEST_SHARED_TARGETS: usize = 16;
pub const BYTES_PER_SHARED_TARGET: usize = 8 << 10;

// Matches.

/// Shorter blocks cannot repay a node's header.
pub const SHORTEST_FOR_MATCHES: usize = 24;
/// A block up to this long has few candidates, all in the cache, so it can afford a harder search.
pub const LONGEST_SHORT_BLOCK: usize = 512 << 10;
/// The streams of fewer sequences are so small that the lanes and tables of a hurry would cost them
/// a per cent or more.
pub const FEWEST_FOR_HURRY: usize = 16 << 10;
/// Shorter blocks are searched in less time than a survey and a trial take.
pub const SHORTEST_FOR_SURVEY: usize = 32 << 10;
/// The buffers that numbers left behind would add to the search's own. Its literals need only one.
pub const MOST_KEPT_BESIDE_SEARCH: usize = 2 * LONGEST_PIECE;
/// The bytes that are searched or passed over together.
pub const SPAN: usize = 512 << 10;
/// The bytes of a span on which a search is tried. In fewer, prose has too few repeats to show.
pub const SEARCH_TRIAL: usize = 16 << 10;
/// Once another model has coded a block, a search is first tried on one stretch, if the block is so
/// many times longer. With all the block's history it may well take so many eighths of that.
pub const RIVAL_TRIAL: usize = 48 << 10;
pub const RIVAL_TRIAL_SHARE: usize = 4;
pub const RIVAL_EIGHTHS: u64 = 6;
/// It may save so many eighths of the repeats that the survey saw, as a stretch holds few of them.
pub const REPEATED_EIGHTHS: usize = 5;
/// What numbers gain from contexts beyond what a trial of planes shows, as a share.
pub const NUMBERS_BONUS: u64 = 32;
/// The share by which a search that seemed not to pay may well beat its trial.
pub const LONG_SHOT_ERROR: u64 = 3;
/// With no more symbols than this, as in genomes, short repeats abound though no anchor recurs.
pub const FEW_SYMBOLS: usize = 24;
/// A repeat this long is taken as the survey found it, since a search may not reach so far back.
/// The exhaustive search reaches everywhere, and is spared only the longest.
pub const TAKEN_AS_FOUND: [usize; 2] = [4 << 10, 64 << 10];
/// Without a search, such repeats must be this share of a block to repay a copy of the rest.
pub const TAKEN_SHARE: usize = 2048;
/// The fewest literals, passed over by the search, that repay a node of their own.
pub const SHORTEST_STRETCH: usize = 16 << 10;
/// The least that three streams spend on headers and states, in bits.
pub const STREAMS_OVERHEAD: u64 = 24 * 8;
/// Fewer sequences do not repay three tables. One with a recent offset counts so many times more,
/// since fixed codes spell it out.
pub const FEWEST_FOR_TABLES: usize = 192;
pub const RECENT_WEIGHT: usize = 12;
/// With more sequences, fixed codes win too seldom and by too little for a level that hurries.
pub const MOST_FOR_FIXED_CODES: usize = 768;
/// A lighter search is expected to be larger by this share.
pub const LIGHTER_SEARCH_LOSS: u64 = 16;
/// The share that a priced search is expected to gain on its scout, and by which it may well gain
/// more: on text, and on programs and records.
pub const PRICED_GAIN: u64 = 10;
pub const PRICED_ERROR: [u64; 2] = [48, 16];
/// Data that a scout shrinks so many times has little left to lose by a hasty priced search.
pub const REPETITIVE_RATIO: usize = 24;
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
/// A search that makes no probe for a longer match suffers from that sooner.
pub const QUICK_KEY_BITS: usize = 32;
