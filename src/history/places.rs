//! A set of places in a frame's content: those that are missing, or those that a read needs.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::iter;
use std::ops::Range;

use crate::budget;
use crate::error::Result;

const WORD: u64 = u64::BITS as u64;
/// The places in a page, whose bits take 4 KiB.
const PAGE: u64 = 32 << 10;

/// A bit for each place, in pages that exist only where there is a member. However the members are
/// scattered, it takes an eighth of the bytes that they span.
#[derive(Default)]
pub(crate) struct Places {
    pages: BTreeMap<u64, Vec<u64>>,
}

impl Places {
    pub fn insert(&mut self, range: Range<u64>) -> Result<()> {
        for (number, part) in pieces(range, PAGE) {
            let page = match self.pages.entry(number) {
                Entry::Occupied(page) => page.into_mut(),
                Entry::Vacant(page) => page.insert(budget::zeroed((PAGE / WORD) as usize)?),
            };
            words(part).for_each(|(at, mask)| page[at] |= mask);
        }
        Ok(())
    }

    /// Removes the members from `end` on.
    pub fn truncate(&mut self, end: u64) {
        self.pages.split_off(&end.div_ceil(PAGE));
        if let Some(page) = self.pages.get_mut(&(end / PAGE)) {
            words(end % PAGE..PAGE).for_each(|(at, mask)| page[at] &= !mask);
            if page.iter().all(|&word| word == 0) {
                self.pages.pop_last();
            }
        }
    }

    /// Frees what it can of the members before `start`, which no longer matter.
    pub fn free_before(&mut self, start: u64) {
        while let Some(page) = self.pages.first_entry().filter(|page| *page.key() < start / PAGE) {
            page.remove();
        }
    }

    pub fn last(&self) -> Option<u64> {
        let (number, page) = self.pages.last_key_value()?;
        let at = page.iter().rposition(|&word| word != 0)?;
        Some(number * PAGE + at as u64 * WORD + u64::from(page[at].ilog2()))
    }

    /// The first member within `range`.
    pub fn first_in(&self, range: Range<u64>) -> Option<u64> {
        let numbers = range.start / PAGE..range.end.max(range.start).div_ceil(PAGE);
        self.pages.range(numbers).find_map(|(number, page)| {
            let base = number * PAGE;
            let part = range.start.saturating_sub(base)..(range.end - base).min(PAGE);
            Some(base + first_bit(page, part, 0)?)
        })
    }

    /// The first run of members within `range`.
    pub fn first_run(&self, range: Range<u64>) -> Option<Range<u64>> {
        let start = self.first_in(range.clone())?;
        let end = pieces(start..range.end, PAGE).find_map(|(number, part)| {
            let page = self.pages.get(&number);
            Some(number * PAGE + page.map_or(Some(part.start), |page| first_bit(page, part, !0))?)
        });
        Some(start..end.unwrap_or(range.end))
    }

    /// Each run of members within `range`.
    pub fn runs(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.first_run(range.clone());
        iter::successors(first, move |run| self.first_run(run.end..range.end))
    }

    /// For each run of members within `range`, inserts its `images`, which lie outside that.
    pub fn project<I: IntoIterator<Item = Range<u64>>>(
        &mut self,
        mut range: Range<u64>,
        images: impl Fn(Range<u64>) -> I,
    ) -> Result<()> {
        while let Some(run) = self.first_run(range.clone()) {
            range.start = run.end;
            images(run).into_iter().try_for_each(|image| self.insert(image))?;
        }
        Ok(())
    }
}

/// Each unit of this `size` that `range` touches, by its number, and the part of it.
fn pieces(range: Range<u64>, size: u64) -> impl Iterator<Item = (u64, Range<u64>)> {
    let end = if range.is_empty() { 0 } else { range.end.div_ceil(size) };
    (range.start / size..end).map(move |number| {
        (number, range.start.saturating_sub(number * size)..(range.end - number * size).min(size))
    })
}

/// Each word of a page that a `part` of it touches, with those bits.
fn words(part: Range<u64>) -> impl Iterator<Item = (usize, u64)> {
    pieces(part, WORD).map(|(at, bits)| (at as usize, !0 << bits.start & !0 >> (WORD - bits.end)))
}

/// The first bit in a `part` of a page that differs from those of `unlike`.
fn first_bit(page: &[u64], part: Range<u64>, unlike: u64) -> Option<u64> {
    words(part).find_map(|(at, mask)| {
        let bits = (page[at] ^ unlike) & mask;
        (bits != 0).then(|| at as u64 * WORD + u64::from(bits.trailing_zeros()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_list_of_flags() {
        let (mut random, size) = (fastrand::Rng::with_seed(1), 4 * PAGE);
        let (mut places, mut flags) = (Places::default(), vec![false; size as usize]);
        for round in 0..600 {
            let mut range = || {
                let near_edge = (random.u64(..4) * PAGE + random.u64(..3)).saturating_sub(1);
                let start = if random.bool() { near_edge } else { random.u64(..size) };
                let longest = 2 << random.u32(..17);
                start..size.min(start + random.u64(..longest))
            };
            let (changed, asked) = (range(), range());
            if round % 8 == 7 {
                places.truncate(changed.start);
                flags[changed.start as usize..].fill(false);
            } else {
                places.insert(changed.clone()).unwrap();
                flags[changed.start as usize..changed.end as usize].fill(true);
            }
            let runs: Vec<_> = places.runs(asked.clone()).collect();
            assert!(runs.is_sorted_by(|a, b| a.end < b.start), "{runs:?}");
            assert!(runs.into_iter().flatten().eq(asked.filter(|&at| flags[at as usize])));
            assert_eq!(places.last(), flags.iter().rposition(|&flag| flag).map(|at| at as u64));
        }
    }
}
