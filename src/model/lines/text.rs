//! Text that is being decoded.

use std::ops::Range;

use super::{END, POWERS_OF_TEN};
use crate::arch::baseline::{GLANCE, equal};

/// Bytes past the end are scratch, so a short copy takes one step. Each method gives `None` if the
/// text has no room, or its source is too short.
pub struct Text<'a> {
    pub bytes: &'a mut [u8],
    pub end: usize,
}

impl<'a> Text<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, end: 0 }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.end == self.bytes.len()
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) -> Option<()> {
        *self.bytes.get_mut(self.end)? = byte;
        self.end += 1;
        Some(())
    }

    /// Appends the first `length` bytes of a `word`.
    #[inline(always)]
    pub fn put_word(&mut self, word: u64, length: usize) -> Option<()> {
        match self.bytes.get_mut(self.end..)?.first_chunk_mut() {
            Some(out) => *out = word.to_le_bytes(),
            None => put_last_word(word, self.bytes.get_mut(self.end..self.end + length)?),
        }
        self.end += length;
        Some(())
    }

    /// Appends the digits of `value`, after any zeros that make them the `least`, from 1 to 24.
    #[inline(always)]
    pub fn put_digits(&mut self, mut value: u64, mut least: usize) -> Option<()> {
        const EIGHT: u64 = POWERS_OF_TEN[8];
        if value >= EIGHT || least > 8 {
            let (mut high, mut more) = (value / EIGHT, least.saturating_sub(8).max(1));
            if high >= EIGHT || more > 8 {
                self.put_eight(high / EIGHT, more.saturating_sub(8).max(1))?;
                (high, more) = (high % EIGHT, 8);
            }
            self.put_eight(high, more)?;
            (value, least) = (value % EIGHT, 8);
        }
        self.put_eight(value, least)
    }

    #[inline(always)]
    fn put_eight(&mut self, value: u64, least: usize) -> Option<()> {
        // Halves, quarters and eighths of a word are divided side by side.
        let fours = (value / 10_000) | (value % 10_000) << 32;
        let high = (fours * 10_486) >> 20 & 0x7F_0000_007F;
        let twos = high | (fours - 100 * high) << 16;
        let tens = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
        let digits = tens | (twos - 10 * tens) << 8;
        let zeros = (digits.trailing_zeros() as usize / 8).min(8 - least);
        self.put_word((digits | 0x3030_3030_3030_3030) >> (8 * zeros), 8 - zeros)
    }

    /// Appends `length` bytes of `from`, starting `at`.
    #[inline(always)]
    pub fn put(&mut self, from: &[u8], at: usize, length: usize) -> Option<()> {
        match (from.get(at..at + GLANCE), self.bytes.get_mut(self.end..self.end + GLANCE)) {
            (Some(glance), Some(out)) if length <= GLANCE => out.copy_from_slice(glance),
            _ => self
                .bytes
                .get_mut(self.end..self.end + length)?
                .copy_from_slice(from.get(at..at + length)?),
        }
        self.end += length;
        Some(())
    }

    /// Appends the line of `column` that starts `at`, without its end, and returns where the next does.
    #[inline(always)]
    pub fn put_line(&mut self, column: &[u8], mut at: usize) -> Option<usize> {
        while let (Some(glance), Some(out)) =
            (column.get(at..at + GLANCE), self.bytes.get_mut(self.end..self.end + GLANCE))
        {
            let ends = equal(glance.first_chunk()?, &[END; GLANCE]);
            out.copy_from_slice(glance);
            if ends != 0 {
                self.end += ends.trailing_zeros() as usize;
                return Some(at + ends.trailing_zeros() as usize + 1);
            }
            (self.end, at) = (self.end + GLANCE, at + GLANCE);
        }
        let length = put_last_line(column, at, self.bytes, self.end)?;
        self.end += length;
        Some(at + length + 1)
    }

    /// Appends a `span` of the text so far.
    #[inline(always)]
    pub fn repeat(&mut self, span: Range<usize>) -> Option<()> {
        let room = self.bytes.len() - self.end;
        if span.len() <= GLANCE && room >= GLANCE {
            self.bytes.copy_within(span.start..span.start + GLANCE, self.end);
        } else if span.len() <= room {
            self.bytes.copy_within(span.clone(), self.end);
        } else {
            return None;
        }
        self.end += span.len();
        Some(())
    }
}

#[cold]
fn put_last_word(word: u64, out: &mut [u8]) {
    out.copy_from_slice(&word.to_le_bytes()[..out.len()]);
}

#[cold]
fn put_last_line(column: &[u8], at: usize, out: &mut [u8], end: usize) -> Option<usize> {
    let length = memchr::memchr(END, column.get(at..)?)?;
    out.get_mut(end..end + length)?.copy_from_slice(&column[at..at + length]);
    Some(length)
}
