//! Takes the best of the matches that start within a few bytes of the first.
//!
//! Each candidate is compared with the same 32 bytes and scored without a branch, since no branch
//! on their lengths could be predicted. A *probe* then tries the candidates of the key that ends
//! just past the best match: only those can be longer.

use super::habits::Habits;
use super::rows::{Rows, real_ways};
use super::{Match, Sequences, Task, common_length, extend_back};
use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::model::matches::code::{RECENT, Recent};
use crate::model::matches::sequences::Found;

/// The positions from the parser's on whose candidates must be at hand.
const REACH: usize = 24;
/// A match that starts later leaves room for another before it, so the two are no rivals.
const LATEST_START: i64 = 2;
/// The matches that are handed over at a time.
const BATCH: usize = 128;

/// A match within a glance, packed so that scores add up and one comparison picks the better: the
/// eighths of a bit that it saves, then its end, its start and its nearness.
type Choice = i64;
const SAVING: u32 = 40;
const END: u32 = 32;
const START: u32 = 24;
const FARTHEST: Choice = (1 << START) - 1;

/// The terms of a [`Choice`], by the counts of zeros that give them.
struct Scores {
    ends: [Choice; GLANCE + 1],
    starts: [Choice; GLANCE + 1],
    offsets: [Choice; GLANCE + 1],
    habits: Habits,
}

impl Scores {
    fn new(habits: Habits) -> Self {
        let Habits { byte, delay, match_cost, .. } = habits;
        let terms = |term: &dyn Fn(i64) -> Choice| std::array::from_fn(|zeros| term(zeros as i64));
        Self {
            ends: terms(&|end| (byte * end - match_cost) << SAVING | end << END | FARTHEST),
            starts: terms(&|zeros| match 32 - zeros {
                start @ ..=LATEST_START => (-(byte + delay) * start) << SAVING | start << START,
                _ => -1 << (SAVING + 16),
            }),
            offsets: terms(&|zeros| (8 * (zeros - 32)) << SAVING),
            habits,
        }
    }
}

/// The bytes at the parser's position, and all before them.
struct Glance<'a> {
    data: &'a [u8],
    at: usize,
    /// The data up to the end of the glance, or none if that is past its end.
    before: &'a [u8],
    bytes: [u8; GLANCE],
    kernel: Kernel,
}

impl<'a> Glance<'a> {
    #[inline(always)]
    fn new(data: &'a [u8], at: usize, kernel: Kernel) -> Self {
        let before = data.get(..at + GLANCE).unwrap_or_default();
        Self { data, at, before, bytes: *before.last_chunk().unwrap_or(&[0; GLANCE]), kernel }
    }

    /// A bit for each byte that equals the one `offset` before it.
    #[inline(always)]
    fn equal(&self, offset: u32) -> u32 {
        let earlier = self.before.len().checked_sub(offset as usize + GLANCE);
        match earlier.and_then(|from| self.before[from..].first_chunk()) {
            Some(earlier) => self.kernel.equal(earlier, &self.bytes),
            None => equal_near_an_end(self.data, self.at, offset as usize),
        }
    }

    /// The match at `offset` that reaches the byte at `place`, with nothing charged for its offset.
    #[inline(always)]
    fn score(&self, offset: u32, place: usize, scores: &Scores) -> Choice {
        let (unequal, earlier) = (!self.equal(offset), (1 << place) - 1);
        scores.ends[(unequal & !earlier).trailing_zeros() as usize]
            + scores.starts[(unequal & earlier).leading_zeros() as usize]
            - Choice::from(offset)
    }

    /// The best of the `offsets` that were met at `place`.
    #[inline(always)]
    fn best<const WAYS: usize>(
        &self,
        offsets: &[u32; WAYS],
        place: usize,
        scores: &Scores,
        mut best: Choice,
    ) -> Choice {
        // In a narrow row, trying every way is quicker than a branch on which are real.
        let mut ways = if WAYS > 4 { real_ways(offsets) } else { (1 << WAYS) - 1 };
        while ways != 0 {
            let offset = offsets[ways.trailing_zeros() as usize % WAYS];
            best = best.max(
                self.score(offset, place, scores) + scores.offsets[offset.leading_zeros() as usize],
            );
            ways &= ways - 1;
        }
        best
    }
}

#[cold]
#[inline(never)]
fn equal_near_an_end(data: &[u8], at: usize, offset: usize) -> u32 {
    let places = offset.max(at)..data.len().min(at + GLANCE);
    places.fold(0, |equal, place| {
        equal | u32::from(data[place] == data[place - offset]) << (place - at)
    })
}

