//! Turns the anchors that recur into repeats, and follows each through the edits that break it.

use std::ops::Range;

use super::Lead;
use crate::arch::baseline::{GLANCE, equal};
use crate::history::{Repeat, Ring, common_start};

/// The [`substance`] that a repeat needs, together with those that resume it after edits. Less is
/// better left to the models, whose own matches, columns and rows it would break up.
const WORTH_TAKING: usize = 512;
/// The substance that each of them needs, to pay for its place in the script.
const WORTH_WRITING: usize = 12;
/// How far past an edit the last repeat is looked for, and with how many bytes.
const SKIPS: [usize; 3] = [8, 40, 200];
const PROBE: usize = 16;
/// The most that an edit may add or remove, for the rest to be found without an anchor.
const SHIFT: usize = 256;
/// A run of literals longer than this is no edit, and may have structure of its own.
const EDIT: usize = 1024;
/// Numbers of 1, 2, 3, 4 or 8 bytes stay in step if a multiple of this is taken from among them.
const STRIDE: usize = 24;

/// The latest of the content before, as far back as a repeat may reach.
pub(super) trait Earlier {
    fn window(&self) -> usize;
    fn end(&self) -> u64;
    fn pieces(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = &[u8]>;
}

impl Earlier for Ring {
    fn window(&self) -> usize {
        self.size()
    }

    fn end(&self) -> u64 {
        self.end()
    }

    fn pieces(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.pieces(range)
    }
}

impl Earlier for [u8] {
    fn window(&self) -> usize {
        self.len()
    }

    fn end(&self) -> u64 {
        self.len() as u64
    }

    fn pieces(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = &[u8]> {
        [&self[range.start as usize..range.end as usize]].into_iter()
    }
}

/// One pass over some content.
pub(super) struct Walk<'a, E: ?Sized> {
    earlier: &'a E,
    content: &'a [u8],
    /// Where the earlier content ends, and this starts.
    start: u64,
    /// That of the last repeat, which may have been in earlier content.
    distance: usize,
    repeats: Vec<Repeat>,
    /// The end of the last repeat that was taken, or was too long to be measured again.
    passed: usize,
}

impl<'a, E: Earlier + ?Sized> Walk<'a, E> {
    pub fn new(earlier: &'a E, content: &'a [u8], distance: usize) -> Self {
        Self { earlier, content, start: earlier.end(), distance, repeats: Vec::new(), passed: 0 }
    }

    /// The repeats that come of the `leads`.
    pub fn through(mut self, leads: &[Lead]) -> Vec<Repeat> {
        self.resume();
        for &(at, distance) in leads {
            if at >= self.passed {
                self.follow(at, distance);
            }
        }
        keep_literals_in_step(&mut self.repeats, self.content.len());
        self.repeats
    }

    /// Takes the repeat that runs through `at` from `distance` before and those that resume it, if
    /// together they are worth it.
    fn follow(&mut self, at: usize, distance: usize) {
        let (count, passed, last) = (self.repeats.len(), self.passed, self.distance);
        let mut substance = self.take(at, distance);
        if substance > 0 {
            substance += self.resume();
        }
        let is_resumed = at - passed <= EDIT && distance.abs_diff(last) <= SHIFT;
        if substance < WORTH_TAKING && !is_resumed {
            self.repeats.truncate(count);
            self.distance = last;
            if self.passed <= at + EDIT {
                self.passed = passed;
            }
        }
    }

    /// Follows the last repeat's source from edit to edit, and returns the substance gained.
    fn resume(&mut self) -> usize {
        let next = || {
            SKIPS.into_iter().find_map(|skip| {
                let at = self.passed + skip;
                Some(self.take(at, self.realign(at)?)).filter(|&substance| substance > 0)
            })
        };
        std::iter::from_fn(next).sum()
    }

    /// Takes the repeat that runs through `at` from `distance` before, and returns its substance, or
    /// 0 if it has too little.
    fn take(&mut self, at: usize, distance: usize) -> usize {
        let Some(repeat) = self.measure(at, distance) else { return 0 };
        let substance = substance(&self.content[repeat.at..repeat.end()]);
        let is_taken = substance >= WORTH_TAKING
            || (substance >= WORTH_WRITING
                && self.is_hidden(repeat.at..repeat.end(), distance)
                && !self.is_familiar(&repeat));
        if is_taken || repeat.length > EDIT {
            self.passed = repeat.end();
        }
        if !is_taken {
            return 0;
        }
        self.distance = distance;
        self.repeats.push(repeat);
        substance
    }

    /// Whether the models cannot see what lies `distance` before a `part` of the content, as it is in
    /// earlier content or has been taken out. Where they can, their own search copes better with edits.
    fn is_hidden(&self, part: Range<usize>, distance: usize) -> bool {
        distance > part.start || touches(&self.repeats, part.start - distance..part.end - distance)
    }

