//! Takes the best of the matches that start within a few bytes of the first.
//!
//! A *probe* then tries the candidates of the key that ends just past the best match: only those can
//! be longer.

use super::habits::Habits;
use super::longest::longest;
use super::rows::{self, Rows};
use super::score::{Glance, Scores, saves, unpack};
use super::{Match, Sequences, Task, extend_back};
use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::model::repeats::matches::code::{RECENT, Recent};
use crate::model::repeats::matches::sequences::Found;
use crate::plan::tuning::LONGEST_SMALL_BLOCK;

/// The positions from the parser's on whose candidates must be at hand.
const REACH: usize = 24;
/// A match that the end of the search cuts shorter than this is dropped.
const SHORTEST_LAST: usize = 3;
/// The matches that are handed over at a time.
const BATCH: usize = 256;

/// Parses with the candidates of a `WINDOW` of positions, and of so many `PROBES`. So many recent
/// offsets are `WATCHED` for a match among the literals.
pub(super) fn parse<
    const WAYS: usize,
    const WINDOW: usize,
    const PROBES: usize,
    const WATCHED: usize,
>(
    task: &Task,
    (table, most_log): (&mut Vec<u32>, u32),
    habits: Habits,
    out: &mut Sequences,
) {
    // No match starts in the last glance, which only a small block would miss.
    let padded =
        (task.block.len() <= LONGEST_SMALL_BLOCK).then(|| [task.block, &[0; GLANCE]].concat());
    let (block, kernel) = (padded.as_deref().unwrap_or(task.block), task.kernel);
    let mut rows = Rows::<WAYS>::new(table, task.block, (most_log, habits.key), kernel);
    let mut parser = Parser::<WAYS, WINDOW, PROBES, WATCHED> {
        block,
        scores: Scores::new(habits),
        at: 0,
        end: 0,
        recent: Recent::default(),
        found: [Found::default(); BATCH],
        count: 0,
    };
    task.run(out, |data, start, out| {
        // No recent offset may reach before the block.
        let first = out.recent.0.into_iter().fold(start as u32, u32::max);
        let (end, mut floor) = (data.len().min(block.len() - GLANCE) as u32, start);
        (parser.at, parser.end, parser.recent) = (first, end, out.recent);
        while task.route.spares_originals && rows.next + rows::BATCH < start {
            rows.advance(rows.next);
        }
        while parser.at < end {
            if parser.at as usize + parser.reach() >= rows.next {
                rows.advance(parser.at as usize);
            }
            let long = kernel.specialise(
                #[inline(always)]
                |kernel| parser.take_short(&rows, kernel),
            );
            if let Some((at, offset)) = long {
                let found = kernel.vectorise(
                    #[inline(always)]
                    || longest(data, (at.min(data.len()), offset), parser.recent, &rows, &habits),
                );
                parser.at = (at + found.length.max(1)) as u32;
                if found.length >= SHORTEST_LAST {
                    parser.found[parser.count] = Found::new(at, found);
                    parser.recent.remember(found.offset as u32);
                    parser.count += 1;
                }
            }
            if parser.count > BATCH - rows::BATCH || parser.at >= end {
                let found = &mut parser.found[..std::mem::take(&mut parser.count)];
                let kept;
                (floor, kept) = kernel.vectorise(
                    #[inline(always)]
                    || extend_all_back(data, floor, found),
                );
                out.extend(data, &found[..kept], kernel);
            }
        }
    });
}

