//! Copies literals and matches.
//!
//! A copy moves whole strides, whatever its length, and the excess is overwritten by what follows. It is
//! not vectorised, as two stores of 16 bytes are quicker than a wider one that is unaligned.

use crate::arch::strides::{Progress, STRIDE, copy_while_short};
use crate::entropy::bits::ensure;
use crate::error::Result;

/// The sequences that are worked out at a time.
pub(super) const BATCH: usize = 256;
/// Matches take a second stride, or a third and fourth, if one in so many needs that. Otherwise the
/// stores would cost more than the mispredicted branches.
const LONGER_SHARES: [usize; 2] = [16, 6];

pub(super) struct Batch {
    pub runs: [u32; BATCH],
    pub lengths: [u32; BATCH],
    pub offsets: [u32; BATCH],
    /// The bytes that are copied for any match.
    reach: usize,
}

impl Default for Batch {
    fn default() -> Self {
        let zeros = [0; BATCH];
        Self { runs: zeros, lengths: zeros, offsets: zeros, reach: 0 }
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
        self.reach = reach;
    }
}

pub(super) struct Copier<'a> {
    literals: &'a [u8],
    out: &'a mut [u8],
    progress: Progress,
}

impl<'a> Copier<'a> {
    pub fn new(literals: &'a [u8], out: &'a mut [u8]) -> Self {
        Self { literals, out, progress: Progress::default() }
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
        let (literals, out, mut progress) = (self.literals, &mut *self.out, self.progress);
        let (count, mut number) = (count.min(BATCH), 0);
        loop {
            let rest = [&batch.runs, &batch.lengths, &batch.offsets];
            let rest = rest.map(|numbers| &numbers[number..count]);
            number += copy_while_short::<REACH>(rest, (literals, out), &mut progress);
            if number >= count {
                self.progress = progress;
                return Ok(());
            }
            let [run, length, offset] =
                [&batch.runs, &batch.lengths, &batch.offsets].map(|all| all[number] as usize);
            let Progress { taken, at } = progress;
            copy_literals(&literals[taken..], &mut out[at..], run)?;
            copy_match(out, at + run, offset, length)?;
            (progress, number) =
                (Progress { taken: taken + run, at: at + run + length }, number + 1);
        }
    }

    pub fn finish(self) -> Result<()> {
        let (rest, literals) =
            (&mut self.out[self.progress.at..], &self.literals[self.progress.taken..]);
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
