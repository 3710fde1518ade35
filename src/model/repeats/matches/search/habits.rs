//! Suits a search to the kind of data, going by a sample.

use super::LONGEST_TINY_BLOCK;
use crate::entropy::cost::{FRACTION, log2};
use crate::plan::Search;
use crate::plan::tuning::LONGEST_SMALL_BLOCK;
use crate::survey::{Look, SPAN};

/// A key with fewer bits of entropy recurs by chance in a long block, and crowds out true matches.
const KEY_BITS: usize = 27;
/// Binary data gains more from its short matches, and bears with more of those.
const BINARY_KEY_BITS: usize = 22;

/// What a parser takes things to cost, in eighths of a bit, and what it tries.
#[derive(Clone, Copy)]
pub(super) struct Habits {
    /// The bytes by which rows are found.
    pub key: usize,
    /// Whether matches are often at a recent offset, which is then watched among the literals.
    pub is_binary: bool,
    /// What a matched byte saves.
    pub byte: i64,
    /// What each literal before a match counts against it, since another match might cover it.
    pub delay: i64,
    /// What a match costs besides its offset.
    pub match_cost: i64,
    /// What the latest offset costs. Each older one costs a bit more, and a new one at least a bit.
    pub recent_cost: i64,
}

/// In text, short matches rarely repay their offsets, and few repeat the last one.
const TEXT: Habits =
    Habits { key: 5, is_binary: false, byte: 36, delay: 24, match_cost: 48, recent_cost: 8 };
/// Programs and records have dear literals and short matches, often at a recent offset.
const BINARY: Habits =
    Habits { key: 4, is_binary: true, byte: 40, delay: 48, match_cost: 32, recent_cost: 8 };
/// A tiny block is likely to get fixed codes, which know no recent offsets.
const TINY: Habits =
    Habits { key: 4, is_binary: false, byte: 36, delay: 24, match_cost: 32, recent_cost: 24 };

impl Habits {
    /// The habits for a block of `length` bytes with this `look`. A deep search has room for the
    /// candidates of a shorter key, and a hasty one no time for the shortest matches.
    pub fn of(length: usize, look: impl FnOnce() -> Look, search: Search) -> Self {
        if length <= LONGEST_TINY_BLOCK {
            return TINY;
        }
        let (is_deep, is_hasty, look) = (search >= Search::Deep, search == Search::Hasty, look());
        // The bytes that hold so many bits.
        let holding = |wanted: usize| wanted * look.length / look.bits.max(1) as usize;
        let (habits, key) = if look.is_padded_text() {
            let usual = if is_deep { TEXT.key } else { TEXT.key + 1 };
            (TEXT, if length > SPAN { holding(KEY_BITS).clamp(usual, 8) } else { TEXT.key })
        } else {
            let is_wordy = look.is_mostly_text() && holding(KEY_BITS) >= BINARY.key;
            let least = BINARY.key + usize::from(is_hasty || is_wordy);
            let most = if search < Search::Priced { 8 } else { least };
            (BINARY, holding(BINARY_KEY_BITS).clamp(least, most))
        };
        let key = if length <= LONGEST_SMALL_BLOCK { key.min(4) } else { key };
        // Among few symbols, short keys recur by chance and a matched byte saves little.
        let eighths = (log2(look.symbols.max(2) as u32) >> (FRACTION - 3)) as usize;
        let telling = (8 * (length.ilog2() as usize + 2)).div_ceil(eighths).min(8);
        match look.has_few_symbols() {
            true => {
                Self { key: key.max(telling), byte: habits.byte.min(eighths as i64 + 4), ..habits }
            }
            false => Self { key, ..habits },
        }
    }
}

// No match of one byte may seem to save anything, since the format has none.
const _: () = {
    let [a, b, c] = [TEXT, BINARY, TINY];
    assert!(a.byte <= a.match_cost + 8 && b.byte <= b.match_cost + 8 && c.byte <= c.match_cost + 8);
    assert!(a.recent_cost >= 8 && b.recent_cost >= 8 && c.recent_cost >= 8);
};
