//! The encoder knows every context in advance, so dealing is a radix sort.
//!
//! A batch is split four ways by two bits of its clusters' numbers, and each quarter is split again
//! until it holds one cluster.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{clusters, load};
use crate::arch::avx512::pack::pack_bytes;
use crate::arch::portable::queues::Queues;
use crate::pool::Pool;

const BATCH: usize = 16 << 10;
/// Fewer bytes do not repay the memory of the bins.
pub const SHORTEST: usize = 8 * BATCH;
/// The room for one quarter's clusters or bytes: a batch, the register that a store may overrun
/// it by, and enough more to keep the eight out of each other's cache sets.
const BIN: usize = BATCH + 448;

/// # Safety
///
/// The CPU has this kernel's features.
pub unsafe fn deal(
    mut queues: Queues,
    contexts: &[u8],
    bytes: &[u8],
    dealt: &mut [u8],
    pool: &mut Pool,
) {
    let depth = queues.spans.len().next_power_of_two().ilog2().div_ceil(2) as usize;
    let mut scratch = pool.take((1 + 8 * depth) * BIN);
    let (clusters, bins) = scratch.as_chunks_mut::<BIN>().0.split_at_mut(1);
    let (count, cluster_of) = (queues.spans.len(), &queues.cluster_of);
    for (contexts, bytes) in contexts.chunks(BATCH).zip(bytes.chunks(BATCH)) {
        // SAFETY: the caller promises the features.
        unsafe {
            look_up_rows(contexts, cluster_of, &mut clusters[0]);
            sort(&clusters[0], bytes, &mut bins[..8 * depth], &mut queues.next[..count], dealt);
        }
    }
    pool.give_back(scratch);
}

/// Fills 64 of `found` for each 64 `contexts` that are begun.
#[target_feature(enable = "avx512bw,avx512vbmi,bmi2")]
fn look_up_rows(contexts: &[u8], cluster_of: &[u8; 256], found: &mut [u8]) {
    for (contexts, found) in contexts.chunks(64).zip(found.as_chunks_mut().0) {
        // SAFETY: both types are 64 bytes in which any bits are valid.
        *found = unsafe { transmute::<__m512i, [u8; 64]>(clusters(load(contexts).0, cluster_of)) };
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
                        pack_bytes(members, clusters),
                    );
                }
                _mm512_storeu_si512(
                    to_bytes.as_mut_ptr().add(*filled).cast(),
                    pack_bytes(members, bytes),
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
