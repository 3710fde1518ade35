//! Reads a node's streams, and then copies its literals and matches.

use super::SHORTEST;
use super::code::{DIRECT_LENGTHS, OffsetCode, Recent, ensure_spent, read_length};
use crate::entropy::bits::{BitReader, ensure, take, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::Reader;

/// The bytes that one copy moves, whatever the length. The excess is overwritten by what follows.
const STRIDE: usize = 32;
/// The sequences whose offsets are worked out at a time.
const BATCH: usize = 256;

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

    let mut scratch = reader.pool.take(literal_count + 3 * count);
    let (literals, rest) = scratch.split_at_mut(literal_count);
    let (runs, rest) = rest.split_at_mut(count);
    let (offsets, rest) = rest.split_at_mut(count);
    let runs = reader.child_in_place("literal runs", None, runs)?;
    let offsets = reader.child_in_place("offsets", Some(runs), offsets)?;
    let lengths = reader.child_in_place("match lengths", Some(offsets), &mut rest[..count])?;
    let literals = reader.child_in_place("literals", None, literals)?;

    let (mut decoder, mut batch) = (OffsetDecoder::new(code, offset_bits), [0; BATCH]);
    let mut copier = Copier { literals, length_bits: BitReader::new(length_bits), out, at: 0 };
    let codes = runs.chunks(BATCH).zip(lengths.chunks(BATCH));
    for ((runs, lengths), offsets) in codes.zip(offsets.chunks(BATCH)) {
        // Apart, each loop keeps its state in registers.
        reader.kernel.vectorise(
            #[inline(always)]
            || decoder.decode(offsets, &mut batch),
        );
        reader.kernel.vectorise(
            #[inline(always)]
            || copier.copy(runs, lengths, &batch),
        )?;
    }
    ensure_spent(offset_bits, decoder.position as usize)?;
    ensure_spent(length_bits, copier.length_bits.position())?;
    copier.finish()?;
    reader.pool.give_back(scratch);
    Ok(())
}

struct OffsetDecoder<'a> {
    starts: [(u32, u32); 256],
    low: u32,
    bytes: &'a [u8],
    /// The bits read.
    position: u32,
    recent: Recent,
}

impl<'a> OffsetDecoder<'a> {
    fn new(code: OffsetCode, bytes: &'a [u8]) -> Self {
        Self { starts: code.starts(), low: code.low, bytes, position: 0, recent: Recent::default() }
    }

    #[inline(always)]
    fn decode(&mut self, codes: &[u8], offsets: &mut [u32; BATCH]) {
        // A copy of all the bits that a batch can need spares the loop its checks.
        const WINDOW: usize = 4 * BATCH;
        let mut window = [0; WINDOW + 3];
        let rest = self.bytes.get(self.position as usize / 8..).unwrap_or_default();
        let count = rest.len().min(WINDOW);
        window[..count].copy_from_slice(&rest[..count]);

        let (mut recent, mut position, low) = (self.recent, self.position % 8, self.low);
        for (offset, &code) in offsets.iter_mut().zip(codes) {
            let (start, extra_bits) = self.starts[usize::from(code)];
            let bytes = window[position as usize / 8 % WINDOW..].first_chunk().expect("padded");
            let extra = u32::from_le_bytes(*bytes) >> (position % 8) & ((1 << extra_bits) - 1);
            position += extra_bits;
            *offset = recent.promote(code.into(), start + (extra << low));
        }
        (self.recent, self.position) = (recent, self.position / 8 * 8 + position);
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
        let mut done = 0;
        while done < runs.len() {
            done += self.copy_short(&runs[done..], &lengths[done..], &offsets[done..]);
            if done < runs.len() {
                self.copy_any(runs[done], lengths[done], offsets[done] as usize)?;
                done += 1;
            }
        }
        Ok(())
    }

    /// Copies sequences while each takes just two strides, and returns how many it copied.
    #[inline(always)]
    fn copy_short(&mut self, runs: &[u8], lengths: &[u8], offsets: &[u32]) -> usize {
        // With all indices below 2^32, the compiler sees that the copies need no further checks.
        let (mut literals, mut at, out) = (self.literals, self.at as u32, &mut *self.out);
        let mut done = 0;
        for ((&run, &length), &offset) in runs.iter().zip(lengths).zip(offsets) {
            let (run, length) = (usize::from(run), usize::from(length) + SHORTEST);
            let (start, offset) = (at as usize, offset as usize);
            let Some(ahead) = literals.first_chunk::<STRIDE>() else { break };
            if run >= DIRECT_LENGTHS || length > STRIDE || length > offset {
                break;
            }
            let Some(from) = (start + run).checked_sub(offset) else { break };
            let Some(out) = out.get_mut(..start + run + STRIDE) else { break };
            out[start..start + STRIDE].copy_from_slice(ahead);
            out.copy_within(from..from + STRIDE, start + run);
            (literals, at, done) = (&literals[run..], at + (run + length) as u32, done + 1);
        }
        (self.literals, self.at) = (literals, at as usize);
        done
    }

    #[inline(always)]
    fn copy_any(&mut self, run: u8, length: u8, offset: usize) -> Result<()> {
        let run = read_length(run, &mut self.length_bits)?;
        let length = read_length(length, &mut self.length_bits)? + SHORTEST;
        let rest = &mut self.out[self.at..];
        ensure(run <= self.literals.len().min(rest.len()), "a run of literals goes past the end")?;
        match (self.literals.first_chunk::<STRIDE>(), rest.first_chunk_mut()) {
            (Some(from), Some(to)) if run <= STRIDE => *to = *from,
            _ => rest[..run].copy_from_slice(&self.literals[..run]),
        }
        copy_match(self.out, self.at + run, offset, length)?;
        (self.literals, self.at) = (&self.literals[run..], self.at + run + length);
        Ok(())
    }

    fn finish(self) -> Result<()> {
        let rest = &mut self.out[self.at..];
        ensure(rest.len() == self.literals.len(), "the last literals do not fill their block")?;
        rest.copy_from_slice(self.literals);
        Ok(())
    }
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
