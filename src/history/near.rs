//! Finds repeats of any length in the text that a block has had so far.
//!
//! A position has a fixed number of candidates, so the time does not grow with the text.

use super::{Repeat, common_start, hash};

/// The latest positions that are kept for each hash.
const WAYS: usize = 8;
const ROW_BITS: u32 = 14;
/// About what a literal costs, in bits.
const LITERAL: isize = 6;
/// About what a repeat costs at the last one's distance, and at another besides the bits of that.
const KEPT_DISTANCE: u32 = 9;
const NEW_DISTANCE: u32 = 12;
/// A repeat of this length is taken without a look at the next position.
const LONG_ENOUGH: usize = 64;
/// After each so many literals in a row, one more position is passed over at every step.
const PATIENCE: usize = 64;

pub(crate) struct NearSearch {
    text: Vec<u8>,
    window: usize,
    /// A short key finds the latest repeats, and a long one those that they would crowd out.
    short: Index<4>,
    long: Index<12>,
    /// That of the last repeat.
    distance: usize,
}

impl NearSearch {
    /// A search that starts after `text`.
    pub fn new(text: &[u8], window: usize) -> Self {
        let (short, long) = Default::default();
        Self { text: text.to_vec(), window, short, long, distance: 1 }
    }

    /// The repeats in the next `content`. The `long` ones that are known of are candidates too.
    pub fn find(&mut self, content: &[u8], mut long: Vec<Repeat>) -> Vec<Repeat> {
        let (start, mut repeats) = (self.text.len(), Vec::new());
        self.text.extend_from_slice(content);
        long.iter_mut().for_each(|repeat| repeat.at += start);
        let mut done = start;
        while let Some(found) = self.next_repeat(done, &long) {
            (done, self.distance) = (found.end(), found.distance);
            repeats.push(Repeat { at: found.at - start, ..found });
        }
        repeats
    }

    /// The first repeat from `start` on that pays, unless one just after it pays more.
    fn next_repeat(&mut self, start: usize, long: &[Repeat]) -> Option<Repeat> {
        let is_open = |best: &Repeat, at| at <= best.at + 2 && best.length < LONG_ENOUGH;
        let (mut at, mut best, mut best_gain) = (start, None, 0);
        while at < self.text.len() && best.is_none_or(|best| is_open(&best, at)) {
            let known = long.get(long.partition_point(|repeat| repeat.end() <= at));
            let known = known.filter(|repeat| repeat.at <= at).map(|&repeat| {
                let at = repeat.at.max(start);
                Repeat { at, length: repeat.end() - at, ..repeat }
            });
            for found in [self.best_at(at), known].into_iter().flatten() {
                if self.gain(&found) > best_gain {
                    (best, best_gain) = (Some(found), self.gain(&found));
                }
            }
            at += 1 + (at - start) / PATIENCE;
        }
        let mut repeat = best?;
        while repeat.at > start.max(repeat.distance)
            && self.text[repeat.at - 1] == self.text[repeat.at - 1 - repeat.distance]
        {
            (repeat.at, repeat.length) = (repeat.at - 1, repeat.length + 1);
        }
        Some(repeat)
    }

    /// The best repeat that the index knows from `at`, if any pays.
    fn best_at(&mut self, at: usize) -> Option<Repeat> {
        let text = &self.text[..];
        let rows = [self.short.candidates(text, at), self.long.candidates(text, at)];
        let distances = rows.as_flattened().iter().map(|&from| at - from as usize);
        let (mut best, mut best_gain) = (Repeat { at, length: 0, distance: 0 }, 0);
        for distance in [self.distance].into_iter().chain(distances) {
            // The nearest come first, so one that is no longer is seldom better.
            let past_best = (at + best.length).min(text.len() - 1);
            if (1..=at.min(self.window)).contains(&distance)
                && text[past_best] == text[past_best - distance]
            {
                let found = Repeat {
                    at,
                    length: common_start(&text[at - distance..], &text[at..]),
                    distance,
                };
                if self.gain(&found) > best_gain {
                    (best, best_gain) = (found, self.gain(&found));
                }
            }
        }
        (best_gain > 0).then_some(best)
    }

    /// About how many bits a repeat saves.
    fn gain(&self, &Repeat { length, distance, .. }: &Repeat) -> isize {
        let cost =
            if distance == self.distance { KEPT_DISTANCE } else { NEW_DISTANCE + distance.ilog2() };
        LITERAL * length as isize - cost as isize
    }
}

/// The latest positions for each hash of `KEY` bytes.
#[derive(Default)]
struct Index<const KEY: usize> {
    /// Empty until it is needed, as many a block has no second flush.
    rows: Vec<[u32; WAYS]>,
    /// The positions before this are in the rows.
    next: usize,
}

impl<const KEY: usize> Index<KEY> {
    /// Positions up to `at` that may have the same key as it.
    fn candidates(&mut self, text: &[u8], at: usize) -> [u32; WAYS] {
        let Some(key) = text.get(at..at + KEY) else { return [0; WAYS] };
        if self.rows.is_empty() {
            self.rows = vec![[0; WAYS]; 1 << ROW_BITS];
        }
        let place = |key| (hash(key) >> (u64::BITS - ROW_BITS)) as usize;
        for position in self.next..at {
            let row = &mut self.rows[place(&text[position..position + KEY])];
            row.copy_within(..WAYS - 1, 1);
            row[0] = position as u32;
        }
        self.next = self.next.max(at);
        self.rows[place(key)].map(|position| position.min(at as u32))
    }
}
