//! Text that is being decoded.

use super::{POWERS_OF_TEN, Span};
use crate::arch::baseline::GLANCE;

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

    /// The next `length` bytes, to be filled. There must be room.
    pub fn grow(&mut self, length: usize) -> &mut [u8] {
        self.end += length;
        &mut self.bytes[self.end - length..self.end]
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

    /// Appends both spans of each of the `steps`, which lie in `from`. The second is mostly short.
    ///
    /// It is not vectorised, as two stores of 16 bytes are quicker than a wider one that is unaligned.
    #[inline(never)]
    pub fn put_all(&mut self, from: &[u8], mut steps: &[[Span; 2]]) -> Option<()> {
        loop {
            steps = &steps[self.put_short(from, steps)..];
            let Some(&[first, second]) = steps.split_off_first() else { return Some(()) };
            self.put::<{ 4 * GLANCE }>(from, first)?;
            self.put::<GLANCE>(from, second)?;
        }
    }

    /// Appends steps while they are short and far from an end, and returns how many.
    #[inline(always)]
    fn put_short(&mut self, from: &[u8], steps: &[[Span; 2]]) -> usize {
        const SHORT: usize = GLANCE / 2;
        let (mut end, mut done) = (self.end as u32, 0);
        for &[first, second] in steps {
            let (starts, length) =
                ([first.start as usize, second.start as usize], first.length as usize);
            if length <= GLANCE
                && second.length as usize <= SHORT
                && let Some(out) = self.bytes.get_mut(end as usize..end as usize + GLANCE + SHORT)
                && let Some(long) = from.get(starts[0]..starts[0] + GLANCE)
                && let Some(short) = from.get(starts[1]..starts[1] + SHORT)
            {
                out[..GLANCE].copy_from_slice(long);
                out[length..length + SHORT].copy_from_slice(short);
                (end, done) = (end + first.length + second.length, done + 1);
            } else {
                break;
            }
        }
        self.end = end as usize;
        done
    }

    /// Appends a `span` of `from`, in one step if it is at most a `STRIDE`.
    #[inline(always)]
    pub fn put<const STRIDE: usize>(&mut self, from: &[u8], span: Span) -> Option<()> {
        let (at, length) = (span.start as usize, span.length as usize);
        let end = self.end as u32 as usize;
        match (from.get(at..at + STRIDE), self.bytes.get_mut(end..end + STRIDE)) {
            (Some(stride), Some(out)) if length <= STRIDE => out.copy_from_slice(stride),
            _ => self
                .bytes
                .get_mut(self.end..self.end + length)?
                .copy_from_slice(from.get(at..at + length)?),
        }
        self.end += length;
        Some(())
    }
}

#[cold]
fn put_last_word(word: u64, out: &mut [u8]) {
    out.copy_from_slice(&word.to_le_bytes()[..out.len()]);
}
