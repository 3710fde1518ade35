//! Takes the best match at each position, unless the next position has a better one.

use std::hint::select_unpredictable;

use super::rows::Rows;
use super::{Finder, Match, Sequences, Task, WORD, common_length, extend_back, word};

/// What a matched byte is taken to save, in bits.
const BYTE_BITS: i32 = 5;
/// What a match is taken to cost, besides the bits of a new offset.
const MATCH_BITS: i32 = 7;
/// How much more a later match must save, for the literal that it leaves.
const DELAY_BITS: i32 = 3;
/// The step grows by one for each so many bytes without a match.
const SKIP_AFTER: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Lazy {
    /// A match this long is taken at once.
    pub patience: usize,
    /// How many positions at each end of a match are remembered.
    pub ends: usize,
}

impl Lazy {
    pub fn parse<const WIDTH: usize>(
        self,
        task: &Task,
        mut rows: Rows<WIDTH>,
        out: &mut Sequences,
    ) {
        task.run(out, |data, start, out| {
            task.kernel.vectorise(
                #[inline(always)]
                || self.parse_range(data, start, &mut rows, out),
            );
        });
    }

    #[inline(always)]
    fn parse_range<const WIDTH: usize>(
        self,
        data: &[u8],
        start: usize,
        rows: &mut Rows<WIDTH>,
        out: &mut Sequences,
    ) {
        let (mut at, mut floor, limit) = (start, start, data.len().saturating_sub(WORD));
        while at < limit {
            let recent = out.recent.0;
            let (mut found, mut gain) = best(data, at, rows, &recent);
            if gain <= 0 {
                at += 1 + ((at - floor) / SKIP_AFTER).min(16);
                continue;
            }
            let mut unseen = at + 1;
            while found.length < self.patience && unseen < limit {
                let (later, later_gain) = best(data, unseen, rows, &recent);
                unseen += 1;
                if later_gain <= gain + DELAY_BITS {
                    break;
                }
                (at, found, gain) = (at + 1, later, later_gain);
            }
            // A record that differs from the last in one byte goes on at the same offset.
            if self.patience == 0 && unseen < limit {
                let offset = recent[0] as usize;
                if let Some(later) = recurrence(data, unseen, offset)
                    && saving(later, 0) > gain + DELAY_BITS
                {
                    (at, found) = (unseen, later);
                }
            }
            let end = at + found.length;
            rows.prefetch(data, end);
            extend_back(data, floor, &mut at, &mut found);
            out.push(data, at, found);
            (at, floor) = (end, end);

            let end = end.min(limit);
            if end > unseen + 2 * self.ends {
                for inside in unseen..unseen + self.ends {
                    rows.insert(data, inside);
                }
                unseen = end - self.ends;
            }
            for inside in unseen..end {
                rows.insert(data, inside);
            }
        }
    }
}

#[inline(always)]
fn saving(found: Match, offset_bits: u32) -> i32 {
    BYTE_BITS * found.length as i32 - MATCH_BITS - offset_bits as i32
}

/// The match at `at` with a recent `offset`, if it has three bytes.
#[inline(always)]
fn recurrence(data: &[u8], at: usize, offset: usize) -> Option<Match> {
    let from = at.checked_sub(offset)?;
    if (word(data, from) ^ word(data, at)) << 40 != 0 {
        return None;
    }
    Some(Match { length: common_length(data, from, at), offset })
}

/// The match at `at` that saves most, and the bits that it saves.
#[inline(always)]
fn best<const WIDTH: usize>(
    data: &[u8],
    at: usize,
    rows: &mut Rows<WIDTH>,
    recent: &[u32; 3],
) -> (Match, i32) {
    let (mut best, mut best_gain) = (Match::default(), 0);
    let mut consider = |found: Match, offset_bits: u32| {
        let gain = saving(found, offset_bits);
        best.length = select_unpredictable(gain > best_gain, found.length, best.length);
        best.offset = select_unpredictable(gain > best_gain, found.offset, best.offset);
        best_gain = best_gain.max(gain);
    };

    for (place, &offset) in (0..).zip(&recent[..if WIDTH < 8 { 1 } else { 3 }]) {
        if let Some(found) = recurrence(data, at, offset as usize) {
            consider(found, place);
        }
    }
    rows.find(
        data,
        at,
        #[inline(always)]
        |found| consider(found, (found.offset | 1).ilog2() + 1),
    );
    (best, best_gain)
}
