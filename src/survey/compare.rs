//! Measures repeats, for the survey and for the searches.

use crate::arch::baseline::{GLANCE, equal};

/// The bytes that are read at once. No match is sought that starts nearer the end.
pub(crate) const WORD: usize = 8;
/// An odd number with well-mixed bits: 2^64 over the golden ratio.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A repeat of `length` bytes from `offset` bytes before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Match {
    pub length: usize,
    pub offset: usize,
}

#[inline(always)]
pub(crate) fn word(data: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(data[at..at + WORD].try_into().expect("a word"))
}

/// A hash of the first `key` bytes of `word`, best in its top bits.
#[inline(always)]
pub(crate) fn hash(word: u64, key: u32) -> u64 {
    word.wrapping_mul(MIXER << (64 - 8 * key))
}

/// How many bytes from `at` equal those from `from`, which is before it.
#[inline(always)]
pub(crate) fn common_length(data: &[u8], from: usize, at: usize) -> usize {
    match glance(data, from, at) {
        Some(equal) if equal != u32::MAX => equal.trailing_ones() as usize,
        _ => long_common_length(data, from, at),
    }
}

#[inline(never)]
fn long_common_length(data: &[u8], from: usize, at: usize) -> usize {
    let mut length = 0;
    while let Some(equal) = glance(data, from + length, at + length) {
        if equal != u32::MAX {
            return length + equal.trailing_ones() as usize;
        }
        length += GLANCE;
    }
    let rest = data[at + length..].iter().zip(&data[from + length..]);
    length + rest.take_while(|(a, b)| a == b).count()
}

/// A bit for each of the bytes from `at` that equals its like from `from`, unless near the end.
#[inline(always)]
fn glance(data: &[u8], from: usize, at: usize) -> Option<u32> {
    let last = data.len().checked_sub(GLANCE)?;
    if from > last || at > last {
        return None;
    }
    Some(equal(data[from..].first_chunk()?, data[at..].first_chunk()?))
}

/// Moves the start of the match at `at` back as far as it holds, but not before `floor`.
#[inline(always)]
pub(crate) fn extend_back(data: &[u8], floor: usize, at: &mut usize, found: &mut Match) {
    let (offset, mut most) = (found.offset, at.saturating_sub(floor.max(found.offset)));
    let mut step =
        |at: &mut usize, bytes: usize| (*at, found.length) = (*at - bytes, found.length + bytes);
    while *at >= offset + WORD {
        let same =
            (word(data, *at - WORD) ^ word(data, *at - WORD - offset)).leading_zeros() as usize / 8;
        step(at, same.min(most));
        if same.min(most) < WORD {
            return;
        }
        most -= WORD;
    }
    for _ in 0..most {
        if data[*at - 1] != data[*at - 1 - offset] {
            break;
        }
        step(at, 1);
    }
}