/// Lets each match start as early as it can, the first at the `floor`, and drops those that a later
/// one then covers. Returns the end of the last, and how many are left.
#[inline(always)]
fn extend_all_back(data: &[u8], floor: usize, matches: &mut [Found]) -> (usize, usize) {
    let (mut kept, mut end) = (0, floor);
    for next in 0..matches.len() {
        let Found { at, length, offset } = matches[next];
        let (mut at, mut whole) =
            (at as usize, Match { length: length as usize, offset: offset as usize });
        extend_back(data, floor, &mut at, &mut whole);
        // A last byte costs less as a literal than as a match.
        while kept > 0 && at <= matches[kept - 1].at as usize + 1 {
            kept -= 1;
            end = matches[..kept].last().map_or(floor, |last| (last.at + last.length) as usize);
        }
        let start = at.max(end);
        end = at + whole.length;
        matches[kept] = Found { at: start as u32, length: (end - start) as u32, offset };
        kept += 1;
    }
    (end, kept)
}

struct Parser<'a, const WAYS: usize, const WINDOW: usize, const PROBES: usize, const WATCHED: usize>
{
    block: &'a [u8],
    scores: Scores,
    at: u32,
    end: u32,
    recent: Recent,
    /// The first so many are not yet handed over.
    found: [Found; BATCH],
    count: usize,
}

impl<const WAYS: usize, const WINDOW: usize, const PROBES: usize, const WATCHED: usize>
    Parser<'_, WAYS, WINDOW, PROBES, WATCHED>
{
    /// The positions from the parser's on whose candidates must be at hand.
    #[inline(always)]
    fn reach(&self) -> usize {
        if PROBES > 0 { REACH } else { WINDOW }
    }

    /// Takes matches while their candidates are at hand. It stops at one that a glance cannot judge,
    /// and returns its start and its offset. It calls nothing, so that its state stays in registers.
    #[allow(clippy::needless_range_loop, reason = "counted loops are unrolled and vectorised")]
    #[inline(always)]
    fn take_short(&mut self, rows: &Rows<WAYS>, kernel: Kernel) -> Option<(usize, usize)> {
        let (block, scores, reach) = (self.block, &self.scores, self.reach());
        let (mut at, mut recent, mut count) = (self.at, self.recent, self.count);
        let ((hopeful, offsets), last) = (rows.batch(reach), rows.next.wrapping_sub(reach) as u32);
        let (stop, recents) =
            (last.min(self.end), if PROBES > 0 { RECENT } else { WATCHED.max(1) });
        let long = loop {
            if at >= stop {
                break None;
            }
            // Literals are passed over by the bit, up to a candidate or three bytes at a recent offset.
            let mut starts = (hopeful >> (at.wrapping_sub(last) % 64)) as u32;
            if WATCHED > 0 {
                let glance = Glance::new(block, at, kernel);
                for age in 0..WATCHED {
                    let equal = glance.equal(recent.0[age]);
                    starts |= equal & equal >> 1 & equal >> 2;
                }
            }
            at += (starts | 1 << 30).trailing_zeros();
            if at >= stop {
                at = stop;
                break None;
            }

            let (glance, mut best) = (Glance::new(block, at, kernel), 0);
            let offsets = &offsets[at.wrapping_sub(last) as usize % rows::BATCH..][..reach];
            for age in 0..recents {
                best = best.max(glance.recent(recent.0[age], age, scores));
            }
            for place in 0..WINDOW {
                best = glance.best::<WAYS, true>(&offsets[place], place, scores, best);
            }
            if !saves(best) {
                at += 1;
                continue;
            }
            let [_, end, _] = unpack(best);
            let probe =
                (end as usize + 1).saturating_sub(scores.habits.key).clamp(WINDOW, REACH - PROBES);
            for place in probe..probe + PROBES {
                best = glance.best::<WAYS, false>(&offsets[place], place, scores, best);
            }

            let [start, end, offset] = unpack(best);
            let start = at + start;
            at += end;
            if end as usize == GLANCE || at > self.end {
                break Some((start as usize, offset as usize));
            }
            self.found[count % BATCH] = Found { at: start, length: at - start, offset };
            count += 1;
            if recents > 1 {
                recent.remember(offset);
            } else {
                recent.0[0] = offset;
            }
        };
        (self.at, self.recent, self.count) = (at, recent, count);
        long
    }
}
