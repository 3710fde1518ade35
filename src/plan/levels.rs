//! What each level does, as a row of plain numbers. Models read those, and never ask for the level.

use super::Models;
use super::choose::Terms;
use crate::entropy::Style;

/// How hard to search for repeats, each harder than those before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Search {
    /// As the next, with a longer key and no watch on recent offsets.
    Hasty,
    Greedy,
    Quick,
    Lazy,
    Thorough,
    Deep,
    Priced,
    Exhaustive,
}

/// What some bytes may have spent on them.
pub(crate) struct Means {
    pub models: Models,
    pub terms: Terms,
    /// A sample is one byte in this many.
    pub sample_share: usize,
    pub lanes: Style,
    /// The shortest segment that is looked for, and the shortest stream that is tried in contexts.
    pub shortest_segment: usize,
    pub shortest_for_contexts: usize,
}

pub(crate) struct Level {
    pub block_size: usize,
    /// For a block and what models make of it, and for columns and the streams of a long search.
    pub block: Means,
    pub streams: Means,
    /// The sequences from which a search is long. Fewer take little time however they are coded.
    pub long_search: usize,
    /// The search of a long block, of a short one, and of a stream that another model made.
    pub searches: [Option<Search>; 3],
    /// The most fields in a record, and weights in a filter.
    pub fields: usize,
    pub filter_order: usize,
    /// How often a context may move to a better cluster. With any, tables may change along the way too.
    pub refinements: usize,
    /// The longest flush that is searched for short repeats. The models alone are several times
    /// quicker, and the longer the flush, the less they lose.
    pub short_flush: usize,
    /// How deep bytes may lie and still be offered to every model. A block's columns and pieces lie at 1.
    pub rivalled_depth: usize,
}

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

#[rustfmt::skip]
static LEVELS: [Level; 9] = {
    use {Search::*, Style::*};
    const fn means(models: Models, [price, retry, care]: [u64; 3], lanes: Style, [sample_share, shortest_segment, shortest_for_contexts]: [usize; 3]) -> Means {
        Means { models, terms: Terms { price, retry, least_gain: 0, care }, lanes, sample_share, shortest_segment, shortest_for_contexts }
    }
    const fn level(block_size: usize, [block, streams]: [Means; 2], long_search: usize, searches: [Option<Search>; 3], [fields, filter_order, refinements, short_flush, rivalled_depth]: [usize; 5]) -> Level {
        Level { block_size, block, streams, long_search, searches, fields, filter_order, refinements, short_flush, rivalled_depth }
    }
    const ONE: Models = Models::PLAIN;
    const TWO: Models = ONE.with(Models::PARTS).with(Models::PLANES).with(Models::MATCHES);
    const THREE: Models = TWO.with(Models::CONTEXTS).with(Models::NUMBERS);
    const SIX: Models = THREE.with(Models::TEXT).with(Models::CALLS).with(Models::RUNS).with(Models::REGIONS);
    const EIGHT: Models = SIX.with(Models::SORTED);
    const SIX_STREAMS: Models = SIX.without(Models::RECORDS).without(Models::PALETTE);
    // At a price of 51, contexts must save a sixth, as they do on regular records and never on prose or programs.
    //                                            Price, retry, care  Lanes     Sample, segment, contexts
    const fn usual(models: Models) -> Means { means(models, [1, 4, 1],  Balanced, [32, 2 * KIB, 2 * KIB]) }
    const LEAST: Means =                      means(ONE,    [1, 4, 1],  Fastest,  [32, usize::MAX, 0]);
    const QUICK: Means =                      means(TWO,    [51, 4, 1], Wide,     [128, 16 * KIB, 0]);
    const BRISK: Means =                means(SIX_STREAMS,  [51, 4, 1], Wide,     [128, 2 * KIB, 4 * KIB]);
    const PATIENT: Means =                    means(EIGHT,  [1, 4, 2],  Balanced, [32, 2 * KIB, 2 * KIB]);
    const UTMOST: Means =               means(Models::ALL,  [0, 2, 3],  Smallest, [32, KIB, 2 * KIB]);
    [
        //    Block    Means for it, streams     Long     Long block        Short block       Stream      Fields, filter, refinements, flush, depth
        level(MIB,     [LEAST,        LEAST],      0,        [None,             None,             None],       [0,    0,  0, 8 * KIB, 0]),
        level(MIB,     [usual(TWO),   QUICK],      0,        [Some(Hasty),      Some(Quick),      None],       [0,    0,  0, 8 * KIB, 0]),
        level(4 * MIB, [usual(THREE), QUICK],      0,        [Some(Greedy),     Some(Quick),      None],       [1,    0,  0, 64 * KIB, 0]),
        level(4 * MIB, [usual(THREE), QUICK],      0,        [Some(Quick),      Some(Quick),      None],       [1024, 16, 0, 64 * KIB, 0]),
        level(4 * MIB, [usual(THREE.with(Models::CALLS)), QUICK], 0, [Some(Lazy), Some(Thorough), None],       [1024, 16, 0, 128 * KIB, 0]),
        level(4 * MIB, [usual(SIX),   BRISK],      16 * KIB, [Some(Lazy),       Some(Thorough),   None],       [1024, 16, 0, 128 * KIB, 0]),
        level(4 * MIB, [usual(SIX),   usual(SIX)], 0,        [Some(Deep),       Some(Thorough),   None],       [1024, 16, 0, 512 * KIB, 1]),
        level(8 * MIB, [PATIENT,      PATIENT],    0,        [Some(Priced),     Some(Priced),     Some(Lazy)], [1024, 16, 0, 512 * KIB, 1]),
        level(8 * MIB, [UTMOST,       UTMOST],     0,        [Some(Exhaustive), Some(Exhaustive), Some(Lazy)], [1024, 32, 2, 512 * KIB, 1]),
    ]
};

impl Level {
    /// The highest level that is quick enough to show a higher one what is worth its time.
    pub fn scouting() -> &'static Self {
        Self::of(7)
    }

    /// The row for a level from 1 to 9.
    pub fn of(level: u8) -> &'static Self {
        &LEVELS[usize::from(level) - 1]
    }
}
