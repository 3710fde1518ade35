//! Collects a parse as the streams of a node.

use std::ops::Range;

use super::based::{BASES, Literal};
use super::code::{Coded, DIRECT_LENGTHS, OffsetCode, RECENT, Recent, code_length};
use super::{BASED_MATCHES, MATCHES, Match, SHORTEST, STREAMS_OVERHEAD, few};
use crate::arch::Kernel;
use crate::entropy::bits::{BitWriter, put_length};
use crate::entropy::cost;

/// Fewer sequences do not repay three tables. One with a recent offset counts so many times more,
/// since fixed codes spell it out.
const FEWEST_FOR_TABLES: usize = 192;
const RECENT_WEIGHT: usize = 12;

/// A match and where it starts.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    pub at: u32,
    pub length: u32,
    pub offset: u32,
}

impl Found {
    #[inline(always)]
    pub fn new(at: usize, Match { length, offset }: Match) -> Self {
        Self { at: at as u32, length: length as u32, offset: offset as u32 }
    }
}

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
    /// Whether the node is to have bases, and the base of each run.
    pub has_bases: bool,
    pub bases: Vec<u8>,
    /// What stands for the literals of each base but the first.
    pub differences: [Vec<u8>; BASES - 1],
    /// Each offset as [`Recent::name`] gave it.
    names: Vec<u32>,
    /// The runs and lengths that have extra bits.
    long_lengths: Vec<Coded>,
    /// The first sequences as they are.
    first: Vec<few::Sequence>,
    /// All matches, if they have bases.
    pub(super) found: Vec<Found>,
    pub(super) recent: Recent,
    /// Where the last match ended.
    pub(super) end: usize,
}

