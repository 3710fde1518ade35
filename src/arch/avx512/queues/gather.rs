//! Gathers a batch of bytes whose contexts are all known.
//!
//! Each queue in turn spreads its next bytes over the places that ask for it, at under two cycles
//! for each queue and register. Many queues are taken in groups: the places of each group are
//! packed together, filled from its queues alone, and spread back. The work for a register then
//! grows with the square root of the number of queues.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::{clusters, first, load};
use crate::arch::Contexts;
use crate::arch::avx512::pack::{pack_bytes, spread_bytes};
use crate::arch::baseline::prefetch;
use crate::arch::portable::queues::{BATCH, PADDING, Queues};

const MOST_GROUPS: usize = 6;
/// Shorter batches are quicker a byte at a time.
pub const SHORTEST: usize = 32;

/// A group's clusters, which then become its bytes: a batch, and a register to spare. It lies
/// within one page, as a store across two is thirty times slower.
#[derive(Clone, Copy)]
#[repr(align(2048))]
struct Bin([MaybeUninit<__m512i>; BATCH / 64 + 1]);

/// How many queues each group has. With several groups, none has 256.
type Sizes = [usize; MOST_GROUPS];
type GatherBatch = unsafe fn(&[u8], &mut Queues, &Sizes, &[u8], &mut [u8]);

/// # Safety
///
/// The CPU has this kernel's features.
pub unsafe fn gather(queues: &mut Queues, dealt: &[u8], contexts: Contexts, out: &mut [u8]) {
    let batch = contexts.batch();
    let (gather_batch, sizes) = grouping(queues, dealt.len(), batch.div_ceil(64));
    let count = queues.spans.len();
    let last = dealt.len().checked_sub(PADDING).expect("padding follows the queues") as u32;
    contexts.for_each_batch(out, |contexts, out| {
        assert!(contexts.len() == out.len() && out.len() <= BATCH);
        queues.next[..count].iter_mut().for_each(|next| *next = last.min(*next));
        // SAFETY: the caller promises the features, and the lines above keep the other terms.
        unsafe { gather_batch(contexts, queues, &sizes, dealt, out) }
    });
}

/// The quickest way to gather `length` bytes in batches of so many `registers`.
fn grouping(queues: &Queues, length: usize, registers: usize) -> (GatherBatch, Sizes) {
    // A group costs its share of the bytes times its queues. The sum is least when all groups have
    // the same sum of the square roots of their queues' lengths.
    let roots = queues.spans.iter().map(|span| (span.len() as f32).sqrt());
    let (count, total) = (queues.spans.len(), roots.clone().sum::<f32>());
    let busy_queues = (total * total / length as f32) as usize;
    // In visits of a register to a queue. Each bin ends in a register that is partly empty, and
    // in a branch that is hard to predict.
    let cost = |groups: usize| match groups {
        1 => registers * count,
        _ => registers * (2 * groups + busy_queues / groups) + count / 2 + 8 * groups + 32,
    };
    let choices: [(usize, GatherBatch); 4] = [
        (1, gather_directly),
        (3, gather_in_groups::<3>),
        (4, gather_in_groups::<4>),
        (MOST_GROUPS, gather_in_groups::<MOST_GROUPS>),
    ];
    let (groups, gather_batch) =
        choices.into_iter().min_by_key(|&(groups, _)| cost(groups)).unwrap_or(choices[0]);
    let (mut sizes, mut passed) = ([0; MOST_GROUPS], 0.0);
    for root in roots {
        sizes[((passed * groups as f32 / total) as usize).min(groups - 1)] += 1;
        passed += root;
    }
    (gather_batch, sizes)
}

/// # Safety
///
/// `contexts` and `out` have one length of at most a batch, and [`PADDING`] bytes of `dealt` remain
/// in each of the queues that `sizes` counts.
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
unsafe fn gather_directly(
    contexts: &[u8],
    Queues { cluster_of, next, .. }: &mut Queues,
    sizes: &Sizes,
    dealt: &[u8],
    out: &mut [u8],
) {
    let next = &mut next[..sizes[0]];
    for (contexts, out) in contexts.chunks(64).zip(out.chunks_mut(64)) {
        let (contexts, present) = load(contexts);
        // SAFETY: the queues give at most a batch in all, and the mask covers no more than `out`.
        unsafe {
            let bytes = take(clusters(contexts, cluster_of), present, next, dealt);
            _mm512_mask_storeu_epi8(out.as_mut_ptr().cast(), present, bytes);
        }
    }
}

