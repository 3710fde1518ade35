//! Finds the matches in a block.
//!
//! A [`Survey`] tells cheaply where repeats are. A parser, [`lazy`] or [`priced`], then chooses
//! among the candidates that a finder, [`rows`] or [`tree`], remembers. Every table is sized for
//! its block and cleared before it, and the work at each position is bounded.

mod habits;
mod lazy;
mod longest;
mod path;
mod priced;
mod prices;
mod rows;
mod score;
mod survey;
mod tree;

use std::ops::Range;

use self::habits::Habits;
use self::priced::Priced;
use self::rows::Rows;
use self::survey::KEY;
pub(in crate::model) use self::survey::Survey;
use self::tree::Tree;
use super::sequences::Found;
use super::{Match, Sequences};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};
use crate::plan::Search;

/// A block this short has matches for fixed codes, and is parsed in little more time than sampled.
const LONGEST_TINY_BLOCK: usize = 8 << 10;

/// The bytes that are read at once. No match is sought that starts nearer the end.
const WORD: usize = 8;
/// An odd number with well-mixed bits: 2^64 over the golden ratio.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Parses blocks, keeping its tables' memory from one to the next.
#[derive(Default)]
pub(in crate::model) struct Searcher {
    table: Vec<u32>,
    priced: Priced,
}

/// What to parse.
struct Task<'a> {
    block: &'a [u8],
    steps: &'a [Step],
    has_bases: bool,
    /// A priced search takes a match of this length at once.
    long: usize,
    kernel: Kernel,
}

/// A way through a block.
pub(in crate::model) struct Route {
    steps: Vec<Step>,
    /// Whether some of it is searched for repeats too short for the survey's key.
    has_short_repeats: bool,
    /// Whether it is known to be nearly all long matches, each byte of which is slow to price.
    pub is_repetitive: bool,
}

impl Route {
    /// Searches all of `length` bytes.
    pub fn whole(length: usize) -> Self {
        Self {
            steps: vec![Step::Search(0..length)],
            has_short_repeats: false,
            is_repetitive: false,
        }
    }

    /// The same, for repeats too short for the survey.
    pub fn close(length: usize) -> Self {
        Self { has_short_repeats: true, ..Self::whole(length) }
    }

    pub fn has_search(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Search(_)))
    }
}

/// A stretch of a block. Bytes in no step are literals.
#[derive(Clone, Debug)]
enum Step {
    Search(Range<usize>),
    /// A match that is already known, and where it starts.
    Take(usize, Match),
}

impl Task<'_> {
    /// Follows the steps. `parse` gets the block up to a range's end, and the range's start.
    #[inline(always)]
    fn run(&self, out: &mut Sequences, mut parse: impl FnMut(&[u8], usize, &mut Sequences)) {
        out.start(self.block.len(), self.has_bases);
        for step in self.steps {
            match step {
                Step::Search(range) => {
                    let first = out.literals_before(range.start);
                    parse(&self.block[..range.end], range.start.max(1), out);
                    out.searched.push(first..out.literals_before(range.end));
                }
                Step::Take(at, found) => {
                    out.extend(self.block, &[Found::new(*at, *found)], self.kernel)
                }
            }
        }
        out.finish(self.block);
    }
}

