//! Reads a node's streams, and then copies its literals and matches.

use super::SHORTEST;
use super::code::{DIRECT_LENGTHS, LENGTH_CODES, OffsetCode, RECENT, Recent, length_start};
use crate::error::{Error, Result};
use crate::model::decode::Reader;
use crate::model::entropy::bits::{BitReader, ensure, take, take_byte, take_length};

/// The bytes that one copy moves, whatever the length. The excess is overwritten by what follows.
const STRIDE: usize = 32;
/// The sequences whose offsets are worked out at a time.
const BATCH: usize = 256;

pub(in crate::model) fn decode(reader: &mut Reader, out: &mut [u8]) -> Result<()> {
    let count = take_length(&mut reader.input)?;
    let literal_count = take_length(&mut reader.input)?;
    ensure(
        count > 0 && literal_count > 0 && literal_count + SHORTEST * count <= out.len(),
        "the counts of matches and literals do not fit their block",
    )?;
    let code = OffsetCode::from_byte(take_byte(&mut reader.input)?)
        .ok_or(Error::Malformed { reason: "an offset's code holds too many of its bits" })?;
    let mut take_bits = || {
        let length = take_length(&mut reader.input)?;
        take(&mut reader.input, length).map(BitReader::new)
    };
    let (length_bits, offset_bits) = (take_bits()?, take_bits()?);
    reader.describe(|| format!("{count} matches"));

    let mut scratch = reader.pool.take(literal_count + 3 * count);
    let (literals, rest) = scratch.split_at_mut(literal_count);
    let (runs, rest) = rest.split_at_mut(count);
    let (offsets, rest) = rest.split_at_mut(count);
    let runs = reader.child_in_place("literal runs", None, runs)?;
    let offsets = reader.child_in_place("offsets", Some(runs), offsets)?;
    let lengths = reader.child_in_place("match lengths", Some(offsets), &mut rest[..count])?;
    let literals = reader.child_in_place("literals", None, literals)?;

    let result = reader.kernel.vectorise(
        #[inline(always)]
        || {
            let mut decoder = OffsetDecoder::new(code, offset_bits);
            let mut copier = Copier { literals, length_bits, out, at: 0 };
            let mut batch = [0; BATCH];
            let codes = runs.chunks(BATCH).zip(lengths.chunks(BATCH));
            for ((runs, lengths), offsets) in codes.zip(offsets.chunks(BATCH)) {
                decoder.decode(offsets, &mut batch);
                copier.copy(runs, lengths, &batch)?;
            }
            ensure_spent(decoder.bits)?;
            copier.finish()
        },
    );
    reader.pool.give_back(scratch);
    result
}

fn ensure_spent(bits: BitReader) -> Result<()> {
    ensure(bits.finish()?.is_empty(), "extra bits are left over")
}

struct OffsetDecoder<'a> {
    /// Each code's least offset and count of extra bits. A code that is not valid gives offset 0.
    starts: [(u32, u32); 256],
    low: u32,
    bits: BitReader<'a>,
    recent: Recent,
}

impl<'a> OffsetDecoder<'a> {
    fn new(code: OffsetCode, bits: BitReader<'a>) -> Self {
        let mut starts = [(0, 0); 256];
        (RECENT..code.codes()).for_each(|at| starts[at] = code.start(at));
        Self { starts, low: code.low, bits, recent: Recent::default() }
    }

    #[inline(always)]
    fn decode(&mut self, codes: &[u8], offsets: &mut [u32]) {
        let mut recent = self.recent;
        for (offset, &code) in offsets.iter_mut().zip(codes) {
            let (start, extra_bits) = self.starts[usize::from(code)];
            *offset = recent.promote(code.into(), start + (self.bits.get(extra_bits) << self.low));
        }
        self.recent = recent;
    }
}

struct Copier<'a> {
    /// Those not yet copied.
    literals: &'a [u8],
    length_bits: BitReader<'a>,
    out: &'a mut [u8],
    /// How much of `out` is final.
    at: usize,
}

impl Copier<'_> {
    #[inline(always)]
    fn copy(&mut self, runs: &[u8], lengths: &[u8], offsets: &[u32]) -> Result<()> {
        let (mut literals, mut at) = (self.literals, self.at);
        let (out, bits) = (&mut *self.out, &mut self.length_bits);
        for ((&run_code, &length_code), &offset) in runs.iter().zip(lengths).zip(offsets) {
            let mut run = usize::from(run_code);
            match (literals.first_chunk::<STRIDE>(), out.get_mut(at..at + STRIDE)) {
                (Some(from), Some(to)) if run < DIRECT_LENGTHS => {
                    to.copy_from_slice(from);
                    literals = &literals[run..];
                }
                _ => {
                    run = read_length(run_code, bits)?;
                    let (from, to) = (literals.split_off(..run), out.get_mut(at..at + run));
                    let (from, to) = from.zip(to).ok_or(Error::Malformed {
                        reason: "a run of literals goes past the end",
                    })?;
                    to.copy_from_slice(from);
                }
            }
            at += run;

            let (mut length, offset) = (usize::from(length_code) + SHORTEST, offset as usize);
            if length <= STRIDE && length <= offset && offset <= at && at + STRIDE <= out.len() {
                out.copy_within(at - offset..at - offset + STRIDE, at);
            } else {
                length = read_length(length_code, bits)? + SHORTEST;
                copy_match(out, at, offset, length)?;
            }
            at += length;
        }
        (self.literals, self.at) = (literals, at);
        Ok(())
    }

    fn finish(self) -> Result<()> {
        let rest = &mut self.out[self.at..];
        ensure(rest.len() == self.literals.len(), "the last literals do not fill their block")?;
        rest.copy_from_slice(self.literals);
        ensure_spent(self.length_bits)
    }
}

#[inline(always)]
fn read_length(code: u8, bits: &mut BitReader) -> Result<usize> {
    if usize::from(code) < DIRECT_LENGTHS {
        return Ok(code.into());
    }
    ensure(usize::from(code) < LENGTH_CODES, "a length's code is out of range")?;
    let (start, extra_bits) = length_start(code);
    Ok((start + bits.get(extra_bits)) as usize)
}

/// Copies a match that may be long, overlap itself, or be near the end.
#[inline(always)]
pub(super) fn copy_match(out: &mut [u8], at: usize, offset: usize, length: usize) -> Result<()> {
    ensure(offset > 0 && offset <= at, "a match starts outside its block")?;
    let (from, end) = (at - offset, at + length);
    ensure(end <= out.len(), "a match goes past the end")?;
    if offset >= STRIDE && length <= 16 * STRIDE && end + STRIDE <= out.len() {
        for done in (0..length).step_by(STRIDE) {
            out.copy_within(from + done..from + done + STRIDE, at + done);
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
