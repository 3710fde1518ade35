//! Finds long repeats anywhere in a window of many blocks.
//!
//! Only one position in each row of bytes is remembered: its anchor, where a hash is least. Two
//! copies share most of their anchors however they are aligned, and one is enough to find the rest.

use super::{Repeat, Ring, common_start, hash};
use crate::arch::Kernel;

const ROW: usize = 256;
/// The bytes at an anchor by which it is known.
const KEY: usize = 32;
/// The [`substance`] that a repeat needs. Less is better left to the models, whose own matches,
/// columns and rows it would break up.
const WORTH_TAKING: usize = 512;
/// The same for one that takes up the last again after an edit, which breaks up nothing more.
const WORTH_RESUMING: usize = 12;
/// The bytes after an edit that are looked for.
const PROBE: usize = 16;
/// The longest edit, and the most that it may shift the rest, for that to hold.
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
            if at >= walk.passed && walk.try_repeat(at, distance) {
                walk.resume();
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
    /// The end of the last repeat that was measured. No byte is measured twice.
    passed: usize,
}

impl Walk<'_> {
    /// Takes the repeat that runs through `at` from `distance` before, if it is worth it.
    fn try_repeat(&mut self, at: usize, distance: usize) -> bool {
        let Some(repeat) = self.measure(at, distance) else { return false };
        let edit = repeat.at - self.taken();
        let is_resumed = edit <= EDIT && distance.abs_diff(self.search.distance) <= EDIT;
        let needed = if is_resumed && distance > 2 * EDIT { WORTH_RESUMING } else { WORTH_TAKING };
        let is_taken = has_substance(&self.content[repeat.at..repeat.end()], needed);
        if is_taken || repeat.length >= WORTH_TAKING {
            self.passed = repeat.end();
        }
        if is_taken {
            self.search.distance = distance;
            self.repeats.push(repeat);
        }
        is_taken
    }

    /// Follows the last repeat's source from edit to edit, which may be too close for anchors.
    fn resume(&mut self) {
        while [8, 40, 200].into_iter().any(|skip| {
            let at = self.passed + skip;
            self.realign(at).is_some_and(|distance| self.try_repeat(at, distance))
        }) {}
    }

    /// A distance close to the last at which the bytes from `at` are found.
    fn realign(&self, at: usize) -> Option<usize> {
        let probe = self.content.get(at..at + PROBE)?;
        let (last, here) = (self.search.distance, self.start + at as u64);
        let look = |shift: usize| {
            let farthest = (last + shift).min(self.reach(at));
            let nearest = last.checked_sub(shift).filter(|&n| (1..=farthest).contains(&n))?;
            let range = here - farthest as u64..here - nearest as u64 + probe.len() as u64;
            Some(farthest - memchr::memmem::find(self.search.ring.pieces(range).next()?, probe)?)
        };
        look(0).or_else(|| look(EDIT / 4))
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

    fn taken(&self) -> usize {
        self.repeats.last().map_or(0, Repeat::end)
    }
}

/// Whether `needed` bytes differ from the one four before. Runs cost the models next to nothing.
fn has_substance(bytes: &[u8], needed: usize) -> bool {
    let mut substance = 0;
    // A piece at a time, as a long repeat nearly always has enough at its start.
    bytes.chunks(2 * WORTH_TAKING).any(|piece| {
        let same: u32 =
            piece.iter().zip(&piece[piece.len().min(4)..]).map(|(a, b)| u32::from(a == b)).sum();
        substance += piece.len().saturating_sub(4) - same as usize;
        substance >= needed
    })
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
