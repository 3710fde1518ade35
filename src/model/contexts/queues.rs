//! Deals bytes into one queue for each cluster of contexts, and gathers them back.

use super::Pairs;
use super::chains::CHAINS;
use crate::histogram::kernel::prefetch;
use crate::model::pool::Pool;
use crate::rans::Kernel;

/// Where each queue starts, when they lie one after another.
fn starts(lengths: &[usize]) -> [u32; 256] {
    let (mut starts, mut next) = ([0; 256], 0);
    for (start, &length) in starts.iter_mut().zip(lengths) {
        *start = next;
        next += length as u32;
    }
    starts
}

/// Takes the next place in a queue.
#[inline(always)]
fn advance(next: &mut [u32; 256], cluster: u8) -> usize {
    let at = next[usize::from(cluster)];
    next[usize::from(cluster)] = at + 1;
    at as usize
}

/// Fills `queues`, which have the given lengths.
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn deal(
    pairs: Pairs,
    cluster_of: &[u8; 256],
    lengths: &[usize],
    queues: &mut [u8],
    pool: &mut Pool,
    kernel: Kernel,
) {
    let mut next = starts(lengths);
    #[cfg(target_arch = "x86_64")]
    if super::deal_avx512::deal(pairs, cluster_of, &mut next[..lengths.len()], queues, pool, kernel)
    {
        return;
    }
    for (&context, &byte) in pairs.contexts.iter().zip(pairs.bytes) {
        queues[advance(&mut next, cluster_of[usize::from(context)])] = byte;
    }
}

/// Undoes [`deal`], and tells whether each queue was used up exactly. With no guide, a byte's
/// context is the byte a turn of the chains before it.
pub(super) fn gather(
    queues: &[u8],
    lengths: &[usize],
    cluster_of: &[u8; 256],
    guide: Option<&[u8]>,
    out: &mut [u8],
) -> bool {
    let starts = starts(lengths);
    let mut next = starts;
    let mut take = |context: u8| {
        let at = advance(&mut next, cluster_of[usize::from(context)]);
        // The CPU's own prefetcher cannot follow so many queues.
        prefetch(queues, at + 64);
        queues.get(at).copied().unwrap_or(0)
    };
    if let Some(guide) = guide {
        out.iter_mut().zip(guide).for_each(|(byte, &context)| *byte = take(context));
    } else {
        let (rows, rest) = out.as_chunks_mut::<CHAINS>();
        let mut contexts = [0; CHAINS];
        for row in rows {
            for (byte, context) in row.iter_mut().zip(&mut contexts) {
                *context = take(*context);
                *byte = *context;
            }
        }
        rest.iter_mut().zip(contexts).for_each(|(byte, context)| *byte = take(context));
    }
    lengths.iter().enumerate().all(|(queue, &length)| next[queue] - starts[queue] == length as u32)
}
