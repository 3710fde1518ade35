//! Looks over a whole block for repeats, many times faster than a search.
//!
//! Only one position in each row of bytes is looked up: its anchor, where a hash is least. Two
//! copies of a stretch then share most of their anchors, however far apart and however aligned.

use std::ops::Range;

use super::{Match, Route, Step, WORD, common_length, extend_back, hash, word, zeroed};
use crate::arch::Kernel;

const ROW: usize = 256;
/// The bytes at an anchor that must recur for it to count.
pub(super) const KEY: u32 = 6;
/// The bytes at an anchor by which a repeat is found.
const LONG_KEY: usize = 3 * WORD;
/// The [`substance`] from which a repeat is no accident, whatever the alphabet.
const TELLING: usize = 24;
/// The substance from which a repeat is taken without a search.
const LONG: usize = 512;

/// What the anchors of one span showed.
#[derive(Clone, Copy, Default)]
struct Tally {
    anchors: usize,
    recurring: usize,
    /// Those in repeats that pay, and that only a search will take.
    telling: usize,
}

#[derive(Default)]
pub(in crate::model) struct Survey {
    table: Vec<u32>,
    span: usize,
    tallies: Vec<Tally>,
    long: Vec<(usize, Match)>,
}

impl Survey {
    /// Surveys `block` in spans of `span` bytes.
    pub fn take(&mut self, block: &[u8], span: usize, kernel: Kernel) {
        self.span = span;
        self.long.clear();
        self.tallies.clear();
        self.tallies.resize(block.len().div_ceil(span), Tally::default());
        kernel.vectorise(
            #[inline(always)]
            || self.scan(block, span),
        );
    }

    #[inline(always)]
    fn scan(&mut self, block: &[u8], span: usize) {
        let log = (2 * block.len() / ROW).next_power_of_two().ilog2().max(1);
        let (short, long) = zeroed(&mut self.table, 2 << log).split_at_mut(1 << log);
        // The ends of the last repeat that was measured and of the last that was taken.
        let (mut measured, mut taken, mut is_telling) = (0, 0, false);
        for start in (0..block.len()).step_by(ROW) {
            let Some(row) = block[start..].first_chunk() else { break };
            if start + ROW <= taken {
                continue;
            }
            let mut at = start + anchor(row);
            let tally = &mut self.tallies[(start as u32 / span as u32) as usize];
            tally.anchors += 1;
            tally.recurring += usize::from(swap(short, hash(word(block, at), KEY), at).is_some());

            // A key of many bytes tells repeats from chance even among few letters.
            let words = block[at..at + LONG_KEY].as_chunks().0.iter();
            let key = words
                .fold(0u64, |key, &word| hash(key.rotate_left(29) ^ u64::from_le_bytes(word), 8));
            let Some(from) = swap(long, key, at) else { continue };
            if at >= measured {
                let mut found = Match { length: common_length(block, from, at), offset: at - from };
                if found.length < LONG_KEY {
                    continue;
                }
                // The key keeps its older place. In data that is like itself throughout, ever more
                // offsets are then tried, until one holds for long.
                swap(long, key, from);
                extend_back(block, measured, &mut at, &mut found);
                measured = at + found.length;
                let substance = substance(&block[at..measured]);
                is_telling = (TELLING..LONG).contains(&substance);
                if substance >= LONG {
                    taken = measured;
                    self.long.push((at, found));
                }
            }

            tally.telling += usize::from(is_telling);
        }
    }

    /// Whether next to no key recurs in a span.
    pub fn is_barren(&self, span: usize) -> bool {
        self.tallies[span].recurring < self.tallies[span].anchors / 64
    }

    /// Whether a span has enough repeats that pay for a search to be sure to gain.
    pub fn is_rich(&self, span: usize) -> bool {
        self.tallies[span].telling > self.tallies[span].anchors / 16
    }

    /// Whether keys recur about as often in a span as in the one before.
    pub fn is_like_the_last(&self, span: usize) -> bool {
        let (last, this) = (self.tallies[span.saturating_sub(1)], self.tallies[span]);
        last.recurring.abs_diff(this.recurring) < this.recurring / 4
    }