/// Parses with the candidates of a `WINDOW` of positions, and of so many `PROBES`. Without probes,
/// only the latest offset is tried again.
pub(super) fn parse<const WAYS: usize, const WINDOW: usize, const PROBES: usize>(
    task: &Task,
    (table, most_log): (&mut Vec<u32>, u32),
    habits: Habits,
    out: &mut Sequences,
) {
    let mut rows = Rows::<WAYS>::new(table, task.block, (most_log, habits.key), task.kernel);
    let scores = Scores::new(habits);
    task.run(out, |data, start, out| {
        task.kernel.specialise(
            #[inline(always)]
            |kernel| {
                parse_range::<WAYS, WINDOW, PROBES>((data, start), &mut rows, &scores, kernel, out)
            },
        );
    });
}

#[allow(clippy::needless_range_loop, reason = "counted loops are unrolled and vectorised")]
#[inline(always)]
fn parse_range<const WAYS: usize, const WINDOW: usize, const PROBES: usize>(
    (data, mut at): (&[u8], usize),
    rows: &mut Rows<WAYS>,
    scores: &Scores,
    kernel: Kernel,
    out: &mut Sequences,
) {
    let (recents, reach) = if PROBES > 0 {
        (RECENT, REACH)
    } else {
        (scores.habits.watched.clamp(1, 3), WINDOW.max(3))
    };
    let (mut floor, mut recent) = (at, out.recent);
    let (mut batch, mut count) = ([Found::default(); BATCH], 0);
    while at < data.len() {
        if at + reach >= rows.next {
            rows.advance(at);
        }
        // Literals are passed over by the bit, up to a candidate or three bytes at the last offset.
        let (glance, mut starts) = (Glance::new(data, at, kernel), rows.hopeful(at, kernel));
        for &offset in recent.0.iter().take(scores.habits.watched) {
            let equal = glance.equal(offset);
            starts |= equal & equal >> 1 & equal >> 2;
        }
        at += (starts | 1 << 30).trailing_zeros() as usize;
        if at + reach >= rows.next {
            at = at.min(rows.next);
            continue;
        }

        let (glance, offsets, mut best) =
            (Glance::new(data, at, kernel), &rows.offsets(at)[..reach], 0);
        for (age, &offset) in (0..).zip(&recent.0[..recents]) {
            let cost = (scores.habits.recent_cost + 8 * age) << SAVING;
            best = best.max(glance.score(offset, LATEST_START as usize, scores) - cost);
        }
        for place in 0..WINDOW {
            best = glance.best(&offsets[place], place, scores, best);
        }
        if best >> SAVING == 0 {
            at += 1;
            continue;
        }
        let field = |best: Choice, field: u32| usize::from((best >> field) as u8);
        let probe = (field(best, END) + 1)
            .saturating_sub(scores.habits.key)
            .max(WINDOW)
            .min(REACH - PROBES);
        for place in probe..probe + PROBES {
            best = glance.best(&offsets[place], place, scores, best);
        }

        let (start, end) = (field(best, START), field(best, END));
        let mut found = Match { length: end - start, offset: (!best & FARTHEST) as usize };
        at += start;
        if end == GLANCE {
            found = longest(data, at, found.offset, recent, rows, &scores.habits);
        }
        extend_back(data, floor, &mut at, &mut found);
        batch[count % BATCH] = Found::new(at, found);
        count += 1;
        if count == BATCH {
            out.extend(data, &batch, kernel);
            count = 0;
        }
        recent.remember(found.offset as u32);
        at += found.length;
        floor = at;
    }
    out.extend(data, &batch[..count], kernel);
}

/// The best match at `at`, where the one at `offset` is too long for a glance to judge.
#[inline(never)]
fn longest<const WAYS: usize>(
    data: &[u8],
    at: usize,
    offset: usize,
    recent: Recent,
    rows: &Rows<WAYS>,
    habits: &Habits,
) -> Match {
    let saving = |found: Match| {
        let is_recent = recent.0.contains(&(found.offset as u32));
        habits.byte * found.length as i64
            - if is_recent { 0 } else { 8 * i64::from(found.offset.ilog2() + 1) }
    };
    let best_of = |best: Match, offsets: &[u32]| {
        offsets.iter().map(|&offset| offset as usize).fold(best, |best, offset| {
            let last = at + best.length - 1;
            if offset == best.offset
                || !(1..=at).contains(&offset)
                || data[last] != data[last - offset]
            {
                return best;
            }
            std::cmp::max_by_key(
                Match { length: common_length(data, at - offset, at), offset },
                best,
                |&found| saving(found),
            )
        })
    };
    let mut best = Match { length: common_length(data, at - offset, at), offset };
    best = best_of(best_of(best, &recent.0), &rows.peek(at));
    for _ in 0..WAYS.min(3) {
        let before = best.length;
        best = best_of(best, &rows.peek((at + before + 1).saturating_sub(habits.key).max(at)));
        if best.length <= before {
            break;
        }
    }
    best
}
