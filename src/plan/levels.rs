//! What each level does.

use super::choose::Terms;
use super::tuning::LONGEST_UNPRESSED;
use crate::entropy::Style;

/// How much work a level affords. It asks the models that need no more.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Effort {
    /// One table for each block.
    Least,
    /// Rearranging that runs near the speed of memory.
    Light,
    /// A table for each context.
    Moderate,
    /// A search for repeats.
    Heavy,
    /// Parsing text.
    Keen,
    /// Sorting.
    Patient,
    /// Long shots too, and every variant that a model has.
    Utmost,
}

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

pub(crate) struct Level {
    pub block_size: usize,
    pub effort: Effort,
    pub style: Style,
    pub terms: Terms,
    /// The search of a long block, of a short one, and of a stream that another model made.
    pub searches: [Option<Search>; 3],
    /// In a longer block, time that is spent on top of a search is dear.
    pub hurried_above: usize,
}

const MIB: usize = 1 << 20;
const NEVER: usize = usize::MAX;

#[rustfmt::skip]
static LEVELS: [Level; 9] = {
    use {Effort::*, Search::*, Style::*};
    const fn level(block_size: usize, effort: Effort, style: Style, [price, retry, care]: [u64; 3],
                   searches: [Option<Search>; 3], hurried_above: usize) -> Level {
        Level { block_size, effort, style, terms: Terms { price, retry, least_gain: 0, care }, searches, hurried_above }
    }
    [
        //    Block    Effort    Style     Price, retry, care  Long block        Short block       Stream       Hurried above
        level(MIB,     Least,    Fastest,  [1, 4, 1],          [None,             None,             None      ], NEVER),
        level(MIB,     Light,    Balanced, [1, 4, 1],          [None,             None,             None      ], NEVER),
        level(MIB,     Moderate, Balanced, [1, 4, 1],          [None,             None,             None      ], NEVER),
        level(4 * MIB, Heavy,    Balanced, [1, 4, 1],          [Some(Hasty),      Some(Quick),      None      ], 0),
        level(4 * MIB, Heavy,    Balanced, [1, 4, 1],          [Some(Quick),      Some(Lazy),       None      ], 0),
        // On short text, the default needs contexts to keep up with gzip.
        level(4 * MIB, Keen,     Balanced, [1, 4, 1],          [Some(Lazy),       Some(Thorough),   None      ], LONGEST_UNPRESSED),
        level(4 * MIB, Keen,     Balanced, [1, 4, 1],          [Some(Deep),       Some(Thorough),   None      ], NEVER),
        level(8 * MIB, Patient,  Balanced, [1, 4, 2],          [Some(Priced),     Some(Priced),     Some(Lazy)], NEVER),
        level(8 * MIB, Utmost,   Smallest, [0, 2, 3],          [Some(Exhaustive), Some(Exhaustive), Some(Lazy)], NEVER),
    ]
};

impl Level {
    /// The highest level that is quick enough to show a higher one what is worth its time.
    pub fn scouting() -> &'static Self {
        Self::of(7)
    }

    /// Whether it is meant to keep up with zstd.
    pub fn hurries(&self) -> bool {
        self.hurried_above != NEVER
    }

    /// Whether it is meant to match the speed of zstd's default, and so affords little but its search.
    pub fn races(&self) -> bool {
        self.hurried_above == 0
    }

    /// The row for a level from 1 to 9.
    pub fn of(level: u8) -> &'static Self {
        &LEVELS[usize::from(level) - 1]
    }
}
