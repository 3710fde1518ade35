//! Dealing and gathering 64 bytes at a time.
//!
//! The encoder knows every context in advance, so dealing is a radix sort. A batch is split four
//! ways by two bits of its clusters' numbers, with the instruction that packs chosen bytes
//! together, and each quarter is split again until it holds one cluster.
//!
//! The decoder knows one turn of contexts. If the clusters are few, each queue spreads its next
//! bytes over the places that ask for it, with the opposite instruction.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::Pairs;
use super::queues::{Contexts, Queues, ROW};
use crate::kernel::{InstructionSet, Kernel, prefetch};
use crate::model::pool::Pool;

/// With more queues than this, visiting each is slower than visiting each byte.
const MOST_SPREAD: usize = 24;
const BATCH: usize = 16 << 10;
/// The room for one quarter's clusters or bytes: a batch, the register that a store may overrun
/// it by, and enough more to keep the eight out of each other's cache sets.
const BIN: usize = BATCH + 448;

/// Finds the cluster of each context, unless another kernel was chosen.
#[inline]
pub(super) fn look_up(
    contexts: &[u8; 64],
    cluster_of: &[u8; 256],
    clusters: &mut [u8; 64],
    kernel: Kernel,
) -> bool {
    let is_chosen = kernel.instruction_set() == InstructionSet::Avx512;
    if is_chosen {
        // SAFETY: this kernel exists only on a CPU with its features.
        unsafe { look_up_rows(contexts, cluster_of, clusters) };
    }
    is_chosen
}

/// Gathers whole rows of 128 and returns how much of `out` is then known, unless another kernel
/// was chosen or there are too many queues to gain.
pub(super) fn gather(
    queues: &mut Queues,
    dealt: &[u8],
    contexts: Contexts,
    out: &mut [u8],
    kernel: Kernel,
) -> Option<usize> {
    let suits = kernel.instruction_set() == InstructionSet::Avx512 && queues.count() <= MOST_SPREAD;
    // SAFETY: this kernel exists only on a CPU with its features.
    suits.then(|| unsafe { spread(queues, dealt, contexts, out) })
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
fn spread(queues: &mut Queues, dealt: &[u8], contexts: Contexts, out: &mut [u8]) -> usize {
    let (rows, count) = (out.as_chunks_mut::<ROW>().0, queues.count());
    let last = dealt.len().checked_sub(ROW).expect("a row of padding follows the queues");
    let known = if let Contexts::Behind(distance) = contexts { distance / ROW } else { 0 };
    for row in known..rows.len() {
        let contexts = match contexts {
            Contexts::Guide(guide) => &guide[row * ROW..][..ROW],
            Contexts::Behind(_) => &rows[row - known],
        };
        let clusters = [
            clusters(&contexts[..64], queues.cluster_of),
            clusters(&contexts[64..], queues.cluster_of),
        ];
        let (mut bytes, mut cluster) = ([_mm512_setzero_si512(); 2], _mm512_setzero_si512());
        for next in &mut queues.next[..count] {
            let mut at = last.min(*next as usize);
            prefetch(dealt, at + 2 * ROW);
            for (bytes, clusters) in bytes.iter_mut().zip(clusters) {
                let members = _mm512_cmpeq_epi8_mask(clusters, cluster);
                // SAFETY: a row remained at first, and the first half took at most 64 bytes.
                let front = unsafe { _mm512_loadu_si512(dealt.as_ptr().add(at).cast()) };
                // An XOR, unlike a merge by mask, does not wait for the queue before.
                *bytes = _mm512_xor_si512(*bytes, _mm512_maskz_expand_epi8(members, front));
                at += members.count_ones() as usize;
            }
            *next = at as u32;
            cluster = _mm512_add_epi8(cluster, _mm512_set1_epi8(1));
        }
        // SAFETY: both types are 128 bytes in which any bits are valid.
        rows[row] = unsafe { transmute::<[__m512i; 2], [u8; ROW]>(bytes) };
    }
    rows.len() * ROW
}

/// Does [`Queues::deal`], unless another kernel was chosen or the bytes are few.
pub(super) fn deal(
    queues: &mut Queues,
    pairs: Pairs,
    dealt: &mut [u8],
    pool: &mut Pool,
    kernel: Kernel,
) -> bool {
    if kernel.instruction_set() != InstructionSet::Avx512 || pairs.bytes.len() < BATCH {
        return false;
    }
    let depth = queues.count().next_power_of_two().ilog2().div_ceil(2) as usize;
    let mut scratch = pool.take((1 + 8 * depth) * BIN);
    let (clusters, bins) = scratch.as_chunks_mut::<BIN>().0.split_at_mut(1);
    let (count, cluster_of) = (queues.count(), queues.cluster_of);
    for (contexts, bytes) in pairs.contexts.chunks(BATCH).zip(pairs.bytes.chunks(BATCH)) {
        // SAFETY: this kernel exists only on a CPU with its features.
        unsafe {
            look_up_rows(contexts, cluster_of, &mut clusters[0]);
            sort(&clusters[0], bytes, &mut bins[..8 * depth], &mut queues.next[..count], dealt);
        }
    }
    pool.give_back(scratch);
    true
}

/// Up to 64 bytes with zeros after them, and the mask of those that are there.
#[inline]
#[target_feature(enable = "avx512bw,bmi2")]
fn load(bytes: &[u8]) -> (__m512i, u64) {
    let present = _bzhi_u64(u64::MAX, bytes.len().min(64) as u32);
    // SAFETY: the mask covers no more than `bytes`.
    (unsafe { _mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()) }, present)
}

