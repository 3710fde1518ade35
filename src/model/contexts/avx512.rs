//! Dealing as a radix sort, and clusters looked up 64 at a time.
//!
//! The encoder knows every context in advance, so it need not deal byte by byte. A batch is split
//! four ways by two bits of its clusters' numbers, with the instruction that packs chosen bytes
//! together, and each quarter is split again until it holds one cluster.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::Pairs;
use super::queues::Queues;
use crate::histogram::kernel::{InstructionSet, Kernel};
use crate::model::pool::Pool;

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

/// Fills a whole row of `clusters` for each row of `contexts` that is begun.
#[target_feature(enable = "avx512bw,avx512vbmi,bmi2")]
fn look_up_rows(contexts: &[u8], cluster_of: &[u8; 256], clusters: &mut [u8]) {
    // SAFETY: both types are 256 bytes in which any bits are valid.
    let [a, b, c, d] = unsafe { transmute::<[u8; 256], [__m512i; 4]>(*cluster_of) };
    for (contexts, clusters) in contexts.chunks(64).zip(clusters.as_chunks_mut().0) {
        let (index, _) = load(contexts);
        let (low, high) =
            (_mm512_permutex2var_epi8(a, index, b), _mm512_permutex2var_epi8(c, index, d));
        let found = _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high);
        // SAFETY: both types are 64 bytes in which any bits are valid.
        *clusters = unsafe { transmute::<__m512i, [u8; 64]>(found) };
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