impl Searcher {
    /// Replaces `out` with a parse of `block`.
    pub fn parse(
        &mut self,
        (block, route): (&[u8], &Route),
        search: Search,
        kernel: Kernel,
        out: &mut Sequences,
    ) {
        let has_bases =
            search == Search::Exhaustive && route.has_search() && block.len() > LONGEST_TINY_BLOCK;
        let long = if route.is_repetitive { path::LONG / 8 } else { path::LONG };
        let (task, table) =
            (Task { block, steps: &route.steps, has_bases, long, kernel }, &mut self.table);
        let ranges = route.steps.iter().filter_map(|step| match step {
            Step::Search(range) => Some(&block[range.clone()]),
            Step::Take(..) => None,
        });
        let typical = ranges.max_by_key(|range| range.len()).unwrap_or(block);
        let mut habits = Habits::of(block.len(), typical, search, kernel);
        if route.has_short_repeats {
            habits.key = habits.key.min(KEY as usize - 1);
        }
        // The rows of a tiny block are nearly empty.
        let is_tiny = block.len() <= LONGEST_TINY_BLOCK && search < Search::Priced;
        let search = if is_tiny && search > Search::Lazy { Search::Lazy } else { search };
        // The ways of a row, the window, the probes, the offsets watched, and the logarithm of the most entries.
        match (search, habits.is_binary) {
            (Search::Hasty, _) | (Search::Greedy, false) => {
                lazy::parse::<1, 3, 0, 0>(&task, (table, 17), habits, out)
            }
            (Search::Greedy, true) => lazy::parse::<1, 3, 0, 3>(&task, (table, 17), habits, out),
            (Search::Quick, false) => lazy::parse::<2, 3, 0, 0>(&task, (table, 18), habits, out),
            (Search::Quick, true) => lazy::parse::<2, 2, 0, 3>(&task, (table, 18), habits, out),
            (Search::Lazy, false) => lazy::parse::<2, 2, 1, 0>(&task, (table, 18), habits, out),
            (Search::Lazy, true) => lazy::parse::<2, 2, 1, 3>(&task, (table, 18), habits, out),
            (Search::Thorough, _) => lazy::parse::<8, 3, 1, 3>(&task, (table, 19), habits, out),
            (Search::Deep, false) => lazy::parse::<8, 2, 1, 0>(&task, (table, 20), habits, out),
            (Search::Deep, true) => lazy::parse::<16, 2, 0, 3>(&task, (table, 20), habits, out),
            (Search::Priced, _) => {
                let rows =
                    Rows::<16>::new(table, block, (21, habits.key.min(KEY as usize)), kernel);
                self.priced.parse(&task, rows, 1, out);
            }
            // The trees are eight times the block, so they are not kept while the parse is coded.
            (Search::Exhaustive, _) => {
                self.priced.parse(&task, Tree::new(&mut Vec::new(), block, long), 3, out)
            }
        }
    }
}

/// Whether `data` is searched as programs and records are, and not as text.
pub(super) fn is_binary(data: &[u8], kernel: Kernel) -> bool {
    Habits::of(data.len(), data, Search::Deep, kernel).is_binary
}

/// Remembers positions, to offer them as matches. Each must have a [`WORD`] of data.
trait Finder {
    fn insert(&mut self, data: &[u8], at: usize);

    /// Inserts `at`, and offers the matches there, the nearest first.
    fn find(&mut self, data: &[u8], at: usize, offer: impl FnMut(Match));
}

#[inline(always)]
fn word(data: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(data[at..at + WORD].try_into().expect("a word"))
}

/// A hash of the first `key` bytes of `word`, best in its top bits.
#[inline(always)]
fn hash(word: u64, key: u32) -> u64 {
    word.wrapping_mul(MIXER << (64 - 8 * key))
}

/// How many bytes from `at` equal those from `from`, which is before it.
#[inline(always)]
fn common_length(data: &[u8], from: usize, at: usize) -> usize {
    match glance(data, from, at) {
        Some(equal) if equal != u32::MAX => equal.trailing_ones() as usize,
        _ => long_common_length(data, from, at),
    }
}

#[inline(never)]
fn long_common_length(data: &[u8], from: usize, at: usize) -> usize {
    let mut length = 0;
    while let Some(equal) = glance(data, from + length, at + length) {
        if equal != u32::MAX {
            return length + equal.trailing_ones() as usize;
        }
        length += GLANCE;
    }
    let rest = data[at + length..].iter().zip(&data[from + length..]);
    length + rest.take_while(|(a, b)| a == b).count()
}

/// A bit for each of the bytes from `at` that equals its like from `from`, unless near the end.
#[inline(always)]
fn glance(data: &[u8], from: usize, at: usize) -> Option<u32> {
    let last = data.len().checked_sub(GLANCE)?;
    if from > last || at > last {
        return None;
    }
    Some(equal(data[from..].first_chunk()?, data[at..].first_chunk()?))
}

/// Moves the start of the match at `at` back as far as it holds, but not before `floor`.
#[inline(always)]
fn extend_back(data: &[u8], floor: usize, at: &mut usize, found: &mut Match) {
    let (offset, mut most) = (found.offset, at.saturating_sub(floor.max(found.offset)));
    let mut step =
        |at: &mut usize, bytes: usize| (*at, found.length) = (*at - bytes, found.length + bytes);
    while *at >= offset + WORD {
        let same =
            (word(data, *at - WORD) ^ word(data, *at - WORD - offset)).leading_zeros() as usize / 8;
        step(at, same.min(most));
        if same.min(most) < WORD {
            return;
        }
        most -= WORD;
    }
    for _ in 0..most {
        if data[*at - 1] != data[*at - 1 - offset] {
            break;
        }
        step(at, 1);
    }
}

/// The start of `table` as `length` zeros.
fn zeroed(table: &mut Vec<u32>, length: usize) -> &mut [u32] {
    table.clear();
    table.reserve_exact(length);
    table.resize(length, 0);
    table
}
