//! Reads a node's streams, and then copies its literals and matches.

use super::SHORTEST;
use super::code::{DIRECT_LENGTHS, LENGTH_STARTS, OffsetCode, ensure_is_length, ensure_spent};
use super::copy::{BATCH, Batch, Copier};
use super::offsets::Offsets;
use crate::arch::baseline::{GLANCE, equal};
use crate::entropy::bits::{BitReader, ensure, take, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::Reader;

/// What comes before the children of a node that has so many streams of literals.
pub(super) struct Header<'a, const STREAMS: usize> {
    pub count: usize,
    pub literals: [usize; STREAMS],
    pub code: OffsetCode,
    pub length_bits: &'a [u8],
    pub offset_bits: &'a [u8],
}

impl<'a, const STREAMS: usize> Header<'a, STREAMS> {
    /// Reads that of a node of `length` bytes.
    pub fn read(input: &mut &'a [u8], length: usize) -> Result<Self> {
        let (count, mut literals) = (take_length(input)?, [0; STREAMS]);
        for count in &mut literals {
            *count = take_length(input)?;
        }
        let all: usize = literals.iter().sum();
        ensure(
            count > 0 && all > 0 && all + SHORTEST * count <= length,
            "the counts of matches and literals do not fit their block",
        )?;
        let code = OffsetCode::from_byte(take_byte(input)?)
            .ok_or(Error::Malformed { reason: "an offset's code holds too many of its bits" })?;
        let mut take_bits = || take_length(input).and_then(|length| take(input, length));
        Ok(Self { count, literals, code, length_bits: take_bits()?, offset_bits: take_bits()? })
    }

    pub fn describe(&self, reader: &mut Reader) {
        reader.describe(|| format!("{} matches", self.count));
        reader.note_stored(self.length_bits.len() + self.offset_bits.len());
    }
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let header = Header::read(&mut reader.input, out.len())?;
    header.describe(reader);
    let Header { count, literals: [literal_count], code, length_bits, offset_bits } = header;

    let mut scratch = reader.budget.take(literal_count + 3 * count)?;
    let (literals, rest) = scratch.split_at_mut(literal_count);
    let (runs, rest) = rest.split_at_mut(count);
    let (offsets, rest) = rest.split_at_mut(count);
    let runs = reader.child_in_place("literal runs", None, runs)?;
    let offsets = reader.child_in_place("offsets", Some(runs), offsets)?;
    let lengths = reader.child_in_place("match lengths", Some(offsets), &mut rest[..count])?;
    let literals = reader.child_in_place("literals", None, literals)?;

    let (mut decoder, mut batch) = (Offsets::new(code, offset_bits), Batch::default());
    let (mut copier, mut bits) = (Copier::new(literals, out), BitReader::new(length_bits));
    let codes = runs.chunks(BATCH).zip(lengths.chunks(BATCH));
    for ((runs, lengths), offsets) in codes.zip(offsets.chunks(BATCH)) {
        reader.kernel.vectorise(
            #[inline(always)]
            || {
                decoder.decode(offsets, &mut batch.offsets, reader.kernel)?;
                read_lengths(runs, lengths, &mut bits, &mut batch)
                    .map(|()| batch.prepare(runs.len()))
            },
        )?;
        copier.copy(&batch, runs.len())?;
    }
    ensure_spent(offset_bits, decoder.position())?;
    ensure_spent(length_bits, bits.position())?;
    copier.finish()?;
    reader.budget.give_back(scratch);
    Ok(())
}

/// Fills the `batch` with the runs and lengths that have these codes.
#[inline(always)]
fn read_lengths(
    runs: &[u8],
    lengths: &[u8],
    bits: &mut BitReader,
    batch: &mut Batch,
) -> Result<()> {
    // Those with extra bits are listed first, as no branch could tell which they are.
    let (mut is_long, mut most) = ([0; BATCH], 0);
    for (is_long, (&run, &length)) in is_long.iter_mut().zip(runs.iter().zip(lengths)) {
        (*is_long, most) =
            ((run | length) & !(DIRECT_LENGTHS as u8 - 1), most.max(run.max(length)));
    }
    ensure_is_length(most)?;
    batch.runs.iter_mut().zip(runs).for_each(|(run, &code)| *run = code.into());
    for (length, &code) in batch.lengths.iter_mut().zip(lengths) {
        *length = u32::from(code) + SHORTEST as u32;
    }
    let mut reader = bits.clone();
    for (first, flags) in (0..).step_by(2 * GLANCE).zip(is_long.as_chunks().0.as_chunks::<2>().0) {
        let mut long = !flags
            .iter()
            .rfold(0, |direct, flags| direct << GLANCE | u64::from(equal(flags, &[0; GLANCE])));
        while long != 0 {
            let number = (first + long.trailing_zeros() as usize) % BATCH;
            let (word, starts) = (reader.peek(), |code: u8| LENGTH_STARTS[usize::from(code)]);
            let ((run, run_bits), (length, length_bits)) =
                (starts(runs[number]), starts(lengths[number]));
            let field = |word: u64, bits: u32| word as u32 & !(u32::MAX << bits);
            batch.runs[number] = run + field(word, run_bits);
            batch.lengths[number] = length + field(word >> run_bits, length_bits) + SHORTEST as u32;
            reader.skip(run_bits + length_bits);
            long &= long - 1;
        }
    }
    *bits = reader;
    Ok(())
}
