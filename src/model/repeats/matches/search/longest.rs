//! Chooses among matches that are too long for a glance.

use super::habits::Habits;
use super::rows::Rows;
use super::{Match, common_length};
use crate::arch::baseline::GLANCE;
use crate::model::repeats::matches::code::Recent;

/// The best match at `at`, where the one at `offset` is too long for a glance to judge.
#[inline(always)]
pub fn longest<const WAYS: usize>(
    data: &[u8],
    (at, offset): (usize, usize),
    recent: Recent,
    rows: &Rows<WAYS>,
    habits: &Habits,
) -> Match {
    let mut best =
        Longest { data, at, recent, byte: habits.byte, found: Match::default(), saving: i64::MIN };
    best.measure(offset);
    // It may have been cut short by the end of the data.
    if best.found.length < GLANCE / 2 {
        return best.found;
    }
    best.consider(&recent.0);
    best.consider(&rows.peek(at));
    for _ in 0..WAYS.min(3) {
        let before = best.found.length;
        best.consider(&rows.peek((at + before + 1).saturating_sub(habits.key).max(at)));
        if best.found.length <= before {
            break;
        }
    }
    best.found
}

/// The best of the long matches `at` one place.
struct Longest<'a> {
    data: &'a [u8],
    at: usize,
    recent: Recent,
    /// What a matched byte saves, and what the match does.
    byte: i64,
    found: Match,
    saving: i64,
}

impl Longest<'_> {
    /// Measures those of the `offsets` that may reach as far.
    #[inline(always)]
    fn consider(&mut self, offsets: &[u32]) {
        for &offset in offsets {
            let (offset, last) = (offset as usize, self.at + self.found.length - 1);
            if offset != self.found.offset
                && (1..=self.at).contains(&offset)
                && self.data[last - 3..=last] == self.data[last - 3 - offset..=last - offset]
            {
                self.measure(offset);
            }
        }
    }

    #[inline(always)]
    fn measure(&mut self, offset: usize) {
        let length = common_length(self.data, self.at - offset, self.at);
        let [first, second, third] = self.recent.0.map(|recent| recent as usize == offset);
        let saving = self.byte * length as i64
            - if first | second | third { 0 } else { 8 * i64::from(offset.ilog2() + 1) };
        if saving > self.saving {
            (self.found, self.saving) = (Match { length, offset }, saving);
        }
    }
}
