//! Names each run of sorted bytes by its rank among the bytes lately seen, and by its length.

use super::habits::Habits;
use super::order::Order;
use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::entropy::bits::{BitReader, BitWriter};
use crate::entropy::cost;
use crate::error::{Error, Result};
use crate::model::bytes::contexts::Dealt;
use crate::model::repeats::matches::{code_length, ensure_spent, read_length};

/// The bytes that are filled at once, whatever a run's length.
const STRIDE: usize = 16;

/// Sorted bytes as they are written.
pub(super) struct Runs {
    /// For each run, its rank and the code of its length.
    pub codes: Vec<u8>,
    pub contexts: Vec<u8>,
    /// The extra bits of the lengths.
    pub extra: Vec<u8>,
}

impl Runs {
    pub fn of(sorted: &[u8], kernel: Kernel) -> Self {
        kernel.specialise(
            #[inline(always)]
            |kernel| Self::find(sorted, kernel),
        )
    }

    #[inline(always)]
    fn find(sorted: &[u8], kernel: Kernel) -> Self {
        let room = || Vec::with_capacity(2 * sorted.len());
        let (mut codes, mut contexts, mut extra) = (room(), room(), Vec::new());
        let (mut order, mut habits) = (Order::new(), Habits::new());
        let (mut bits, mut start) = (BitWriter::new(&mut extra), 0);
        for first in (0..sorted.len()).step_by(GLANCE) {
            let mut ends = run_ends(&sorted[first..], kernel);
            while ends != 0 {
                let end = first + ends.trailing_zeros() as usize;
                let ((rank, key), length) = (order.find(sorted[end]), code_length(end - start));
                codes.extend([rank, length.code]);
                let likeliest = order.likeliest();
                contexts.extend([
                    habits.rank_context(likeliest),
                    habits.length_context(rank, key.byte()),
                ]);
                if length.extra_bits > 0 {
                    bits.put(length.extra, length.extra_bits);
                }
                habits.add(likeliest, rank, key.byte(), end - start + 1);
                order.add(rank, key, end - start + 1);
                (start, ends) = (end + 1, ends & (ends - 1));
            }
        }
        bits.align();
        Self { codes, contexts, extra }
    }

    /// About what they take, leaving out their tables.
    pub fn bits(&self, kernel: Kernel) -> u64 {
        // A trial is too short to fill a table for each context.
        let mut counts = [[0; 256]; 8];
        for (&code, &context) in self.codes.iter().zip(&self.contexts) {
            counts[usize::from(context / 32)][usize::from(code)] += 1;
        }
        let coded: u64 = counts.iter().map(|counts| cost::sampled_entropy(counts, kernel)).sum();
        coded + 8 * self.extra.len() as u64
    }
}

/// A bit for each of the first [`GLANCE`] `bytes` that is the last of its run.
#[inline(always)]
fn run_ends(bytes: &[u8], kernel: Kernel) -> u32 {
    match bytes.first_chunk().zip(bytes[1..].first_chunk()) {
        Some((these, next)) => !kernel.equal(these, next),
        None => {
            (0..bytes.len()).map(|at| u32::from(bytes.get(at + 1) != Some(&bytes[at])) << at).sum()
        }
    }
}

/// Fills `out` with `count` runs.
#[inline(always)]
pub(super) fn expand(
    codes: &mut Dealt,
    count: usize,
    extra: &[u8],
    mut out: &mut [u8],
) -> Result<()> {
    const MISFIT: Error = Error::Malformed { reason: "sorted runs do not match their bytes" };
    let (mut order, mut habits, mut bits) = (Order::new(), Habits::new(), BitReader::new(extra));
    for _ in 0..count {
        let likeliest = order.likeliest();
        let rank = codes.next(habits.rank_context(likeliest));
        let key = order.key(rank).ok_or(MISFIT)?;
        let byte = key.byte();
        let length = read_length(codes.next(habits.length_context(rank, byte)), &mut bits)? + 1;
        match out.first_chunk_mut() {
            Some(ahead) if length <= STRIDE => *ahead = [byte; STRIDE],
            _ => out.get_mut(..length).ok_or(MISFIT)?.fill(byte),
        }
        out = &mut out[length..];
        habits.add(likeliest, rank, byte, length);
        order.add(rank, key, length);
    }
    ensure_spent(extra, bits.position())?;
    if out.is_empty() { Ok(()) } else { Err(MISFIT) }
}