impl Sequences {
    /// Starts on a block of `length` bytes.
    pub fn start(&mut self, length: usize, has_bases: bool) {
        self.has_bases = has_bases;
        self.literals.clear();
        self.searched.clear();
        self.run_codes.clear();
        self.length_codes.clear();
        self.names.clear();
        self.first.clear();
        self.found.clear();
        self.long_lengths.clear();
        self.offset_codes.clear();
        self.bases.clear();
        self.differences.iter_mut().for_each(Vec::clear);
        (self.recent, self.end) = (Recent::default(), 0);
        // Pages are touched only when written, while growing would leave used ones behind.
        self.literals.reserve(length + length / 4);
        self.names.reserve(length / 4);
        for codes in [&mut self.run_codes, &mut self.offset_codes, &mut self.length_codes] {
            codes.reserve(length / 4);
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The literals before `at`, which is not before the end of the last match.
    pub(super) fn literals_before(&self, at: usize) -> usize {
        self.literals.len() + at - self.end
    }

    /// Adds matches, and the literals before each.
    #[inline(never)]
    pub(super) fn extend(&mut self, block: &[u8], matches: &[Found], kernel: Kernel) {
        /// Most runs are shorter, and a copy of a fixed size is far quicker.
        const STRIDE: usize = 32;
        let (mut end, mut kept, mut recent, known) =
            (self.end, self.literals.len(), self.recent, self.names.len());
        let Some(last) = matches.last() else { return };
        let matched: u32 = matches.iter().map(|found| found.length).sum();
        self.literals.resize(kept + (last.at + last.length - matched) as usize - end + STRIDE, 0);
        self.run_codes.resize(known + matches.len(), 0);
        self.length_codes.resize(known + matches.len(), 0);
        self.names.extend(matches.iter().map(|found| recent.remember(found.offset)));
        let (literals, long_lengths) = (&mut self.literals[..], &mut self.long_lengths);
        let codes = self.run_codes[known..].iter_mut().zip(&mut self.length_codes[known..]);
        let mut before = end;
        self.found.extend(if self.has_bases { matches } else { &[] });
        self.first.extend(matches.iter().take(few::MOST - self.first.len()).map(|found| {
            let (run, length) = (found.at as usize - before, found.length as usize);
            before += run + length;
            (run, Match { length, offset: found.offset as usize })
        }));
        (self.end, kept) = kernel.vectorise(
            #[inline(always)]
            move || {
                for (found, (run_code, length_code)) in matches.iter().zip(codes) {
                    let (run, length) = (found.at as usize - end, found.length as usize - SHORTEST);
                    match block.get(end..end + STRIDE) {
                        Some(ahead) if run <= STRIDE => {
                            literals[kept..kept + STRIDE].copy_from_slice(ahead)
                        }
                        _ => literals[kept..kept + run].copy_from_slice(&block[end..end + run]),
                    }
                    (*run_code, *length_code) = (run as u8, length as u8);
                    if run | length >= DIRECT_LENGTHS {
                        let coded = [code_length(run), code_length(length)];
                        [*run_code, *length_code] = coded.map(|coded| coded.code);
                        long_lengths.extend(coded.into_iter().filter(|coded| coded.extra_bits > 0));
                    }
                    (end, kept) = (end + run + length + SHORTEST, kept + run);
                }
                (end, kept)
            },
        );
        self.literals.truncate(kept);
        self.recent = recent;
    }

    /// As [`Self::extend`], with the base of each run.
    pub(super) fn extend_with_bases(&mut self, block: &[u8], path: &[(Found, u8)], kernel: Kernel) {
        let (kept, mut end, mut latest) = (self.literals.len(), self.end, self.recent.0[0]);
        self.extend(block, &Vec::from_iter(path.iter().map(|step| step.0)), kernel);
        if !self.has_bases {
            return;
        }
        self.literals.truncate(kept);
        self.bases.resize(self.names.len() - path.len(), 0);
        for &(found, base) in path {
            let (run, number) = (end..found.at as usize, usize::from(base));
            match number.checked_sub(1) {
                None => self.literals.extend(&block[run]),
                Some(stream) => self.differences[stream].extend(run.map(|at| {
                    block[at].wrapping_sub(
                        Literal { data: block, at, place: at - end, latest: latest as usize }
                            .base(number),
                    )
                })),
            }
            self.bases.push(base);
            (end, latest) = ((found.at + found.length) as usize, found.offset);
        }
    }

    /// Adds the literals after the last match.
    pub fn finish(&mut self, block: &[u8]) {
        self.literals.extend_from_slice(&block[self.end..]);
        if self.has_bases {
            self.bases.resize(self.names.len(), 0);
        }
    }

    /// The bases of the runs that are not empty.
    pub fn bases_of_runs(&self) -> Vec<u8> {
        self.bases
            .iter()
            .zip(&self.run_codes)
            .filter(|&(_, &run)| run > 0)
            .map(|(&base, _)| base)
            .collect()
    }

    /// Appends all but the literals of a node in fixed codes, if there are few enough sequences.
    pub fn write_if_few(&self, out: &mut Vec<u8>) {
        if self.first.len() == self.names.len() {
            few::encode(&self.first, out);
        }
    }

    /// Whether streams might take fewer than the `bits` of fixed codes.
    pub fn tables_may_beat(&self, bits: u64, kernel: Kernel) -> bool {
        let recent = self.names.iter().filter(|&&name| name < RECENT as u32).count();
        self.names.len() + RECENT_WEIGHT * recent >= FEWEST_FOR_TABLES
            && STREAMS_OVERHEAD + self.cost(kernel) <= bits
    }

    /// The estimated bits of all but the literals, leaving out most of the tables.
    pub fn cost(&self, kernel: Kernel) -> u64 {
        let streams = [&self.run_codes, &self.length_codes];
        let streams = streams.map(|data| cost::entropy(&kernel.count(data), kernel));
        let extra: u64 = self.long_lengths.iter().map(|coded| u64::from(coded.extra_bits)).sum();
        streams.iter().sum::<u64>() + extra + offset_cost(&self.names, OffsetCode::COARSE, kernel)
    }

    /// Appends all of the node but its children.
    pub fn write_header(&mut self, kernel: Kernel, out: &mut Vec<u8>) {
        let offsets = best_offset_code(&self.names, kernel);
        out.push(if self.has_bases { BASED_MATCHES } else { MATCHES });
        put_length(out, self.names.len());
        put_length(out, self.literals.len());
        if self.has_bases {
            self.differences.iter().for_each(|stream| put_length(out, stream.len()));
        }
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
    const BATCH: usize = 256;
    let (start, mut pending, mut pending_bits) = (out.len(), 0u64, 0);
    let (mut extras, mut widths, mut bytes) = ([0; BATCH], [0; BATCH], [0; 4 * BATCH + 8]);
    for (names, codes) in names.chunks(BATCH).zip(codes.chunks_mut(BATCH)) {
        for (((&name, code), extra), width) in
            names.iter().zip(codes).zip(&mut extras).zip(&mut widths)
        {
            Coded { code: *code, extra: *extra, extra_bits: *width } = offsets.code(name);
        }
        if names.len() < BATCH {
            (extras[names.len()], widths[names.len()]) = (0, 0);
        }
        // Two fit a word. Storing all of it each time spares a branch that could not be predicted.
        let (mut at, pairs) = (0, extras.as_chunks().0.iter().zip(widths.as_chunks().0));
        for (&[first, second], &[shift, width]) in pairs.take(names.len().div_ceil(2)) {
            pending |= (u64::from(first) | u64::from(second) << shift) << pending_bits;
            pending_bits += shift + width;
            bytes[at % (4 * BATCH)..][..8].copy_from_slice(&pending.to_le_bytes());
            at += pending_bits as usize / 8;
            (pending, pending_bits) = (pending >> (pending_bits & !7), pending_bits & 7);
        }
        out.extend_from_slice(&bytes[..at]);
    }
    out.extend((pending_bits > 0).then_some(pending as u8));
    let length = out.len() - start;
    put_length(out, length);
    let prefix = out.len() - start - length;
    out[start..].rotate_right(prefix);
}

/// The code that suits these names of offsets, judged on a few thousand of them.
pub(super) fn best_offset_code(names: &[u32], kernel: Kernel) -> OffsetCode {
    if names.len() < 256 {
        return OffsetCode::COARSE;
    }
    let sample: Vec<u32> = names.iter().step_by((names.len() / 4096) | 1).copied().collect();
    [(0, 0), (2, 0), (3, 0), (1, 2), (0, 3)]
        .map(|(high, low)| OffsetCode { high, low })
        .into_iter()
        .min_by_key(|&offsets| offset_cost(&sample, offsets, kernel))
        .unwrap_or(OffsetCode::COARSE)
}

/// The estimated bits of these offsets, table included.
fn offset_cost(names: &[u32], offsets: OffsetCode, kernel: Kernel) -> u64 {
    let mut codes = vec![0; names.len()];
    let extra = kernel.vectorise(
        #[inline(always)]
        || {
            let mut extra = 0;
            for (code, coded) in codes.iter_mut().zip(names.iter().map(|&name| offsets.code(name)))
            {
                (*code, extra) = (coded.code, extra + coded.extra_bits);
            }
            extra
        },
    );
    u64::from(extra) + cost::segment(&kernel.count(&codes), kernel)
}
