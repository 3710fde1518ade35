//! Looks over a block once, many times faster than a search, and tells every model what it found.
//!
//! Only one position in each row of bytes is looked up: its anchor, where a hash is least. Two
//! copies of a stretch then share most of their anchors, however far apart and however aligned.

mod compare;
mod look;
mod stretches;

use std::ops::Range;

pub(crate) use self::compare::{Match, WORD, common_length, extend_back, hash, word};
pub(crate) use self::look::Look;
pub(crate) use self::stretches::{
    FAR, Mix, Profile, ROUGHNESS, Sort, Stretch, border, last_start, stretches,
};
use crate::arch::Kernel;

pub(crate) const ROW: usize = 256;
/// The bytes that are judged together.
pub(crate) const SPAN: usize = 512 << 10;
/// The bytes at an anchor that must recur for it to count.
pub(crate) const KEY: u32 = 6;
/// The bytes at an anchor by which a repeat is found.
const LONG_KEY: usize = 3 * WORD;
/// The [`substance`] from which a repeat is no accident, whatever the alphabet.
const TELLING: usize = 24;
/// The substance from which a repeat is taken without a search.
const LONG: usize = 512;
/// A copy goes on through gaps of up to so many bytes, and counts from this length. Long lines of a log
/// recur by themselves.
const EDIT: usize = 2 << 10;
const SHORTEST_COPY: usize = 8 << 10;
/// About the bits of a match, besides those of its offset.
const MATCH_BITS: u32 = 9;

/// What the anchors of one span showed.
#[derive(Clone, Copy, Default)]
struct Tally {
    anchors: usize,
    recurring: usize,
    /// Those in repeats that pay, and that only a search will take.
    telling: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Survey {
    /// The length of each span but the last.
    pub span: usize,
    tallies: Vec<Tally>,
    /// The repeats that need no search, each with where it starts.
    pub long: Vec<(usize, Match)>,
    /// The stretches that are copies of earlier ones, apart from edits.
    pub copies: Vec<Range<usize>>,
    /// About the bits that the block takes under one table, and how many of those a search would save.
    pub plain_bits: u64,
    pub saved_bits: u64,
    /// Each anchor that adds to that, where it repeats from, and the bits.
    savings: Vec<[u32; 3]>,
}

impl Survey {
    pub fn of(block: &[u8], look: &Look, kernel: Kernel) -> Self {
        let spans = block.len().div_ceil(SPAN).max(1);
        let row_bits = look.bits * ROW as u64 / look.length.max(1) as u64;
        let mut survey = Self {
            span: block.len().div_ceil(spans).max(1),
            tallies: vec![Tally::default(); spans],
            plain_bits: row_bits * block.len() as u64 / ROW as u64,
            ..Self::default()
        };
        kernel.vectorise(
            #[inline(always)]
            || survey.scan(block, row_bits),
        );
        survey.copies.retain(|copy| copy.len() >= SHORTEST_COPY);
        survey
    }

    #[inline(always)]
    fn scan(&mut self, block: &[u8], row_bits: u64) {
        let log = (2 * block.len() / ROW).next_power_of_two().ilog2().max(1);
        let mut table = vec![0; 2 << log];
        let (short, long) = table.split_at_mut(1 << log);
        // The ends of the last repeat that was measured and of the last that was taken.
        let (mut measured, mut taken, mut is_telling, mut copy_offset) = (0, 0, false, 0);
        for start in (0..block.len()).step_by(ROW) {
            let Some(row) = block[start..].first_chunk() else { break };
            if start + ROW <= taken {
                self.save(start, start.saturating_sub(copy_offset), row_bits);
                continue;
            }
            let mut at = start + anchor(row);
            let span = (start as u32 / self.span as u32) as usize;
            let tally = &mut self.tallies[span];
            tally.anchors += 1;
            let near = swap(short, hash(word(block, at), KEY), at);
            tally.recurring += usize::from(near.is_some());
            if let Some(copy) = self.copies.last_mut().filter(|copy| at < copy.end + EDIT)
                && block[at..at + LONG_KEY] == block[at - copy_offset..][..LONG_KEY]
            {
                copy.end = copy.end.max(at + LONG_KEY);
            }

            // A key of many bytes tells repeats from chance even among few letters.
            let words = block[at..at + LONG_KEY].as_chunks().0.iter();
            let key = words
                .fold(0u64, |key, &word| hash(key.rotate_left(29) ^ u64::from_le_bytes(word), 8));
            let far = swap(long, key, at);
            if let Some(from) = far.or(near) {
                self.save(at, from, row_bits.saturating_sub(matched_row_bits(block, from, at)));
            }
            let Some(from) = far else { continue };
            if at >= measured {
                let mut found = Match { length: common_length(block, from, at), offset: at - from };
                if found.length < LONG_KEY {
                    continue;
                }
                // The key keeps its older place. In data that is like itself throughout, ever more
                // offsets are then tried, until one holds for long.
                swap(long, key, from);
                extend_back(block, measured, &mut at, &mut found);
                measured = at + found.length;
                let substance = substance(&block[at..measured]);
                is_telling = (TELLING..LONG).contains(&substance);
                if substance >= LONG {
                    (taken, copy_offset) = (measured, found.offset);
                    self.long.push((at, found));
                    match self.copies.last_mut().filter(|copy| at < copy.end + EDIT) {
                        Some(copy) => copy.end = copy.end.max(measured),
                        None => self.copies.push(at..measured),
                    }
                }
            }

            self.tallies[span].telling += usize::from(is_telling);
        }
    }

