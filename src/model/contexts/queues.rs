//! Deals bytes into one queue for each cluster of contexts, and gathers them back.

use super::Pairs;
#[cfg(target_arch = "x86_64")]
use super::avx512;
use crate::kernel::{Kernel, prefetch};
use crate::model::pool::Pool;

/// Bytes whose clusters are looked up together.
const STEP: usize = 64;
/// The least distance at which the contexts of a whole step are known in good time. So many bytes
/// of padding follow the queues.
pub(super) const ROW: usize = 2 * STEP;

/// Where the contexts of gathered bytes come from.
#[derive(Clone, Copy)]
pub(super) enum Contexts<'a> {
    Guide(&'a [u8]),
    /// The byte this many places before. The output starts with so many that are known.
    Behind(usize),
}

/// The queues of a stream, which lie one after another, and the way from a context to its own.
pub(super) struct Queues<'a> {
    pub cluster_of: &'a [u8; 256],
    lengths: &'a [usize],
    /// Each queue's next place.
    pub next: [u32; 256],
}

impl<'a> Queues<'a> {
    pub fn new(cluster_of: &'a [u8; 256], lengths: &'a [usize]) -> Self {
        let (mut next, mut start) = ([0; 256], 0);
        for (next, &length) in next.iter_mut().zip(lengths) {
            *next = start;
            start += length as u32;
        }
        Self { cluster_of, lengths, next }
    }

    #[cfg(target_arch = "x86_64")]
    pub fn count(&self) -> usize {
        self.lengths.len()
    }

    #[inline(always)]
    fn advance(&mut self, cluster: u8) -> usize {
        let at = self.next[usize::from(cluster)];
        self.next[usize::from(cluster)] = at + 1;
        at as usize
    }

    /// Puts each byte into its queue in `dealt`.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn deal(mut self, pairs: Pairs, dealt: &mut [u8], pool: &mut Pool, kernel: Kernel) {
        #[cfg(target_arch = "x86_64")]
        if avx512::deal(&mut self, pairs, dealt, pool, kernel) {
            return;
        }
        for (&context, &byte) in pairs.contexts.iter().zip(pairs.bytes) {
            dealt[self.advance(self.cluster_of[usize::from(context)])] = byte;
        }
    }

    /// Undoes [`Self::deal`] for the next bytes. A queue that runs out gives arbitrary bytes of
    /// `dealt`, whose length is a power of two, and [`Self::are_used_up`] then tells.
    pub fn gather(&mut self, dealt: &[u8], contexts: Contexts, out: &mut [u8], kernel: Kernel) {
        let done = match contexts {
            Contexts::Behind(distance) if distance < ROW => distance,
            _ => self.gather_steps(dealt, contexts, out, kernel),
        };
        for at in done..out.len() {
            let context = match contexts {
                Contexts::Guide(guide) => guide[at],
                Contexts::Behind(distance) => out[at - distance],
            };
            out[at] =
                dealt[self.advance(self.cluster_of[usize::from(context)]) & (dealt.len() - 1)];
        }
    }

    /// Gathers whole steps, and returns how much of `out` is then known.
    ///
    /// Clusters are looked up a step ahead. The CPU then learns early which bytes share a queue,
    /// and need not hold each load back for the stores before it, which doubles the speed.
    fn gather_steps(
        &mut self,
        dealt: &[u8],
        contexts: Contexts,
        out: &mut [u8],
        kernel: Kernel,
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if let Some(done) = avx512::gather(self, dealt, contexts, out, kernel) {
            return done;
        }
        let steps = out.as_chunks_mut::<STEP>().0;
        let known = if let Contexts::Behind(distance) = contexts { distance / STEP } else { 0 };
        let cluster_of = self.cluster_of;
        let look_up_step = |step: usize, steps: &[[u8; STEP]], clusters: &mut [u8; STEP]| {
            let contexts = match contexts {
                Contexts::Guide(guide) => guide.as_chunks().0.get(step),
                Contexts::Behind(_) => steps.get(step - known),
            };
            look_up(contexts.unwrap_or(&[0; STEP]), cluster_of, clusters, kernel);
        };
        let (mut clusters, mut next_clusters) = (&mut [0; STEP], &mut [0; STEP]);
        look_up_step(known, steps, clusters);
        for step in known..steps.len() {
            self.take(dealt, &clusters[..STEP / 2], &mut steps[step][..STEP / 2]);
            // Half way, the contexts have left the store buffer, and the clusters have time to.
            look_up_step(step + 1, steps, next_clusters);
            self.take(dealt, &clusters[STEP / 2..], &mut steps[step][STEP / 2..]);
            std::mem::swap(&mut clusters, &mut next_clusters);
        }
        steps.len() * STEP
    }

    /// Takes a byte from each of the `clusters`, which come in eights.
    #[inline(always)]
    fn take(&mut self, dealt: &[u8], clusters: &[u8], bytes: &mut [u8]) {
        // The length is a power of two, and a mask is cheaper than a bounds check.
        let Some(mask) = dealt.len().checked_sub(1) else { return };
        for (bytes, clusters) in
            bytes.as_chunks_mut::<8>().0.iter_mut().zip(clusters.as_chunks::<8>().0)
        {
            // The CPU's own prefetcher cannot follow so many queues.
            prefetch(dealt, self.next[usize::from(clusters[0])] as usize + 128);
            for (byte, &cluster) in bytes.iter_mut().zip(clusters) {
                *byte = dealt[self.advance(cluster) & mask];
            }
        }
    }

    /// Whether each queue has given exactly its bytes.
    pub fn are_used_up(&self) -> bool {
        let mut end = 0;
        self.lengths.iter().zip(self.next).all(|(&length, next)| {
            end += length;
            next as usize == end
        })
    }
}

#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
fn look_up(
    contexts: &[u8; STEP],
    cluster_of: &[u8; 256],
    clusters: &mut [u8; STEP],
    kernel: Kernel,
) {
    #[cfg(target_arch = "x86_64")]
    if avx512::look_up(contexts, cluster_of, clusters, kernel) {
        return;
    }
    for (cluster, &context) in clusters.iter_mut().zip(contexts) {
        *cluster = cluster_of[usize::from(context)];
    }
}
