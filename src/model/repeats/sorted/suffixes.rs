//! Sorts suffixes in linear time, by the induced sorting of Nong, Zhang and Chan.
//!
//! A suffix *rises* if it is less than the next one, and otherwise *falls*. A *valley* rises, just
//! after one that falls. Once the valleys are in order, one pass puts all falling suffixes in order
//! and another all rising ones. To order the valleys, the stretches between them are named, and the
//! text of those names, at most half as long, is sorted in the same way.

use crate::arch::baseline::prefetch;

/// On an entry: the pass at hand must leave the suffix before it alone.
const SKIP: u32 = 1 << 31;
/// How many entries ahead the text is fetched.
const AHEAD: usize = 32;

/// The start of each suffix of `text`, the least first.
pub(super) fn sort(text: &[u8]) -> Vec<u32> {
    let mut suffixes = vec![0; text.len()];
    sort_into(text, 256, &mut suffixes);
    suffixes
}

/// Fills `order`, which is zeros, for a `text` of so many `letters`.
fn sort_into<L: Copy + Ord + Into<u32>>(text: &[L], letters: usize, order: &mut [u32]) {
    let mut ends = vec![0; letters];
    text.iter().for_each(|&letter| ends[letter.into() as usize] += 1);
    ends.iter_mut().fold(0, |before, end| {
        *end += before;
        *end
    });
    let sorter = Sorter { text, ends: &ends };
    let valleys = valleys(text);
    if valleys.len() > 1 {
        sorter.induce::<true>(valleys.iter().copied(), order);
        let (names, letters) = name(text, &valleys, order);
        // Where all names differ, the valleys are in order already.
        if letters < names.len() {
            let order = &mut order[..names.len()];
            order.fill(0);
            sort_into(&names, letters, order);
            order.iter_mut().for_each(|entry| *entry = valleys[*entry as usize]);
        }
    } else {
        order[..valleys.len()].copy_from_slice(&valleys);
    }
    let mut sorted = valleys;
    let count = sorted.len();
    sorted.copy_from_slice(&order[..count]);
    order.fill(0);
    sorter.induce::<false>(sorted.into_iter().rev(), order);
}

/// Where each valley starts, in the order of the text.
fn valleys<L: Ord>(text: &[L]) -> Vec<u32> {
    let mut valleys = vec![0; text.len() / 2 + 1];
    let (mut first, mut rises) = (valleys.len(), false);
    for (at, pair) in text.windows(2).enumerate().rev() {
        let earlier_rises = (pair[0] < pair[1]) | (pair[0] == pair[1]) & rises;
        // Storing each place spares a branch that could not be predicted.
        valleys[first - 1] = at as u32 + 1;
        first -= usize::from(rises & !earlier_rises);
        rises = earlier_rises;
    }
    valleys.split_off(first)
}

/// Moves the valleys, which a first sorting has marked, to the front of `order`. Returns the rank of
/// the stretch from each to the next, in the order of the text, and how many differ.
fn name<L: Eq>(text: &[L], valleys: &[u32], order: &mut [u32]) -> (Vec<u32>, usize) {
    let mut count = 0;
    for at in 0..order.len() {
        let entry = order[at];
        order[count] = entry & !SKIP;
        count += usize::from(entry > SKIP);
    }
    // Valleys are at least two apart, so each has a slot, for its length and then for its name. The
    // last stretch is like no other.
    let (sorted, slots) = order.split_at_mut(count);
    valleys.windows(2).for_each(|pair| slots[pair[0] as usize / 2] = pair[1] - pair[0] + 1);
    slots[valleys[count - 1] as usize / 2] = 0;
    let (mut letters, mut last) = (0, None);
    for (at, &valley) in sorted.iter().enumerate() {
        if let Some(&later) = sorted.get(at + AHEAD) {
            prefetch(slots, later as usize / 2);
            prefetch(text, later as usize);
        }
        let slot = &mut slots[valley as usize / 2];
        let stretch = &text[valley as usize..][..*slot as usize];
        let is_same = |last: &[L]| {
            last.len() == stretch.len() && last.iter().zip(stretch).all(|(a, b)| a == b)
        };
        letters += u32::from(!last.replace(stretch).is_some_and(is_same));
        *slot = letters - 1;
    }
    (valleys.iter().map(|&valley| slots[valley as usize / 2]).collect(), letters as usize)
}

struct Sorter<'a, L> {
    text: &'a [L],
    /// Where the suffixes that start with each letter end in the order.
    ends: &'a [u32],
}

impl<L: Copy + Ord + Into<u32>> Sorter<'_, L> {
    /// Sorts all suffixes as far as the `valleys` are sorted, which come greatest first. If
    /// `ONLY_VALLEYS`, just those are left in the `order`, each with a [`SKIP`].
    fn induce<const ONLY_VALLEYS: bool>(
        &self,
        valleys: impl Iterator<Item = u32>,
        order: &mut [u32],
    ) {
        let (text, mut next) = (self.text, self.ends.to_vec());
        let order = &mut order[..text.len()];
        let letters = |at: usize| (text[at.saturating_sub(1)], text[at]);
        for valley in valleys {
            let place = &mut next[text[valley as usize].into() as usize];
            *place -= 1;
            order[*place as usize] = valley;
        }

        next[0] = 0;
        next[1..].copy_from_slice(&self.ends[..self.ends.len() - 1]);
        let mut put_falling = |order: &mut [u32], at: usize| {
            let (before, first) = letters(at);
            let place = &mut next[first.into() as usize];
            order[*place as usize] = at as u32 | (u32::from(before < first) * SKIP);
            *place += 1;
        };
        put_falling(order, text.len() - 1);
        for at in 0..order.len() {
            self.fetch(order.get(at + AHEAD));
            let entry = order[at];
            // What this pass skips, the next one takes.
            order[at] = if ONLY_VALLEYS && entry < SKIP { 0 } else { entry ^ SKIP };
            if entry as i32 > 0 {
                put_falling(order, entry as usize - 1);
            }
        }

        next.copy_from_slice(self.ends);
        for at in (0..order.len()).rev() {
            self.fetch(order.get(at.wrapping_sub(AHEAD)));
            let entry = order[at];
            if !ONLY_VALLEYS {
                order[at] = entry & !SKIP;
            }
            if entry as i32 > 0 {
                let (before, first) = letters(entry as usize - 1);
                let place = &mut next[first.into() as usize];
                *place -= 1;
                order[*place as usize] = (entry - 1) | (u32::from(before > first) * SKIP);
            }
        }
    }

    #[inline(always)]
    fn fetch(&self, entry: Option<&u32>) {
        if let Some(entry) = entry {
            prefetch(self.text, ((entry & !SKIP) as usize).wrapping_sub(1));
        }
    }
}