/// The clusters of up to 64 contexts.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,bmi2")]
fn clusters(contexts: &[u8], cluster_of: &[u8; 256]) -> __m512i {
    // SAFETY: both types are 256 bytes in which any bits are valid.
    let [a, b, c, d] = unsafe { transmute::<[u8; 256], [__m512i; 4]>(*cluster_of) };
    let (index, _) = load(contexts);
    let (low, high) =
        (_mm512_permutex2var_epi8(a, index, b), _mm512_permutex2var_epi8(c, index, d));
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high)
}

/// Fills 64 of `found` for each 64 `contexts` that are begun.
#[target_feature(enable = "avx512bw,avx512vbmi,bmi2")]
fn look_up_rows(contexts: &[u8], cluster_of: &[u8; 256], found: &mut [u8]) {
    for (contexts, found) in contexts.chunks(64).zip(found.as_chunks_mut().0) {
        // SAFETY: both types are 64 bytes in which any bits are valid.
        *found = unsafe { transmute::<__m512i, [u8; 64]>(clusters(contexts, cluster_of)) };
    }
}

/// Deals `bytes` among the clusters that `next` stands for. There are eight `bins` for each two
/// bits of their numbers that are still to be sorted by.
#[target_feature(enable = "avx512bw,avx512vbmi2,bmi2,popcnt")]
fn sort(
    clusters: &[u8; BIN],
    bytes: &[u8],
    bins: &mut [[u8; BIN]],
    next: &mut [u32],
    dealt: &mut [u8],
) {
    let Some((own, deeper)) = bins.split_first_chunk_mut::<8>().filter(|_| next.len() > 1) else {
        dealt[next[0] as usize..][..bytes.len()].copy_from_slice(bytes);
        next[0] += bytes.len() as u32;
        return;
    };
    assert!(bytes.len() <= BATCH);
    let shift = 2 * (deeper.len() / 8);
    let mut filled = [0; 4];
    for (clusters, bytes) in clusters.as_chunks::<64>().0.iter().zip(bytes.chunks(64)) {
        let ((clusters, _), (bytes, present)) = (load(clusters), load(bytes));
        let digits = _mm512_and_si512(clusters, _mm512_set1_epi8((3 << shift) as i8));
        for (digit, ([to_clusters, to_bytes], filled)) in
            own.as_chunks_mut().0.iter_mut().zip(&mut filled).enumerate()
        {
            let members = _mm512_mask_cmpeq_epi8_mask(
                present,
                digits,
                _mm512_set1_epi8((digit << shift) as i8),
            );
            // SAFETY: a bin takes at most a batch, and has over 64 bytes to spare.
            unsafe {
                if shift > 0 {
                    _mm512_storeu_si512(
                        to_clusters.as_mut_ptr().add(*filled).cast(),
                        _mm512_maskz_compress_epi8(members, clusters),
                    );
                }
                _mm512_storeu_si512(
                    to_bytes.as_mut_ptr().add(*filled).cast(),
                    _mm512_maskz_compress_epi8(members, bytes),
                );
            }
            *filled += members.count_ones() as usize;
        }
    }
    for (([clusters, bytes], filled), next) in
        own.as_chunks().0.iter().zip(filled).zip(next.chunks_mut(1 << shift))
    {
        if filled > 0 {
            sort(clusters, &bytes[..filled], deeper, next, dealt);
        }
    }
}