/// # Safety
///
/// As for [`gather_directly`].
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
unsafe fn gather_in_groups<const GROUPS: usize>(
    contexts: &[u8],
    Queues { cluster_of, next, .. }: &mut Queues,
    sizes: &Sizes,
    dealt: &[u8],
    out: &mut [u8],
) {
    let mut bins = [Bin([MaybeUninit::uninit(); BATCH / 64 + 1]); GROUPS];
    let mut members = [[MaybeUninit::<u64>::uninit(); GROUPS]; BATCH / 64];

    let mut filled = [0; GROUPS];
    for (contexts, members) in contexts.chunks(64).zip(&mut members) {
        let (contexts, present) = load(contexts);
        let mut in_group = clusters(contexts, cluster_of);
        for group in 0..GROUPS {
            let size = _mm512_set1_epi8(sizes[group] as i8);
            let chosen = _mm512_mask_cmplt_epu8_mask(present, in_group, size);
            // SAFETY: a bin takes at most a batch, and has a register to spare.
            unsafe {
                let end = bins[group].0.as_mut_ptr().byte_add(filled[group]);
                _mm512_storeu_si512(end.cast(), pack_bytes(chosen, in_group));
            }
            members[group].write(chosen);
            filled[group] += chosen.count_ones() as usize;
            in_group = _mm512_sub_epi8(in_group, size);
        }
    }

    let mut later = &mut next[..];
    for ((bin, filled), &size) in bins.iter_mut().zip(filled).zip(sizes) {
        let next;
        (next, later) = later.split_at_mut(size);
        for (register, done) in bin.0.iter_mut().zip((0..filled).step_by(64)) {
            let present = first(filled - done);
            // SAFETY: the mask covers only bytes that were stored, and the queues give at most a
            // batch in all.
            register.write(unsafe {
                let clusters = _mm512_maskz_loadu_epi8(present, register.as_ptr().cast());
                take(clusters, present, next, dealt)
            });
        }
    }

    let mut taken = [0; GROUPS];
    for (out, members) in out.chunks_mut(64).zip(&members) {
        let mut bytes = _mm512_setzero_si512();
        for group in 0..GROUPS {
            // SAFETY: the first loop wrote these members, and stored a register at this very place.
            let (chosen, front) = unsafe {
                let front = bins[group].0.as_ptr().byte_add(taken[group]);
                (members[group].assume_init(), _mm512_loadu_si512(front.cast()))
            };
            bytes = spread_bytes(bytes, chosen, front);
            taken[group] += chosen.count_ones() as usize;
        }
        // SAFETY: the mask covers no more than `out`.
        unsafe { _mm512_mask_storeu_epi8(out.as_mut_ptr().cast(), first(out.len()), bytes) };
    }
}

/// The next byte of its queue for each of the `clusters` that is `present`.
///
/// # Safety
///
/// 64 bytes of `dealt` remain from each of `next`.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
unsafe fn take(clusters: __m512i, present: u64, next: &mut [u32], dealt: &[u8]) -> __m512i {
    let (mut bytes, mut cluster) = (_mm512_setzero_si512(), _mm512_setzero_si512());
    for next in next {
        let chosen = _mm512_mask_cmpeq_epi8_mask(present, clusters, cluster);
        // SAFETY: the caller promises these bytes.
        let front = unsafe { _mm512_loadu_si512(dealt.as_ptr().add(*next as usize).cast()) };
        bytes = spread_bytes(bytes, chosen, front);
        // The CPU's own prefetcher cannot follow so many queues.
        prefetch(dealt, *next as usize + 256);
        *next += chosen.count_ones();
        cluster = _mm512_add_epi8(cluster, _mm512_set1_epi8(1));
    }
    bytes
}
