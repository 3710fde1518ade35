//! Copies literals and matches.
//!
//! A copy moves whole strides, whatever its length, and the excess is overwritten by what follows. It is
//! not vectorised, as two stores of 16 bytes are quicker than a wider one that is unaligned.

use super::code::{RECENT, Recent};
use crate::entropy::bits::ensure;
use crate::error::Result;

const STRIDE: usize = 16;
/// The sequences that are worked out at a time.
pub(super) const BATCH: usize = 256;
/// Matches take a second stride, or a third and fourth, if one in so many needs that. Otherwise the
/// stores would cost more than the mispredicted branches.
const LONGER_SHARES: [usize; 2] = [16, 6];

pub(super) struct Batch {
    pub runs: [u32; BATCH],
    pub lengths: [u32; BATCH],
    /// The code of each offset, and the offset itself unless that names a recent one.
    pub codes: [u8; BATCH],
    pub offsets: [u32; BATCH],
    /// The bytes that are copied for any match.
    reach: usize,
    /// The length of each match that needs no more and follows a short run, or else the greatest.
    short_lengths: [u32; BATCH],
}

impl Default for Batch {
    fn default() -> Self {
        let (zeros, codes) = ([0; BATCH], [RECENT as u8; BATCH]);
        Self { runs: zeros, lengths: zeros, codes, offsets: zeros, reach: 0, short_lengths: zeros }
    }
}

impl Batch {
    /// Makes the first so many sequences ready to copy.
    #[inline(always)]
    pub fn prepare(&mut self, count: usize) {
        let lengths = &self.lengths[..count.min(BATCH)];
        let doubles = |reach: usize, share: usize| {
            let gained = lengths.iter().map(|&length| u32::from((length - 1) / reach as u32 == 1));
            gained.sum::<u32>() as usize * share > lengths.len()
        };
        let reach = match doubles(2 * STRIDE, LONGER_SHARES[1]) {
            true => 4 * STRIDE,
            false => STRIDE << usize::from(doubles(STRIDE, LONGER_SHARES[0])),
        };
        for ((short, &length), &run) in self.short_lengths.iter_mut().zip(lengths).zip(&self.runs) {
            *short =
                if (run <= STRIDE as u32) & (length <= reach as u32) { length } else { u32::MAX };
        }
        self.reach = reach;
    }
}

pub(super) struct Copier<'a> {
    literals: &'a [u8],
    out: &'a mut [u8],
    /// How many literals are copied, and how much of `out` is final.
    taken: u32,
    at: u32,
    recent: Recent,
}

impl<'a> Copier<'a> {
    pub fn new(literals: &'a [u8], out: &'a mut [u8]) -> Self {
        Self { literals, out, taken: 0, at: 0, recent: Recent::default() }
    }

    /// Copies the first so many sequences.
    pub fn copy(&mut self, batch: &Batch, count: usize) -> Result<()> {
        match batch.reach / STRIDE {
            1 => self.copy_by::<STRIDE>(batch, count),
            2 => self.copy_by::<{ 2 * STRIDE }>(batch, count),
            _ => self.copy_by::<{ 4 * STRIDE }>(batch, count),
        }
    }

    #[inline(never)]
    fn copy_by<const REACH: usize>(&mut self, batch: &Batch, count: usize) -> Result<()> {
        let (count, mut number) = (count.min(BATCH), 0);
        loop {
            number = self.copy_short::<REACH>(batch, number, count);
            if number >= count {
                return Ok(());
            }
            let (run, length, at) = (batch.runs[number], batch.lengths[number], self.at as usize);
            copy_literals(
                &self.literals[self.taken as usize..],
                &mut self.out[at..],
                run as usize,
            )?;
            copy_match(self.out, at + run as usize, self.recent.0[0] as usize, length as usize)?;
            (self.taken, self.at, number) = (self.taken + run, self.at + run + length, number + 1);
        }
    }

    /// Copies from this `number` on while sequences are short, and returns the first that is not.
    /// Its offset is then the latest.
    #[inline(always)]
    fn copy_short<const REACH: usize>(
        &mut self,
        batch: &Batch,
        mut number: usize,
        count: usize,
    ) -> usize {
        // With all indices below 2^32, the compiler sees that the copies need no further checks.
        let (literals, out) = (self.literals, &mut *self.out);
        let (mut taken, mut at, mut recent) = (self.taken, self.at, self.recent);
        while number < count {
            let offset = recent.promote(batch.codes[number].into(), batch.offsets[number]);
            let (run, length) = (batch.runs[number], batch.short_lengths[number]);
            let (start, first) = (at as usize + run as usize, taken as usize);
            let Some(from) = start.checked_sub(offset as usize).filter(|_| length <= offset) else {
                break;
            };
            let Some(ahead) = literals.get(first..first + STRIDE) else { break };
            let Some(out) = out.get_mut(..start + REACH) else { break };
            out[at as usize..][..STRIDE].copy_from_slice(ahead);
            out.copy_within(from..from + REACH, start);
            (taken, at, number) = (taken + run, start as u32 + length, number + 1);
        }
        (self.taken, self.at, self.recent) = (taken, at, recent);
        number
    }

    pub fn finish(self) -> Result<()> {
        let (rest, literals) =
            (&mut self.out[self.at as usize..], &self.literals[self.taken as usize..]);
        ensure(rest.len() == literals.len(), "the last literals do not fill their block")?;
        rest.copy_from_slice(literals);
        Ok(())
    }
}

#[inline(always)]
fn copy_literals(literals: &[u8], out: &mut [u8], run: usize) -> Result<()> {
    match (literals.first_chunk::<{ 2 * STRIDE }>(), out.first_chunk_mut()) {
        (Some(from), Some(to)) if run <= 2 * STRIDE => *to = *from,
        _ => {
            ensure(run <= literals.len().min(out.len()), "a run of literals goes past the end")?;
            out[..run].copy_from_slice(&literals[..run]);
        }
    }
    Ok(())
}

/// Copies a match that may be long, overlap itself, or be near the end.
#[inline(always)]
pub(super) fn copy_match(out: &mut [u8], at: usize, offset: usize, length: usize) -> Result<()> {
    /// A longer step makes fewer lengths take a second one, which no branch could foresee.
    const STEP: usize = 4 * STRIDE;
    ensure(offset > 0 && offset <= at, "a match starts outside its block")?;
    let (from, end) = (at - offset, at + length);
    ensure(end <= out.len(), "a match goes past the end")?;
    if offset >= length.min(STEP) && length <= 8 * STEP && end + STEP <= out.len() {
        let mut done = 0;
        while done < length {
            out.copy_within(from + done..from + done + STEP, at + done);
            done += STEP;
        }
        return Ok(());
    }
    // Each copy doubles the stretch that holds the pattern.
    let mut to = at;
    while to < end {
        let count = (to - from).min(end - to);
        if count <= STRIDE && to + STRIDE <= out.len() {
            out.copy_within(from..from + STRIDE, to);
        } else {
            out.copy_within(from..from + count, to);
        }
        to += count;
    }
    Ok(())
}