    #[inline(always)]
    fn save(&mut self, at: usize, from: usize, bits: u64) {
        self.saved_bits += bits;
        self.savings.push([at as u32, from as u32, bits as u32]);
    }

    /// Where a search would save, from where it would repeat, and about how many bits.
    pub fn savings(&self) -> impl Iterator<Item = (usize, usize, u64)> {
        self.savings.iter().map(|&[at, from, bits]| (at as usize, from as usize, bits.into()))
    }

    /// About the bits that a search would leave.
    pub fn bits_left(&self) -> u64 {
        self.plain_bits.saturating_sub(self.saved_bits)
    }

    /// Whether next to no key recurs in any span.
    pub fn is_all_barren(&self) -> bool {
        (0..self.tallies.len()).all(|span| self.is_barren(span))
    }

    /// How many bytes lie in copies.
    pub fn copied(&self) -> usize {
        self.copies.iter().map(Range::len).sum()
    }

    /// Whether few keys recur in a span, so that any matches there must be shorter than they are.
    pub fn has_few_keys(&self, span: usize) -> bool {
        self.tallies[span].recurring < self.tallies[span].anchors / 8
    }

    /// Whether next to no key recurs in a span.
    pub fn is_barren(&self, span: usize) -> bool {
        self.tallies[span].recurring < self.tallies[span].anchors / 64
    }

    /// Whether a span has enough repeats that pay for a search to be sure to gain.
    pub fn is_rich(&self, span: usize) -> bool {
        self.tallies[span].telling > self.tallies[span].anchors / 16
    }

    /// Whether keys recur about as often in a span as in the one before.
    pub fn is_like_the_last(&self, span: usize) -> bool {
        let (last, this) = (self.tallies[span.saturating_sub(1)], self.tallies[span]);
        last.recurring.abs_diff(this.recurring) < this.recurring / 4
    }

    /// How many bytes of a span lie in repeats that only a search will take.
    pub fn repeated_in(&self, span: usize) -> usize {
        ROW * self.tallies[span].telling
    }

    /// How many bytes lie in repeats that are no accident.
    pub fn repeated(&self) -> usize {
        let telling: usize = self.tallies.iter().map(|tally| ROW * tally.telling).sum();
        telling + self.taken()
    }

    /// How many bytes lie in repeats that need no search.
    pub fn taken(&self) -> usize {
        self.long.iter().map(|(_, found)| found.length).sum()
    }
}

/// The bits that a row would take, if all its matches were like the one through `at` from `from`.
#[inline(always)]
fn matched_row_bits(block: &[u8], from: usize, mut at: usize) -> u64 {
    let length = common_length(&block[..block.len().min(at + ROW)], from, at);
    let mut found = Match { length, offset: at - from };
    extend_back(block, at.saturating_sub(ROW), &mut at, &mut found);
    u64::from((MATCH_BITS + found.offset.ilog2()) * ROW as u32 / found.length.max(1) as u32)
}

/// Remembers `at`, and returns the last position that probably had the same `hash`.
#[inline(always)]
fn swap(table: &mut [u32], hash: u64, at: usize) -> Option<usize> {
    let hash = hash >> (56 - table.len().ilog2());
    let entry = (hash as u32) << 24 | at as u32;
    let before = std::mem::replace(&mut table[(hash >> 8) as usize], entry);
    (before != 0 && (before ^ entry) >> 24 == 0).then_some(before as usize & 0xFF_FFFF)
}

/// The place in a row where the hash of the next [`KEY`] bytes is least.
#[inline(always)]
fn anchor(row: &[u8; ROW + LONG_KEY]) -> usize {
    let mut least = u16::MAX;
    // Taking every other place at a time makes the loads contiguous, so that they vectorise.
    for phase in 0..2 {
        let pairs = |from: usize| row[phase + from..][..ROW].as_chunks::<2>().0;
        let keys = pairs(0).iter().zip(pairs(2)).zip(pairs(4));
        for (number, ((&first, &second), &third)) in keys.enumerate() {
            let mix = |hash: u16, pair| (hash ^ u16::from_le_bytes(pair)).wrapping_mul(0x9E37);
            least = least.min(
                mix(mix(mix(0x5555, first), second), third) & !0xFF | (2 * number + phase) as u16,
            );
        }
    }
    usize::from(least) % ROW
}

/// How many bytes differ from the one four before. Runs cost the other models next to nothing.
#[inline(always)]
fn substance(data: &[u8]) -> usize {
    // Counting on past what is long would tell nothing more.
    let mut count = 0;
    for (before, after) in data.chunks(ROW / 2).zip(data[4..].chunks(ROW / 2)) {
        let mut differing = 0u8;
        for (a, b) in before.iter().zip(after) {
            differing += u8::from(a != b);
        }
        count += usize::from(differing);
        if count >= LONG {
            break;
        }
    }
    count
}
