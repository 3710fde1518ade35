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
mod route;
mod rows;
mod score;
mod tree;

use self::habits::Habits;
use self::priced::Priced;
pub(in crate::model) use self::route::Route;
use self::route::Step;
use self::rows::Rows;
use self::tree::Tree;
use super::sequences::Found;
use super::{LONGEST_SHORT_BLOCK, LONGEST_TINY_BLOCK, Match, Sequences};
use crate::arch::Kernel;
use crate::plan::tuning::LONGEST_SMALL_BLOCK;
use crate::plan::{Search, slices};
use crate::survey::{KEY, Look, WORD, common_length, extend_back};

/// Enough to tell text, and its entropy to a quarter of a bit.
const HABITS_SAMPLE: usize = 2 << 10;
/// So many equal bytes are padding, and no part of a number or a record.
const RUN: usize = 32;

/// Parses blocks, keeping its tables' memory from one to the next.
#[derive(Default)]
pub(in crate::model) struct Searcher {
    table: Vec<u32>,
    priced: Priced,
}

/// What to parse.
struct Task<'a> {
    block: &'a [u8],
    route: &'a Route,
    has_bases: bool,
    kernel: Kernel,
}

impl Task<'_> {
    /// Follows the steps. `parse` gets the block up to a range's end, and the range's start.
    #[inline(always)]
    fn run(&self, out: &mut Sequences, mut parse: impl FnMut(&[u8], usize, &mut Sequences)) {
        out.start(self.block.len(), self.has_bases);
        for step in &self.route.steps {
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
        let (task, table) = (Task { block, route, has_bases, kernel }, &mut self.table);
        let ranges = route.steps.iter().filter_map(|step| match step {
            Step::Search(range) => Some(&block[range.clone()]),
            Step::Take(..) => None,
        });
        let typical = ranges.max_by_key(|range| range.len()).unwrap_or(block);
        let look = || match slices(typical, HABITS_SAMPLE) {
            // In a short block the key matters little, and a second copy of the sample does.
            sample if block.len() <= LONGEST_SHORT_BLOCK => Look::at(&sample, kernel),
            sample => look_between_runs(&sample, kernel),
        };
        let mut habits = Habits::of(block.len(), look, search);
        habits.key = habits.key.min(if route.has_short_repeats { KEY as usize - 1 } else { WORD });
        // The rows of a tiny block are nearly empty.
        let is_tiny = block.len() <= LONGEST_TINY_BLOCK && search < Search::Priced;
        let search = if is_tiny && search > Search::Greedy { Search::Lazy } else { search };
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
            // The keys of a small block are shorter, and so more crowded.
            (Search::Thorough, _) if block.len() <= LONGEST_SMALL_BLOCK => {
                lazy::parse::<8, 3, 1, 3>(&task, (table, 19), habits, out)
            }
            (Search::Thorough, _) => lazy::parse::<4, 3, 1, 3>(&task, (table, 19), habits, out),
            (Search::Deep, false) => lazy::parse::<8, 2, 1, 0>(&task, (table, 20), habits, out),
            (Search::Deep, true) => lazy::parse::<16, 2, 0, 3>(&task, (table, 20), habits, out),
            (Search::Priced, _) => {
                let rows =
                    Rows::<16>::new(table, block, (21, habits.key.min(KEY as usize)), kernel);
                self.priced.parse(&task, rows, 1, out);
            }
            // The trees are eight times the block, so they are not kept while the parse is coded.
            (Search::Exhaustive, _) => {
                self.priced.parse(&task, Tree::new(&mut Vec::new(), block), 3, out)
            }
        }
    }
}

/// The look of a `sample` without its runs. Any key finds those, yet they would make the rest seem to
/// have so little entropy that only a long key suits it.
fn look_between_runs(sample: &[u8], kernel: Kernel) -> Look {
    let varied =
        Vec::from_iter(sample.chunks(RUN).filter(|chunk| chunk[1..] != chunk[..chunk.len() - 1]));
    Look::at(&if varied.is_empty() { sample.to_vec() } else { varied.concat() }, kernel)
}

/// Remembers positions, to offer them as matches. Each must have a [`WORD`] of data.
trait Finder {
    fn insert(&mut self, data: &[u8], at: usize);

    /// Inserts `at`, and offers the matches there, the nearest first.
    fn find(&mut self, data: &[u8], at: usize, offer: impl FnMut(Match));
}

/// The start of `table` as `length` zeros.
fn zeroed(table: &mut Vec<u32>, length: usize) -> &mut [u32] {
    table.clear();
    table.reserve_exact(length);
    table.resize(length, 0);
    table
}
