//! What the models for text share. It is no model itself.
//!
//! `fields` splits text into columns. A column is a series of values, each ended by a line feed, and
//! may be split again. `dictionary` and `digits` turn a column into numbers.

mod numeral;
#[cfg(test)]
pub(in crate::model) mod tests;
mod text;
mod values;

use std::ops::Range;

pub(in crate::model) use self::numeral::{MOST_DIGITS, Numeral, POWERS_OF_TEN};
pub(in crate::model) use self::text::Text;
pub(in crate::model) use self::values::{Order, Values, starts};
use crate::arch::baseline::{GLANCE, equal};
use crate::model::text::{SNIFFED_BYTES, SNIFFED_LINES, SNIFFED_PLACES, WORDY_SHARE};

/// Of a longer line, only this much is read.
const LONGEST_SNIFFED_LINE: usize = 4 << 10;

pub(in crate::model) const END: u8 = b'\n';

/// Where some bytes lie.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C, align(8))]
pub(in crate::model) struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    #[inline(always)]
    pub fn of(range: Range<usize>) -> Self {
        Self { start: range.start as u32, length: (range.end - range.start) as u32 }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// The first place from `at` on that holds one of the `stops`, or the end of `text`.
#[inline(always)]
pub(in crate::model) fn find<const STOPS: usize>(
    text: &[u8],
    mut at: usize,
    stops: [u8; STOPS],
) -> usize {
    while let Some(glance) = text[at..].first_chunk() {
        let found = stops.iter().fold(0, |found, &stop| found | equal(glance, &[stop; GLANCE]));
        if found != 0 {
            return at + found.trailing_zeros() as usize;
        }
        at += GLANCE;
    }
    at + text[at..].iter().take_while(|byte| !stops.contains(byte)).count()
}

/// Where each line of a column lies, without its end.
#[inline(always)]
pub(in crate::model) fn spans(column: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let (mut start, mut scanned, mut ends) = (0, 0, 0u32);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while ends == 0 {
                let rest = column.get(scanned..).filter(|rest| !rest.is_empty())?;
                ends = match rest.first_chunk() {
                    Some(glance) => equal(glance, &[END; GLANCE]),
                    None => rest.iter().rfold(0, |ends, &byte| ends << 1 | u32::from(byte == END)),
                };
                scanned += GLANCE;
            }
            let end = scanned - GLANCE + ends.trailing_zeros() as usize;
            ends &= ends - 1;
            Some(std::mem::replace(&mut start, end + 1)..end)
        },
    )
}

pub(in crate::model) fn count(column: &[u8]) -> usize {
    memchr::memchr_iter(END, column).count()
}

/// A few lines in a row from each of several places in `text`. A long one is cut short.
pub(in crate::model) fn sample(text: &[u8]) -> Vec<&[u8]> {
    let (mut lines, mut at) = (Vec::new(), 0);
    let next_line =
        |at: usize| memchr::memchr(END, &text[at..]).map_or(text.len(), |end| at + end + 1);
    for place in
        (0..SNIFFED_PLACES).map(|place| text.len() * (2 * place + 1) / (2 * SNIFFED_PLACES))
    {
        at = if place > at { next_line(place) } else { at };
        let enough = at + SNIFFED_BYTES;
        for taken in 0..SNIFFED_LINES {
            if at == text.len() || at > enough && taken >= 2 {
                break;
            }
            let line = &text[at..next_line(at)];
            at += line.len();
            let line = line.strip_suffix(&[END]).unwrap_or(line);
            lines.push(&line[..line.len().min(LONGEST_SNIFFED_LINE)]);
        }
    }
    lines
}

/// Whether nearly all `lines` that hold a digit are one number each, and many hold one.
pub(in crate::model) fn are_numbers(lines: &[&[u8]]) -> bool {
    let numbers = lines.iter().filter(|line| Numeral::parse(line).is_some()).count();
    let long = |line: &&&[u8]| line.len() > 4 || line.iter().any(u8::is_ascii_digit);
    let others = lines.iter().filter(|line| Numeral::parse(line).is_none()).filter(long).count();
    numbers > 0 && others * WORDY_SHARE <= numbers + others
}

/// Up to eight bytes of `text` from `at`, of which the first `length` count.
#[inline(always)]
pub(in crate::model) fn word(text: &[u8], at: usize, length: usize) -> u64 {
    let word = match text[at..].first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => text[at..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word & !u64::MAX.unbounded_shl(8 * length.min(8) as u32)
}

/// The hash that the format defines, best in its top bits. Values of one length up to 8 never share one.
#[inline(always)]
pub(in crate::model) fn hash(text: &[u8], span: Range<usize>) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let (mut hash, mut at) = (span.len() as u64, span.start);
    while at + 8 < span.end {
        (hash, at) = (mix(hash, word(text, at, 8)), at + 8);
    }
    mix(hash, word(text, at, span.end - at))
}

/// Appends a `span` of `text` to a column.
#[inline(always)]
pub(in crate::model) fn append(column: &mut Vec<u8>, text: &[u8], span: Range<usize>) {
    let (end, length) = (column.len(), span.end - span.start);
    match text[span.start..].first_chunk::<GLANCE>() {
        Some(glance) if length < GLANCE => {
            column.extend_from_slice(glance);
            column[end + length] = END;
            column.truncate(end + length + 1);
        }
        _ => {
            column.extend_from_slice(&text[span]);
            column.push(END);
        }
    }
}
