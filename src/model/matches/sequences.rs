//! Collects a parse as the streams of a node.

use std::ops::Range;

use super::code::{Coded, OffsetCode, Recent, code_length};
use super::{MATCHES, Match, SHORTEST, few};
use crate::arch::Kernel;
use crate::entropy::bits::{BitWriter, put_length};
use crate::entropy::cost;

/// The parse of a block so far.
#[derive(Default)]
pub(in crate::model) struct Sequences {
    pub literals: Vec<u8>,
    /// Which of the literals a search left. The others were passed over.
    pub searched: Vec<Range<usize>>,
    /// The code of each count of literals.
    pub run_codes: Vec<u8>,
    /// Filled by [`Self::write_header`], since the code suits the whole parse.
    pub offset_codes: Vec<u8>,
    pub length_codes: Vec<u8>,
    /// Each offset as [`Recent::name`] gave it.
    names: Vec<u32>,
    /// The runs and lengths that have extra bits.
    long_lengths: Vec<Coded>,
    /// The first sequences as they are.
    first: Vec<few::Sequence>,
    pub(super) recent: Recent,
    /// Where the last match ended.
    pub(super) end: usize,
}

impl Sequences {
    /// Starts on a block of `length` bytes.
    pub fn start(&mut self, length: usize) {
        self.literals.clear();
        self.searched.clear();
        self.run_codes.clear();
        self.length_codes.clear();
        self.names.clear();
        self.first.clear();
        self.long_lengths.clear();
        self.offset_codes.clear();
        (self.recent, self.end) = (Recent::default(), 0);
        // Pages are touched only when written, while growing would leave used ones behind.
        self.literals.reserve(length + length / 4);
        self.names.reserve(length / 4);
        for codes in [&mut self.run_codes, &mut self.offset_codes, &mut self.length_codes] {
            codes.reserve(length / 4);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The literals before `at`, which is not before the end of the last match.
    pub(super) fn literals_before(&self, at: usize) -> usize {
        self.literals.len() + at - self.end
    }

    /// Adds a match at `at`, and the literals since the last.
    #[inline(always)]
    pub fn push(&mut self, block: &[u8], at: usize, Match { length, offset }: Match) {
        let (run, kept) = (at - self.end, self.literals.len());
        if self.first.len() < few::MOST {
            self.first.push((run, Match { length, offset }));
        }
        // Most runs are short, and a copy of a fixed size is far quicker.
        match block[self.end..].first_chunk::<16>() {
            Some(ahead) if run <= 16 => {
                self.literals.extend_from_slice(ahead);
                self.literals.truncate(kept + run);
            }
            _ => self.literals.extend_from_slice(&block[self.end..at]),
        }
        let (run, coded) = (self.keep_extra(run), self.keep_extra(length - SHORTEST));
        self.run_codes.push(run);
        self.length_codes.push(coded);
        let name = self.recent.name(offset as u32);
        self.recent.promote(name, offset as u32);
        self.names.push(name);
        self.end = at + length;
    }

    #[inline(always)]
    fn keep_extra(&mut self, length: usize) -> u8 {
        let coded = code_length(length);
        if coded.extra_bits > 0 {
            self.long_lengths.push(coded);
        }
        coded.code
    }

    /// Adds the literals after the last match.
    pub fn finish(&mut self, block: &[u8]) {
        self.literals.extend_from_slice(&block[self.end..]);
    }

    /// Appends all but the literals of a node in fixed codes, if there are few enough sequences.
    pub fn write_if_few(&self, out: &mut Vec<u8>) {
        if self.first.len() == self.names.len() {
            few::encode(&self.first, out);
        }
    }

    /// The estimated bits of all but the literals, leaving out most of the tables.
    pub fn cost(&self, kernel: Kernel) -> u64 {
        let streams = [&self.run_codes, &self.length_codes];
        let streams = streams.map(|data| cost::entropy(&kernel.count(data), kernel));
        let extra: u64 = self.long_lengths.iter().map(|coded| u64::from(coded.extra_bits)).sum();
        streams.iter().sum::<u64>()
            + extra
            + offset_cost(&self.names, OffsetCode::COARSE, 1, kernel)
    }

    /// Appends all of the node but its children.
    pub fn write_header(&mut self, kernel: Kernel, out: &mut Vec<u8>) {
        let offsets = best_offset_code(&self.names, kernel);
        out.push(MATCHES);
        put_length(out, self.names.len());
        put_length(out, self.literals.len());
        out.push(offsets.to_byte());

        let bits: usize = self.long_lengths.iter().map(|coded| coded.extra_bits as usize).sum();
        put_length(out, bits.div_ceil(8));
        let mut writer = BitWriter::new(out);
        self.long_lengths.iter().for_each(|coded| writer.put(coded.extra, coded.extra_bits));
        writer.align();

        self.offset_codes.resize(self.names.len(), 0);
        kernel.vectorise(
            #[inline(always)]
            || write_offsets(&self.names, offsets, &mut self.offset_codes, out),
        );
    }
}

/// Fills `codes`, and appends the extra bits after their length.
#[inline(always)]
fn write_offsets(names: &[u32], offsets: OffsetCode, codes: &mut [u8], out: &mut Vec<u8>) {
    let mut bits = 0;
    for (code, &name) in codes.iter_mut().zip(names) {
        let coded = offsets.code(name);
        *code = coded.code;
        bits += coded.extra_bits;
    }
    put_length(out, bits.div_ceil(8) as usize);
    // Storing a whole word each time spares a branch that could not be predicted.
    let (mut at, end) = (out.len(), out.len() + bits.div_ceil(8) as usize);
    out.resize(end + 8, 0);
    let (bytes, mut pending, mut pending_bits) = (&mut out[..], 0u64, 0);
    for &name in names {
        let coded = offsets.code(name);
        pending |= u64::from(coded.extra) << pending_bits;
        pending_bits += coded.extra_bits;
        bytes[at..at + 8].copy_from_slice(&pending.to_le_bytes());
        at += pending_bits as usize / 8;
        pending >>= pending_bits & !7;
        pending_bits &= 7;
    }
    out.truncate(end);
}

/// The code that suits these names of offsets, judged on a few thousand of them.
pub(super) fn best_offset_code(names: &[u32], kernel: Kernel) -> OffsetCode {
    if names.len() < 256 {
        return OffsetCode::COARSE;
    }
    let step = (names.len() / 4096) | 1;
    [(0, 0), (2, 0), (3, 0), (1, 2), (0, 3)]
        .map(|(high, low)| OffsetCode { high, low })
        .into_iter()
        .min_by_key(|&offsets| offset_cost(names, offsets, step, kernel))
        .unwrap_or(OffsetCode::COARSE)
}

/// The estimated bits of one offset in every `step`, table included.
fn offset_cost(names: &[u32], offsets: OffsetCode, step: usize, kernel: Kernel) -> u64 {
    let (mut counts, mut extra) = ([0; 256], 0);
    for &name in names.iter().step_by(step) {
        let coded = offsets.code(name);
        counts[usize::from(coded.code)] += 1;
        extra += u64::from(coded.extra_bits);
    }
    extra + cost::segment(&counts, kernel)
}