    /// Whether the same was seen just before, but for a byte or two that match by chance. The fixed
    /// parts of records would otherwise pass for a copy with an edit in every field.
    fn is_familiar(&self, repeat: &Repeat) -> bool {
        let core = &self.content[repeat.at + 2..repeat.end() - 2];
        let before = &self.content[repeat.at.saturating_sub(EDIT)..repeat.at];
        find(before, core).is_some()
    }

    /// A distance close to the last at which the bytes from `at` are found, if only a script can use it.
    fn realign(&self, at: usize) -> Option<usize> {
        let probe = self.content.get(at..at + PROBE)?;
        let (last, here) = (self.distance, self.start + at as u64);
        self.is_hidden(at..at + SHIFT, last).then_some(())?;
        let look = |shift: usize| {
            let farthest = (last + shift).min(self.reach(at));
            let nearest = last.checked_sub(shift).filter(|&n| 0 < n && n <= farthest)?;
            let range = here - farthest as u64..here - nearest as u64 + probe.len() as u64;
            Some(farthest - find(self.pieces(range).next()?, probe)?)
        };
        look(0).or_else(|| look(SHIFT))
    }

    /// The whole of the repeat that runs through `at` from `distance` before.
    fn measure(&self, at: usize, distance: usize) -> Option<Repeat> {
        let from =
            (distance <= self.reach(at)).then(|| self.start + at as u64 - distance as u64)?;
        let (mut start, mut end) = (at, at);
        for piece in self.pieces(from..from + (self.content.len() - at) as u64) {
            let common = common_start(piece, &self.content[end..]);
            end += common;
            if common < piece.len() {
                break;
            }
        }
        for piece in self.pieces(from.saturating_sub((at - self.passed) as u64)..from).rev() {
            let pairs = piece.iter().rev().zip(self.content[..start].iter().rev());
            let common = pairs.take_while(|(a, b)| a == b).count();
            start -= common;
            if common < piece.len() {
                break;
            }
        }
        Some(Repeat { at: start, length: end - start, distance })
    }

    /// The bytes of a `range` of the earlier content and this, in pieces.
    #[inline(always)]
    fn pieces(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = &'a [u8]> {
        let [from, to] = [range.start, range.end].map(|it| it.saturating_sub(self.start) as usize);
        let before = Some(range.start..range.end.min(self.start)).filter(|it| !it.is_empty());
        let (earlier, own) = (self.earlier, &self.content[from..to]);
        before.into_iter().flat_map(|range| earlier.pieces(range)).chain([own])
    }

    /// The greatest distance that a repeat can have `at` some place.
    fn reach(&self, at: usize) -> usize {
        (self.start + at as u64).min(self.earlier.window() as u64) as usize
    }
}

/// Whether any of the `repeats` has a byte in this `part` of their content.
pub(super) fn touches(repeats: &[Repeat], part: Range<usize>) -> bool {
    let next = repeats.partition_point(|repeat| repeat.end() <= part.start);
    repeats.get(next).is_some_and(|repeat| repeat.at < part.end)
}

/// How many bytes differ from the one four before, or at least [`WORTH_TAKING`]. Runs cost the models
/// next to nothing.
fn substance(bytes: &[u8]) -> usize {
    let mut substance = 0;
    for (piece, later) in bytes.chunks(128).zip(bytes.get(4..).unwrap_or_default().chunks(128)) {
        substance +=
            usize::from(piece.iter().zip(later).map(|(a, b)| u8::from(a != b)).sum::<u8>());
        if substance >= WORTH_TAKING {
            break;
        }
    }
    substance
}

/// Where `needle` first occurs. In so few bytes, `memmem` would take longer to prepare than this does.
fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    let (ends, last) = (bytes.get(needle.len() - 1..)?, needle[needle.len() - 1]);
    let glances = bytes.as_chunks().0.iter().zip(ends.as_chunks().0);
    for (number, (starts, ends)) in glances.enumerate() {
        let mut hits = equal(starts, &[needle[0]; GLANCE]) & equal(ends, &[last; GLANCE]);
        while hits != 0 {
            let at = number * GLANCE + hits.trailing_zeros() as usize;
            if bytes[at..].starts_with(needle) {
                return Some(at);
            }
            hits &= hits - 1;
        }
    }
    (ends.len() / GLANCE * GLANCE..ends.len())
        .find(|&at| ends[at] == last && bytes[at..].starts_with(needle))
}

/// Shortens a repeat before a long run of literals, so that they keep their alignment.
fn keep_literals_in_step(repeats: &mut [Repeat], size: usize) {
    let mut removed = 0;
    for number in 0..repeats.len() {
        let next = repeats.get(number + 1).map_or(size, |next| next.at);
        let repeat = &mut repeats[number];
        let excess = (removed + repeat.length) % STRIDE;
        if next - repeat.end() > EDIT && excess < repeat.length {
            repeat.length -= excess;
        }
        removed += repeat.length;
    }
}
