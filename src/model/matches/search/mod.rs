//! Finds the matches in a block.
//!
//! A [`Survey`] tells cheaply where repeats are. A parser, [`lazy`] or [`priced`], then chooses
//! among the candidates that a finder, [`rows`] or [`tree`], remembers. Every table is sized for
//! its block and cleared before it, and the work at each position is bounded.

mod lazy;
mod priced;
mod prices;
mod rows;
mod survey;
mod tree;

use std::ops::Range;

use self::lazy::LEAST_MATCH_BITS;
use self::priced::Priced;
use self::rows::Rows;
pub(in crate::model) use self::survey::Survey;
use self::tree::Tree;
use super::{Match, Sequences};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};
use crate::plan::Search;

/// The bytes that are read at once. No match is sought that starts nearer the end.
const WORD: usize = 8;
/// In a block this short, few candidates and near offsets make a closer search worthwhile.
const SHORT: usize = 64 << 10;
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
    kernel: Kernel,
}

/// A way through a block.
pub(in crate::model) struct Route {
    steps: Vec<Step>,
    /// Whether some of it is searched for repeats too short for the survey's key.
    has_short_repeats: bool,
}

impl Route {
    /// Searches all of `length` bytes.
    pub fn whole(length: usize) -> Self {
        Self { steps: vec![Step::Search(0..length)], has_short_repeats: false }
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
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
        out.start(self.block.len());
        for step in self.steps {
            match step {
                Step::Search(range) => {
                    let first = out.literals_before(range.start);
                    parse(&self.block[..range.end], range.start.max(1), out);
                    out.searched.push(first..out.literals_before(range.end));
                }
                Step::Take(at, found) => out.push(self.block, *at, *found),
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
        let (task, table) = (Task { block, steps: &route.steps, kernel }, &mut self.table);
        let ((key, bits), length) = (habits(block, search), block.len());
        let longest_key = if route.has_short_repeats { 5 } else { 6 };
        let key = longest_key.min(key + u32::from(search == Search::Greedy));
        match search {
            Search::Greedy => {
                lazy::parse::<4, 2, true>(&task, bits, Rows::new(table, length, 16, key), out);
            }
            Search::Quick => {
                lazy::parse::<4, 2, false>(&task, bits, Rows::new(table, length, 17, key), out);
            }
            Search::Lazy => {
                lazy::parse::<4, 4, false>(&task, bits, Rows::new(table, length, 17, key), out);
            }
            Search::Deep if length <= SHORT => {
                lazy::parse::<32, 32, false>(&task, bits, Rows::new(table, length, 20, key), out);
            }
            Search::Deep => {
                let rows = Rows::new(table, length, 20, key.min(5));
                lazy::parse::<16, 16, false>(&task, bits, rows, out);
            }
            Search::Priced => {
                self.priced.parse(&task, Rows::<16>::new(table, length, 21, key.min(5)), 1, out);
            }
            Search::Exhaustive => self.priced.parse(&task, Tree::new(table, block), 2, out),
        }
    }
}

/// The bytes by which rows are found, and what a match is taken to cost besides its offset.
///
/// Programs have dear literals and gain from short matches. In text these rarely repay their
/// offsets, and in a long text they crowd out the long ones.
fn habits(block: &[u8], search: Search) -> (u32, i64) {
    let sample = block.iter().step_by((block.len() / 1024) | 1);
    let unlike_text =
        sample.clone().filter(|byte| matches!(byte, 1..=8 | 14..=31 | 0xF8..)).count();
    let per_thousand = 1000 * unlike_text / sample.len();
    let key = match per_thousand {
        8.. if block.len() <= SHORT && search >= Search::Deep => 3,
        _ if block.len() <= SHORT => 4,
        ..8 if block.len() > 512 << 10 => 6,
        ..48 => 5,
        _ => 4,
    };
    // A deep search would find a better match if there were one, so it takes more of the poor ones.
    let text_bits = if search >= Search::Deep { 6 } else { 8 };
    (key, if per_thousand < 8 && block.len() > 4 << 10 { text_bits } else { LEAST_MATCH_BITS })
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
    while *at > floor.max(found.offset) && data[*at - 1] == data[*at - 1 - found.offset] {
        *at -= 1;
        found.length += 1;
    }
}

/// The start of `table` as `length` zeros.
fn zeroed(table: &mut Vec<u32>, length: usize) -> &mut [u32] {
    table.clear();
    table.reserve_exact(length);
    table.resize(length, 0);
    table
}
