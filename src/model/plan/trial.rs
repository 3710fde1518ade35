//! Estimates from a sample what contexts would gain, so that few candidates are counted in full.
//!
//! A sample is far too small to fill a table for each context, so its own entropy would flatter
//! contexts. Each byte is priced instead by the counts of all the others.

use super::sample::take_slices;
use crate::arch::Kernel;
use crate::entropy::cost::{self, FRACTION, log2};
use crate::model::contexts::PairCounts;
use crate::model::planes::Shape;

/// The bytes in a sample.
pub(super) const SIZE: usize = 16 << 10;
const SLICE: usize = 1 << 10;

/// Slices of `data`, which is at least as long.
pub(super) fn sample(data: &[u8]) -> [u8; SIZE] {
    let mut sample = [0; SIZE];
    take_slices(data, SLICE, &mut sample);
    sample
}

/// The bits of a sample in this shape, with a table for each plane or with contexts.
pub(super) fn shape_cost(
    sample: &[u8; SIZE],
    shape: Shape,
    may_use_contexts: bool,
    counts: &mut PairCounts,
    kernel: Kernel,
) -> u64 {
    let (mut planes, count) = ([0; SIZE], shape.elements(SIZE));
    shape.split(sample, &mut planes, kernel);
    let (mut total, mut guide) = (0, None);
    for plane in planes.chunks(count).take(shape.width) {
        let mut least = cost::entropy(&kernel.count(plane), kernel);
        if may_use_contexts {
            least = least.min(price(plane, &plane[1..], counts, kernel));
            least = guide.map_or(least, |guide| least.min(price(guide, plane, counts, kernel)));
        }
        (total, guide) = (total + least, Some(plane));
    }
    total
}

/// The bits of a sample of `data` after the byte before, and after the guide's byte.
pub(super) fn rival_contexts(
    data: &[u8],
    guide: &[u8],
    counts: &mut PairCounts,
    kernel: Kernel,
) -> [u64; 2] {
    let (data, guide) = (sample(data), sample(guide));
    [&data[..], &guide[1..]].map(|contexts| price(contexts, &data[1..], counts, kernel))
}

/// The bits of at most [`SIZE`] bytes in their contexts, each priced by all the other pairs. A
/// context falls back on the overall counts, the more so the more kinds of byte it has seen.
fn price(contexts: &[u8], bytes: &[u8], counts: &mut PairCounts, kernel: Kernel) -> u64 {
    let pairs = || {
        contexts
            .iter()
            .zip(bytes)
            .map(|(&context, &byte)| (usize::from(context), usize::from(byte)))
    };
    let rows = counts.rows();
    pairs().for_each(|(context, byte)| rows[context][byte] += 1);
    let overall = kernel.count(bytes);
    let sizes = kernel.count(&contexts[..bytes.len()]);
    // Shares of the whole in 2^-16, which keeps every product below 2^31.
    let scale = (1 << 30) / bytes.len() as u32;
    let mut total = 0;
    for (row, size) in rows.iter_mut().zip(sizes).filter(|&(_, size)| size > 0) {
        total += kernel.vectorise(
            #[inline(always)]
            || {
                let doubt = 2 * row.iter().map(|&count| u32::from(count > 0)).sum::<u32>();
                let whole = log2((size - 1 + doubt) << 16);
                let mut bits = 0;
                for (count, &overall) in row.iter_mut().zip(&overall) {
                    let share = (count.saturating_sub(1) << 16) + doubt * ((overall * scale) >> 14);
                    bits += u64::from(*count) * u64::from(whole.saturating_sub(log2(share)));
                    *count = 0;
                }
                bits
            },
        );
    }
    total >> FRACTION
}

/// Whether pairs of context and byte recur more often than chance would have them, in a sample.
/// It spares noise, which no context helps, the counting of all its pairs.
pub(super) fn pairs_recur(data: &[u8], guide: Option<&[u8]>) -> bool {
    const SLICES: usize = 16;
    const SPAN: usize = 256;
    // Far enough to be unrelated, and odd so that no short period lines up.
    const FAR: usize = 1001;
    let (contexts, bytes) = guide.map_or((data, &data[1..]), |guide| (guide, data));
    let Some(gaps) = bytes.len().checked_sub(SLICES * SPAN + FAR) else { return true };
    let repeats = |distance: usize| {
        let (mut seen, mut repeats) = ([0u64; 1024], 0);
        for start in (0..SLICES).map(|slice| slice * (SPAN + gaps / SLICES)) {
            for (&context, &byte) in
                contexts[start..][..SPAN].iter().zip(&bytes[start + distance..])
            {
                let (word, bit) =
                    (&mut seen[4 * usize::from(context) + usize::from(byte / 64)], byte % 64);
                repeats += *word >> bit & 1;
                *word |= 1 << bit;
            }
        }
        repeats
    };
    let by_chance = repeats(FAR);
    repeats(0) > by_chance + 4 * by_chance.isqrt()
}
