//! Finds repeats of any length in the text that a block has had so far.
//!
//! A position has a fixed number of candidates, so the time does not grow with the text.

use super::{Repeat, common_start, hash, steps};

/// The latest positions that are kept for each hash.
const WAYS: usize = 8;
const ROW_BITS: u32 = 14;
/// About what a literal costs, in bits.
const LITERAL: isize = 6;
/// About what a repeat costs, besides the bits of a new distance.
const REPEAT: isize = 9;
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

    /// The repeats in the next `content`: those that are `known` from before the text, and more
    /// between them.
    pub fn find(&mut self, content: &[u8], mut known: Vec<Repeat>) -> Vec<Repeat> {
        let (start, mut repeats) = (self.text.len(), Vec::new());
        self.text.extend_from_slice(content);
        known.retain(|repeat| repeat.distance > start + repeat.at);
        for (gap, repeat) in steps(&known, content.len()) {
            let (mut done, end) = (start + gap.start, start + gap.end);
            while let Some(found) = self.next_repeat(done, end) {
                (done, self.distance) = (found.end(), found.distance);
                repeats.push(Repeat { at: found.at - start, ..found });
            }
            repeats.extend(repeat);
        }
        repeats
    }

    /// The first repeat from `start` to `end` that pays, unless one just after it pays more.
    fn next_repeat(&mut self, start: usize, end: usize) -> Option<Repeat> {
        let (mut at, mut best) = (start, None::<(isize, Repeat)>);
        while at < end
            && best.is_none_or(|(_, best)| at <= best.at + 2 && best.length < LONG_ENOUGH)
        {
            let found = self.best_at(at, end);
            if found.0 > best.map_or(0, |(gain, _)| gain) {
                best = Some(found);
            }
            at += 1 + (at - start) / PATIENCE;
        }
        let (_, mut repeat) = best?;
        while repeat.at > start.max(repeat.distance)
            && self.text[repeat.at - 1] == self.text[repeat.at - 1 - repeat.distance]
        {
            (repeat.at, repeat.length) = (repeat.at - 1, repeat.length + 1);
        }
        Some(repeat)
    }

    /// The bits that the best repeat from `at` would save, and that repeat.
    fn best_at(&mut self, at: usize, end: usize) -> (isize, Repeat) {
        let text = &self.text[..];
        let mut best = (0, Repeat { at, length: 0, distance: 0 });
        let rows = [self.short.candidates(text, at), self.long.candidates(text, at)];
        let distances = rows.as_flattened().iter().map(|&from| at - from as usize);
        for distance in [self.distance].into_iter().chain(distances) {
            // The nearest come first, so one that is no longer is seldom better.
            let past_best = (at + best.1.length).min(end - 1);
            if (1..=at.min(self.window)).contains(&distance)
                && text[past_best] == text[past_best - distance]
            {
                let length = common_start(&text[at - distance..], &text[at..end]);
                let cost = if distance == self.distance { 0 } else { distance.ilog2() + 3 };
                let gain = LITERAL * length as isize - REPEAT - cost as isize;
                if gain > best.0 {
                    best = (gain, Repeat { at, length, distance });
                }
            }
        }
        best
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