    /// How many bytes of a span lie in repeats that only a search will take.
    pub fn repeated_in(&self, span: usize) -> usize {
        ROW * self.tallies[span].telling
    }

    /// How many bytes lie in repeats that are no accident.
    pub fn repeated(&self) -> usize {
        let telling: usize = self.tallies.iter().map(|tally| ROW * tally.telling).sum();
        telling + self.taken()
    }

    /// How many bytes lie in repeats that need no search.
    pub fn taken(&self) -> usize {
        self.long.iter().map(|(_, found)| found.length).sum()
    }

    /// The route that takes the long repeats of at least `shortest` bytes, and searches the rest of
    /// `ranges`. Outside those, all long repeats are taken.
    pub fn route(&self, ranges: &[Range<usize>], shortest: usize) -> Route {
        let (mut steps, mut done) = (Vec::new(), 0);
        let search = |steps: &mut Vec<Step>, from: usize, to: usize| {
            let parts = ranges.iter().map(|range| range.start.max(from)..range.end.min(to));
            steps.extend(parts.filter(|part| !part.is_empty()).map(Step::Search));
        };
        for &(at, mut found) in &self.long {
            let is_searched = |at: usize| ranges.iter().any(|range| range.contains(&at));
            if !is_searched(at + found.length - 1) {
                // Whole words keep the numbers among the literals in step.
                found.length -= found.length % WORD;
            }
            if found.length >= shortest || !is_searched(at) {
                search(&mut steps, done, at);
                steps.push(Step::Take(at, found));
                done = at + found.length;
            }
        }
        search(&mut steps, done, usize::MAX);
        // If a search is worthwhile where few keys recur, as in a list of numbers, its matches
        // must be shorter than they are.
        let has_short_repeats =
            (0..).step_by(self.span).zip(&self.tallies).any(|(start, tally)| {
                tally.recurring < tally.anchors / 8
                    && ranges.iter().any(|range| range.contains(&start))
            });
        Route { steps, has_short_repeats, is_repetitive: false }
    }
}

/// Remembers `at`, and returns the last position that probably had the same `hash`.
#[inline(always)]
fn swap(table: &mut [u32], hash: u64, at: usize) -> Option<usize> {
    let hash = hash >> (56 - table.len().ilog2());
    let entry = (hash as u32) << 24 | at as u32;
    let before = std::mem::replace(&mut table[(hash >> 8) as usize], entry);
    (before != 0 && (before ^ entry) >> 24 == 0).then_some(before as usize & 0xFF_FFFF)
}

/// The place in a row where the hash of the next [`KEY`] bytes is least.
#[inline(always)]
fn anchor(row: &[u8; ROW + LONG_KEY]) -> usize {
    let mut least = u16::MAX;
    // Taking every other place at a time makes the loads contiguous, so that they vectorise.
    for phase in 0..2 {
        let pairs = |from: usize| row[phase + from..][..ROW].as_chunks::<2>().0;
        let keys = pairs(0).iter().zip(pairs(2)).zip(pairs(4));
        for (number, ((&first, &second), &third)) in keys.enumerate() {
            let mix = |hash: u16, pair| (hash ^ u16::from_le_bytes(pair)).wrapping_mul(0x9E37);
            least = least.min(
                mix(mix(mix(0x5555, first), second), third) & !0xFF | (2 * number + phase) as u16,
            );
        }
    }
    usize::from(least) % ROW
}

/// How many bytes differ from the one four before. Runs cost the other models next to nothing.
#[inline(always)]
fn substance(data: &[u8]) -> usize {
    // Counting on past what is long would tell nothing more.
    let mut count = 0;
    for (before, after) in data.chunks(ROW / 2).zip(data[4..].chunks(ROW / 2)) {
        let mut differing = 0u8;
        for (a, b) in before.iter().zip(after) {
            differing += u8::from(a != b);
        }
        count += usize::from(differing);
        if count >= LONG {
            break;
        }
    }
    count
}
