//! Takes the best match at each position, unless the next position has a better one.

use std::hint::select_unpredictable;

use super::rows::{Rows, first_position};
use super::{Match, Sequences, Task, WORD, common_length, extend_back, glance};
use crate::model::matches::code::Recent;

/// What a matched byte is taken to save, in bits.
const BYTE_BITS: i64 = 5;
/// The least that a match is taken to cost, besides the bits of its offset.
pub(super) const LEAST_MATCH_BITS: i64 = 4;
/// What the latest offset is taken to cost. Each older one costs a bit more.
const RECENT_BITS: u32 = 2;
// No match of one byte may seem to save anything, since the format has none.
const _: () = assert!(BYTE_BITS <= LEAST_MATCH_BITS + RECENT_BITS as i64);
/// How much more a later match must save, for the literal that it leaves.
const DELAY_BITS: i64 = 2;

/// A match that saves this much is taken at once.
const PATIENCE: i64 = 256;
/// The most literals that one glance passes over, leaving some of it for the positions after.
const STRIDE: u32 = 24;

/// The bits that a match saves, its length and its offset, packed so that one comparison picks the
/// better of two.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice(i64);

impl Choice {
    const NONE: Self = Self(0);
    /// Longer matches count as this long.
    const LONGEST: usize = 0xFFFF;

    #[inline(always)]
    fn new(length: usize, offset: usize, offset_bits: u32) -> Self {
        let length = length.min(Self::LONGEST) as i64;
        let saving = BYTE_BITS * length - i64::from(offset_bits);
        Self((saving << 40) + (length << 24) + (0xFF_FFFF - offset as i64))
    }

    #[inline(always)]
    fn saving(self) -> i64 {
        self.0 >> 40
    }

    #[inline(always)]
    fn found(self) -> Match {
        Match {
            length: (self.0 >> 24) as usize & Self::LONGEST,
            offset: !self.0 as usize & 0xFF_FFFF,
        }
    }
}

/// Parses with `TRIES` candidates at a time. If it `IS_GREEDY`, the next position is tried only
/// with recent offsets. A match must save more than `match_bits`.
pub(super) fn parse<const WIDTH: usize, const TRIES: usize, const IS_GREEDY: bool>(
    task: &Task,
    match_bits: i64,
    mut rows: Rows<WIDTH>,
    out: &mut Sequences,
) {
    task.run(out, |data, start, out| {
        task.kernel.vectorise(
            #[inline(always)]
            || parse_range::<WIDTH, TRIES, IS_GREEDY>(data, start, match_bits, &mut rows, out),
        );
    });
}

#[inline(always)]
fn parse_range<const WIDTH: usize, const TRIES: usize, const IS_GREEDY: bool>(
    data: &[u8],
    start: usize,
    match_bits: i64,
    rows: &mut Rows<WIDTH>,
    out: &mut Sequences,
) {
    let (mut at, mut floor, limit) = (start, start, data.len().saturating_sub(WORD));
    while at < limit {
        // Literals are passed over by the bit, with no branch for each.
        let recent = out.recent;
        let mut recurring = recurring(data, at, recent);
        let passed =
            rows.hopeless(data, at).min((recurring | 1 << STRIDE).trailing_zeros() as usize);
        (at, recurring) = (at + passed, recurring >> passed);
        if at >= limit {
            break;
        }
        let mut choice = best_new::<WIDTH, TRIES>(data, at, rows);
        if recurring & 1 != 0 {
            choice = choice.max(best_recent(data, at, recent));
        }
        if choice.saving() <= match_bits {
            at += 1;
            continue;
        }
        while at + 1 < limit && choice.saving() < PATIENCE {
            let mut later =
                if IS_GREEDY { Choice::NONE } else { best_new::<WIDTH, TRIES>(data, at + 1, rows) };
            recurring >>= 1;
            if recurring & 1 != 0 {
                later = later.max(best_recent(data, at + 1, recent));
            }
            if later.saving() <= choice.saving() + DELAY_BITS {
                break;
            }
            (at, choice) = (at + 1, later);
        }
        let mut found = choice.found();
        if found.length == Choice::LONGEST {
            found.length = common_length(data, at - found.offset, at);
        }
        extend_back(data, floor, &mut at, &mut found);
        out.push(data, at, found);
        at += found.length;
        floor = at;
    }
}

/// A bit for each position from `at` where three bytes may match at a recent offset.
#[inline(always)]
fn recurring(data: &[u8], at: usize, recent: Recent) -> u32 {
    recent.0.iter().fold(0, |starts, &offset| {
        let equal = glance(data, at.wrapping_sub(offset as usize), at).unwrap_or(u32::MAX);
        starts | equal & equal >> 1 & equal >> 2
    })
}

#[inline(always)]
fn best_recent(data: &[u8], at: usize, recent: Recent) -> Choice {
    let mut best = Choice::NONE;
    for (place, offset) in (0..).zip(recent.0) {
        if let Some(from) = at.checked_sub(offset as usize) {
            best = best.max(Choice::new(
                common_length(data, from, at),
                offset as usize,
                RECENT_BITS + place,
            ));
        }
    }
    best
}

#[inline(always)]
fn best_new<const WIDTH: usize, const TRIES: usize>(
    data: &[u8],
    at: usize,
    rows: &mut Rows<WIDTH>,
) -> Choice {
    let (row, mut places) = rows.candidates(data, at);
    let mut best = Choice::NONE;
    if places == 0 {
        return best;
    }
    for _ in 0..TRIES {
        let from = first_position(row, places);
        let offset = at - from;
        best =
            best.max(Choice::new(common_length(data, from, at), offset, (2 * offset + 1).ilog2()));
        let rest = places & (places - 1);
        if TRIES > 4 && rest == 0 {
            break;
        }
        // With few tries, repeating the last is quicker than a branch on how many there are.
        places = select_unpredictable(rest == 0, places, rest);
    }
    best
}
