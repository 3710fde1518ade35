//! Matches for programs and records, at the cost of a slower decoder.
//!
//! A run of literals may be written as its differences from earlier bytes, its *base*: in records, a
//! byte that breaks a match is often one more than it was in the record before. And each symbol has a
//! context from what was decoded before it, such as its place in a word of four bytes.

mod decode;
mod encode;

pub(super) use self::decode::decode;
pub(super) use self::encode::write;
use super::code::RECENT;
use crate::entropy::cost::floor_log2;

/// The bases, of which the first is none.
pub(super) const BASES: usize = 4;

/// The byte so far before `at`. Those before the first count as zeros.
#[inline(always)]
fn before(data: &[u8], at: usize, distance: usize) -> u8 {
    data.get(at.wrapping_sub(distance)).copied().unwrap_or(0)
}

/// A literal, as far as it is known from the bytes before it.
pub(super) struct Literal<'a> {
    pub data: &'a [u8],
    pub at: usize,
    /// The literals before it in its run.
    pub place: usize,
    /// The offset of the match before that run.
    pub latest: usize,
}

impl Literal<'_> {
    /// A base lies at the latest offset, or one number away in a table of numbers.
    #[inline(always)]
    fn distance(&self, base: usize) -> usize {
        [0, self.latest, 2, 4][base]
    }

    /// What a `base` takes away from it.
    #[inline(always)]
    pub fn base(&self, base: usize) -> u8 {
        if base == 0 { 0 } else { before(self.data, self.at, self.distance(base)) }
    }

    /// Its context, in a run of this `length`. The higher bits tell more.
    #[inline(always)]
    pub fn context(&self, base: usize, length: usize) -> u8 {
        let (last, is_first) = (before(self.data, self.at, 1), self.place == 0);
        let common = u8::from(is_first) << 7 | phase(self.at) << 5;
        if base == 0 {
            return common | if is_first { self.base(1) } else { last } >> 3;
        }
        let difference = last.wrapping_sub(before(self.data, self.at, self.distance(base) + 1));
        let size = (difference as i8).unsigned_abs();
        let grade = if is_first {
            self.base(base) >> 6
        } else {
            u8::from(size > 0) + u8::from(size > 1) + u8::from(size > 15)
        };
        common
            | grade << 3
            | (length - self.place - 1).min(3) as u8
            | u8::from(self.place == 1) << 2
    }
}

#[inline(always)]
pub(super) fn phase(at: usize) -> u8 {
    at as u8 % 4
}

/// What the contexts of a sequence's codes know of the sequence before.
#[derive(Default)]
struct Past {
    run: u8,
    base: u8,
    /// Which recent offset it had, or 3 for a new one.
    name: u8,
    is_long: bool,
}

impl Past {
    #[inline(always)]
    fn new(run: usize, base: u8, code: u8, length: usize) -> Self {
        Self { run: run.min(7) as u8, base, name: code.min(RECENT as u8), is_long: length > 8 }
    }

    #[inline(always)]
    fn run_context(&self, start: usize) -> u8 {
        phase(start) | self.run << 2 | self.name << 5 | u8::from(self.is_long) << 7
    }

    #[inline(always)]
    fn base_context(&self, start: usize, run: usize) -> u8 {
        phase(start) | (run.min(8) as u8 - 1) << 2 | self.base << 5 | u8::from(self.name == 0) << 7
    }

    #[inline(always)]
    fn offset_context(&self, at: usize, run: usize, base: u8) -> u8 {
        phase(at) | (run.min(7) as u8) << 2 | self.name << 5 | u8::from(base == 1) << 7
    }
}

/// The context of the length of a match `at` some place, whose `offset` had this `code`.
#[inline(always)]
fn length_context(at: usize, run: usize, code: u8, offset: u32) -> u8 {
    let kind = if code < RECENT as u8 {
        code
    } else {
        RECENT as u8 + floor_log2(offset.max(1)).min(24) as u8 / 2
    };
    phase(at) | kind << 2 | (run.min(3) as u8) << 6
}
