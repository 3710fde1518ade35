//! Follows repeats by ranges of bytes: forwards to what a loss takes with it, and backwards to what a
//! read needs.

use std::ops::Range;

use super::script::steps;
use super::{Places, Repeat, Script};
use crate::error::Result;

/// Adds to what is `missing` the bytes of the record at `content` that come from there, and all its
/// literals unless it `has_literals`. `sound` gives the parts of an earlier range that can be trusted.
pub(crate) fn spread_loss<I: Iterator<Item = Range<u64>>>(
    script: &Script,
    (content, has_literals): (Range<u64>, bool),
    sound: impl Fn(Range<u64>) -> I,
    missing: &mut Places,
) -> Result<()> {
    let start = content.start;
    for (run, repeat) in steps(&script.repeats, (content.end - start) as usize) {
        if !has_literals {
            missing.insert(start + run.start as u64..start + run.end as u64)?;
        }
        let Some((repeat, source)) = repeat.and_then(|it| Some((it, it.source(start)?))) else {
            continue;
        };
        let (copy, distance) = (repeat.copy(start), repeat.distance as u64);
        let (mut from, end) = (source.start, source.end.min(start));
        for part in sound(from..end).chain(Some(end..end)) {
            missing.insert(from + distance..part.start.min(end) + distance)?;
            from = from.max(part.end);
        }
        // Where a repeat overlaps itself, it goes on from its own start, twice as far in each round.
        let (mut from, mut at) = (source.start, copy.start);
        while at < copy.end {
            let (shift, count) = (at - from, (at - from).min(copy.end - at));
            missing.project(from..from + count, |run| Some(run.start + shift..run.end + shift))?;
            (from, at) = (copy.start, at + count);
        }
    }
    Ok(())
}

/// Adds to what is `needed` of the block at `content` the bytes that its `repeats` make that from.
/// Returns whether any are its literals.
pub(crate) fn trace_needs(
    repeats: &[Repeat],
    content: Range<u64>,
    needed: &mut Places,
) -> Result<bool> {
    let (mut end, mut needs_literals) = (content.end, false);
    for repeat in repeats.iter().rev() {
        let (copy, distance) = (repeat.copy(content.start), repeat.distance as u64);
        needs_literals |= needed.first_in(copy.end..end).is_some();
        end = copy.start;
        let Some(Range { start: from, .. }) = repeat.source(content.start) else { continue };
        // A repeat that overlaps itself goes round the same bytes.
        needed.project(copy.clone(), |run| {
            let first = from + (run.start - copy.start) % distance;
            let last = first + (run.end - run.start).min(distance);
            [first..last.min(copy.start), from..last.saturating_sub(distance)]
        })?;
    }
    Ok(needs_literals || needed.first_in(content.start..end).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: u64 = 300;
    const CONTENT: Range<u64> = START..START + 400;

    /// A script, and for each byte of its record the place that it is copied from, if any.
    fn script(random: &mut fastrand::Rng) -> (Script, Vec<Option<u64>>) {
        let (mut script, mut sources) = (Script::absent(400), vec![None; CONTENT.end as usize]);
        let mut at = random.usize(..9);
        while at < 400 {
            let (longest, farthest) = (2 << random.u32(..8), 2 << random.u32(..8));
            let (length, distance) =
                (random.usize(1..longest).min(400 - at), random.usize(1..farthest));
            script.repeats.push(Repeat { at, length, distance });
            for place in START + at as u64..START + (at + length) as u64 {
                sources[place as usize] = Some(place - distance as u64);
            }
            at += length + random.usize(..9);
        }
        (script, sources)
    }

    fn some_places(random: &mut fastrand::Rng, within: Range<u64>) -> (Places, Vec<bool>) {
        let (mut places, mut flags) = (Places::default(), vec![false; CONTENT.end as usize]);
        for _ in 0..random.usize(..4) {
            let start = random.u64(within.clone());
            let run = start..within.end.min(start + random.u64(..30));
            places.insert(run.clone()).unwrap();
            run.for_each(|place| flags[place as usize] = true);
        }
        (places, flags)
    }

    fn are_same(places: &Places, flags: &[bool], within: Range<u64>) -> bool {
        places.runs(within.clone()).flatten().eq(within.filter(|&place| flags[place as usize]))
    }

    #[test]
    fn a_loss_spreads_as_it_would_byte_by_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..3000 {
            let ((script, sources), has_literals) = (script(&mut random), round % 4 > 0);
            let (mut missing, mut flags) = some_places(&mut random, 0..START);
            let unsound = random.u64(100..200)..random.u64(200..=START);
            let sound = |wanted: Range<u64>| {
                let parts = [
                    wanted.start..wanted.end.min(unsound.start),
                    wanted.start.max(unsound.end)..wanted.end,
                ];
                parts.into_iter().filter(|part| !part.is_empty())
            };
            spread_loss(&script, (CONTENT, has_literals), sound, &mut missing).unwrap();
            for place in CONTENT.map(|place| place as usize) {
                let is_lost = |from| flags[from as usize] || unsound.contains(&from);
                flags[place] = sources[place].map_or(!has_literals, is_lost);
            }
            assert!(are_same(&missing, &flags, CONTENT), "round {round}");
        }
    }

    #[test]
    fn needs_are_traced_as_they_would_be_byte_by_byte() {
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..3000 {
            let (script, sources) = script(&mut random);
            let ((mut needed, mut flags), mut needs_literals) =
                (some_places(&mut random, CONTENT), false);
            let found = trace_needs(&script.repeats, CONTENT, &mut needed).unwrap();
            for place in CONTENT.rev().map(|place| place as usize) {
                match sources[place] {
                    Some(from) => flags[from as usize] |= flags[place],
                    None => needs_literals |= flags[place],
                }
            }
            assert!(
                are_same(&needed, &flags, 0..START) && found == needs_literals,
                "round {round}"
            );
        }
    }
}
