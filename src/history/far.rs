//! Finds long repeats anywhere in a window of many blocks.
//!
//! Only one position in each row of bytes is remembered: its anchor, where a hash is least. Two
//! copies share most of their anchors however they are aligned, and one is enough to find the rest.

use super::{Repeat, Ring, common_start, hash};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};

const ROW: usize = 256;
/// The bytes at an anchor by which it is known.
const KEY: usize = 32;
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

/// Where an anchor lies in the frame, modulo 2^32, and some of its hash.
type Entry = [u32; 2];

/// The search through one frame, which must be shown all of its content in order.
pub(crate) struct FarSearch {
    window: usize,
    /// The window, and the content that is being searched.
    ring: Ring,
    anchors: Vec<Entry>,
    /// That of the last repeat.
    distance: usize,
}

impl FarSearch {
    /// A search that is shown at most `longest` bytes at a time.
    pub fn new(window: usize, longest: usize) -> Self {
        let anchors = vec![[0; 2]; (window + longest) / ROW];
        Self { window, ring: Ring::new(window + longest), anchors, distance: 0 }
    }

    /// The repeats in the frame's next `content`.
    pub fn find(&mut self, content: &[u8], kernel: Kernel) -> Vec<Repeat> {
        let start = self.ring.end();
        self.ring.put(start, content);
        let leads = self.leads(content, start, kernel);
        let mut walk = Walk { search: self, content, start, repeats: Vec::new(), passed: 0 };
        walk.resume();
        for (at, distance) in leads {
            if at >= walk.passed {
                walk.follow(at, distance);
            }
        }
        let mut repeats = walk.repeats;
        keep_literals_in_step(&mut repeats, content.len());
        repeats
    }

    /// Remembers the anchors. Returns each that was probably seen before, and how far back.
    fn leads(&mut self, content: &[u8], start: u64, kernel: Kernel) -> Vec<(usize, usize)> {
        let mut anchors = Vec::with_capacity(content.len() / ROW);
        kernel.vectorise(
            #[inline(always)]
            || {
                for (number, row) in content.windows(ROW + KEY).step_by(ROW).enumerate() {
                    let at = anchor(row);
                    anchors.push((number * ROW + at, hash(&row[at..at + KEY])));
                }
            },
        );
        // In a loop of their own, the cache misses overlap.
        let swap = |(at, hash): (usize, u64)| {
            let place = ((hash >> 32) * self.anchors.len() as u64) >> 32;
            let entry = [(start + at as u64) as u32, (hash >> 8) as u32];
            let old = std::mem::replace(&mut self.anchors[place as usize], entry);
            (at, entry[0].wrapping_sub(old[0]) as usize * usize::from(old[1] == entry[1]))
        };
        let mut leads: Vec<_> = anchors.into_iter().map(swap).collect();
        leads.retain(|&(_, distance)| distance > 0);
        leads
    }
}

/// One pass over some content, which lies at `start` in its frame.
struct Walk<'a> {
    search: &'a mut FarSearch,
    content: &'a [u8],
    start: u64,
    repeats: Vec<Repeat>,
    /// The end of the last repeat that was taken, or was too long to be measured again.
    passed: usize,
}

impl Walk<'_> {
    /// Takes the repeat that runs through `at` from `distance` before and those that resume it, if
    /// together they are worth it.
    fn follow(&mut self, at: usize, distance: usize) {
        let (count, passed, last) = (self.repeats.len(), self.passed, self.search.distance);
        let mut substance = self.take(at, distance);
        if substance > 0 {
            substance += self.resume();
        }
        let is_resumed = at - passed <= EDIT && distance.abs_diff(last) <= SHIFT;
        if substance < WORTH_TAKING && !is_resumed {
            self.repeats.truncate(count);
            self.search.distance = last;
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
            || (substance >= WORTH_WRITING && distance > at && !self.is_familiar(&repeat));
        if is_taken || repeat.length > EDIT {
            self.passed = repeat.end();
        }
        if !is_taken {
            return 0;
        }
        self.search.distance = distance;
        self.repeats.push(repeat);
        substance
    }

    /// Whether the same was seen just before, but for a byte or two that match by chance. The fixed
    /// parts of records would otherwise pass for a copy with an edit in every field.
    fn is_familiar(&self, repeat: &Repeat) -> bool {
        let core = &self.content[repeat.at + 2..repeat.end() - 2];
        let before = &self.content[repeat.at.saturating_sub(EDIT)..repeat.at];
        find(before, core).is_some()
    }

    /// A distance close to the last at which the bytes from `at` are found, in earlier content. Within
    /// this one, the models' own search copes better with edits.
    fn realign(&self, at: usize) -> Option<usize> {
        let probe = self.content.get(at..at + PROBE)?;
        let (last, here) = (self.search.distance, self.start + at as u64);
        let look = |shift: usize| {
            let farthest = (last + shift).min(self.reach(at));
            let nearest = last.checked_sub(shift).filter(|&n| at < n && n <= farthest)?;
            let range = here - farthest as u64..here - nearest as u64 + probe.len() as u64;
            Some(farthest - find(self.search.ring.pieces(range).next()?, probe)?)
        };
        look(0).or_else(|| look(SHIFT))
    }

    /// The whole of the repeat that runs through `at` from `distance` before.
    fn measure(&self, at: usize, distance: usize) -> Option<Repeat> {
        let from =
            (distance <= self.reach(at)).then(|| self.start + at as u64 - distance as u64)?;
        let (ring, mut start, mut end) = (&self.search.ring, at, at);
        for piece in ring.pieces(from..from + (self.content.len() - at) as u64) {
            let common = common_start(piece, &self.content[end..]);
            end += common;
            if common < piece.len() {
                break;
            }
        }
        for piece in ring.pieces(from.saturating_sub((at - self.passed) as u64)..from).rev() {
            let pairs = piece.iter().rev().zip(self.content[..start].iter().rev());
            let common = pairs.take_while(|(a, b)| a == b).count();
            start -= common;
            if common < piece.len() {
                break;
            }
        }
        Some(Repeat { at: start, length: end - start, distance })
    }

    /// The greatest distance that a repeat can have `at` some place.
    fn reach(&self, at: usize) -> usize {
        (self.start + at as u64).min(self.search.window as u64) as usize
    }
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

/// The place in a `row` where the hash of the next eight bytes is least.
#[inline(always)]
fn anchor(row: &[u8]) -> usize {
    let mut least = u32::MAX;
    // Taking every fourth place at a time makes the loads contiguous, so that they vectorise.
    for phase in 0..4 {
        let words = |from: usize| row[from..from + ROW].as_chunks::<4>().0;
        for (number, (&low, &high)) in words(phase).iter().zip(words(phase + 4)).enumerate() {
            let mixed = u32::from_le_bytes(low) ^ (u32::from_le_bytes(high) >> 3) ^ 0x5555_5555;
            least =
                least.min(mixed.wrapping_mul(0x9e37_79b1) & !0xff | (4 * number + phase) as u32);
        }
    }
    least as usize % ROW
}
