//! Bytes with their contexts: how often each pair occurs, and the order in which they are coded.

use super::chains::Cut;
use crate::arch::{Kernel, Pair, count_pairs};
use crate::entropy::segment::Segment;
use crate::pool::Pool;
use crate::symbols::{ByteSet, Counts};

/// Fewer pairs are counted in rows for just the contexts that occur, which is slower for each.
const SHORTEST_FOR_ALL_ROWS: usize = 128 << 10;
/// The pairs that are put together at a time. They are whole rows, and stay in the first cache.
const BATCH: usize = 2048;

/// A row of counts for each context, kept at zero between uses.
#[derive(Default)]
pub(super) struct PairCounts(Vec<Counts>);

/// Bytes, each with its context.
#[derive(Clone, Copy)]
pub(super) struct Pairs<'a> {
    pub bytes: &'a [u8],
    /// Without one, a context is the byte before in its chain.
    pub guide: Option<&'a [u8]>,
    /// How many bytes are decoded side by side: a power of two.
    pub chains: usize,
}

impl Pairs<'_> {
    /// Each context that occurs, in order, with the bytes that follow it.
    pub fn count(self, all_rows: &mut PairCounts, kernel: Kernel) -> Vec<(u8, Segment)> {
        let mut contexts: Vec<_>;
        if self.bytes.len() < SHORTEST_FOR_ALL_ROWS {
            let counted = kernel.count(self.guide.unwrap_or(self.bytes));
            let (mut present, mut row_of) = (ByteSet::of_nonzero(&counted), [0; 256]);
            present.insert(0);
            contexts = Vec::with_capacity(present.len());
            for context in present.iter() {
                row_of[usize::from(context)] = contexts.len();
                contexts.push((context, Segment::EMPTY));
            }
            self.in_any_order(kernel, |pairs| {
                for [byte, context] in pairs.iter().map(|pair| pair.map(usize::from)) {
                    contexts[row_of[context]].1.counts[byte] += 1;
                }
            });
        } else {
            all_rows.0.resize(256, [0; 256]);
            let rows: &mut [Counts; 256] = all_rows.0.first_chunk_mut().expect("it has them");
            self.in_any_order(kernel, |pairs| count_pairs(pairs, rows));
            let taken =
                |row| Segment { counts: std::mem::replace(row, [0; 256]), ..Segment::EMPTY };
            let rows = (0..=u8::MAX).zip(rows).filter(|(_, row)| **row != [0; 256]);
            contexts = rows.map(|(context, row)| (context, taken(row))).collect();
        }
        contexts.retain_mut(|(_, segment)| {
            *segment = Segment::with_counts(segment.counts, kernel);
            segment.length > 0
        });
        contexts
    }

    /// Gives `visit` the pairs in whole rows of chains, the last rows first. The very last may be short.
    pub fn rows_backwards(self, pool: &mut Pool, kernel: Kernel, mut visit: impl FnMut(&[Pair])) {
        let mut batch = [[0; 2]; BATCH];
        let mut visit = |contexts: &[u8], bytes: &[u8]| {
            for (contexts, bytes) in contexts.chunks(BATCH).zip(bytes.chunks(BATCH)).rev() {
                visit(join(contexts, bytes, &mut batch, kernel));
            }
        };
        match self.guide {
            Some(guide) => visit(guide, self.bytes),
            None => self.cut().interleave_backwards(self.bytes, pool, kernel, visit),
        }
    }

    fn in_any_order(self, kernel: Kernel, mut visit: impl FnMut(&[Pair])) {
        let mut batch = [[0; 2]; BATCH];
        let mut visit = |contexts: &[u8], bytes: &[u8]| {
            for (contexts, bytes) in contexts.chunks(BATCH).zip(bytes.chunks(BATCH)) {
                visit(join(contexts, bytes, &mut batch, kernel));
            }
        };
        if let Some(guide) = self.guide {
            return visit(guide, self.bytes);
        }
        for chain in (0..self.chains).map(|chain| &self.bytes[self.cut().chain(chain)]) {
            if let Some((first, rest)) = chain.split_at_checked(1) {
                visit(&[0], first);
                visit(&chain[..rest.len()], rest);
            }
        }
    }

    fn cut(self) -> Cut {
        Cut::new(self.bytes.len(), self.chains)
    }
}

fn join<'b>(contexts: &[u8], bytes: &[u8], batch: &'b mut [Pair], kernel: Kernel) -> &'b [Pair] {
    let pairs = &mut batch[..bytes.len()];
    kernel.vectorise(
        #[inline(always)]
        || {
            for ((pair, &byte), &context) in pairs.iter_mut().zip(bytes).zip(contexts) {
                *pair = [byte, context];
            }
        },
    );
    pairs
}
