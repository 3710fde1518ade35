//! Gathers bytes from one queue for each cluster of contexts.

use std::cmp::Reverse;
use std::ops::Range;

use super::contexts::Contexts;
use crate::arch::baseline::prefetch;

/// The most bytes that are gathered together, and so the most chains.
pub const BATCH: usize = 1024;
/// The bytes that follow the queues, so that a queue that has run out can still give a batch.
pub const PADDING: usize = BATCH + 64;

impl Contexts<'_> {
    /// How many contexts are known at a time.
    pub fn batch(self) -> usize {
        match self {
            Self::Guide(_) => BATCH,
            Self::Behind(distance) => distance,
        }
    }

    /// Gives `fill` each batch of `out` that is not yet known, after as many contexts.
    #[inline(always)]
    pub fn for_each_batch(self, out: &mut [u8], mut fill: impl FnMut(&[u8], &mut [u8])) {
        let mut batches = out.chunks_mut(self.batch());
        match self {
            Self::Guide(guide) => {
                guide.chunks(BATCH).zip(batches).for_each(|(guide, batch)| fill(guide, batch));
            }
            Self::Behind(_) => {
                let mut before = batches.next().unwrap_or_default();
                for batch in batches {
                    fill(&before[..batch.len()], batch);
                    before = batch;
                }
            }
        }
    }
}

/// The queues of a stream, which lie one after another, and the way from a context to its own.
/// They are numbered here from the longest to the shortest.
pub struct Queues {
    pub(in crate::arch) cluster_of: [u8; 256],
    pub(in crate::arch) spans: Vec<Range<u32>>,
    /// Each queue's next place.
    pub(in crate::arch) next: [u32; 256],
}

impl Queues {
    pub fn new(cluster_of: &[u8; 256], lengths: &[usize]) -> Self {
        let (mut by_length, mut end) = (Vec::with_capacity(lengths.len()), 0);
        for (cluster, &length) in lengths.iter().enumerate() {
            by_length.push((end..end + length as u32, cluster));
            end += length as u32;
        }
        by_length.sort_unstable_by_key(|(span, _)| Reverse(span.len()));
        let (mut ranks, mut next) = ([0; 256], [0; 256]);
        for (rank, (span, cluster)) in by_length.iter().enumerate() {
            (ranks[*cluster], next[rank]) = (rank as u8, span.start);
        }
        Self {
            cluster_of: cluster_of.map(|cluster| ranks[usize::from(cluster)]),
            spans: by_length.into_iter().map(|(span, _)| span).collect(),
            next,
        }
    }

    #[inline(always)]
    fn advance(&mut self, cluster: u8) -> usize {
        let at = self.next[usize::from(cluster)];
        self.next[usize::from(cluster)] = at + 1;
        at as usize
    }

    /// The next of the `dealt` bytes in one `context`, or any byte if its queue has run out.
    #[inline(always)]
    pub fn next_in(&mut self, dealt: &[u8], context: u8) -> u8 {
        let at = self.advance(self.cluster_of[usize::from(context)]);
        dealt.get(at).copied().unwrap_or(0)
    }

    /// The places of the next `count` bytes, if there is only one queue.
    #[inline(always)]
    pub fn next_of_all(&mut self, count: usize) -> Option<Range<usize>> {
        (self.spans.len() == 1).then(|| {
            self.next[0] += count as u32;
            self.next[0] as usize - count..self.next[0] as usize
        })
    }

    pub(in crate::arch) fn gather(&mut self, dealt: &[u8], contexts: Contexts, out: &mut [u8]) {
        // With the clusters looked up first, the CPU learns early which bytes share a queue, and
        // need not hold each load back for the stores before it.
        let mut clusters = [0; BATCH];
        contexts.for_each_batch(out, |contexts, out| {
            let clusters = &mut clusters[..out.len()];
            for (cluster, &context) in clusters.iter_mut().zip(contexts) {
                *cluster = self.cluster_of[usize::from(context)];
            }
            let ((eights, rest), (cluster_eights, cluster_rest)) =
                (out.as_chunks_mut::<8>(), clusters.as_chunks::<8>());
            for (bytes, clusters) in eights.iter_mut().zip(cluster_eights) {
                // The CPU's own prefetcher cannot follow so many queues.
                prefetch(dealt, self.next[usize::from(clusters[0])] as usize + 128);
                self.take(dealt, clusters, bytes);
            }
            self.take(dealt, cluster_rest, rest);
        });
    }

    #[inline(always)]
    fn take(&mut self, dealt: &[u8], clusters: &[u8], bytes: &mut [u8]) {
        for (byte, &cluster) in bytes.iter_mut().zip(clusters) {
            *byte = dealt[self.advance(cluster).min(dealt.len() - 1)];
        }
    }

    /// Whether each queue has given exactly its bytes.
    pub fn are_used_up(&self) -> bool {
        self.spans.iter().zip(self.next).all(|(span, next)| next == span.end)
    }
}
