//! Counts each byte in its context.

use super::chains::Cut;
use crate::arch::Kernel;
use crate::entropy::cost;
use crate::entropy::segment::Segment;
use crate::symbols::{ByteSet, Counts};

/// Fewer pairs are counted in rows for just the contexts that occur, which is slower for each.
const SHORTEST_FOR_ALL_ROWS: usize = 128 << 10;

/// The counts of each byte in each context, kept at zero between uses.
#[derive(Default)]
pub(in crate::model) struct PairCounts(Vec<u32>);

impl PairCounts {
    /// A row for each context, which the caller must leave at zero.
    pub fn rows(&mut self) -> &mut [Counts; 256] {
        if self.0.is_empty() {
            // Only the rows of contexts that occur are ever touched.
            self.0 = vec![0; 256 * 256];
        }
        self.0.as_chunks_mut().0.try_into().expect("there are 256 rows")
    }
}

/// Bytes in the order that they enter the queues, each with its context.
#[derive(Clone, Copy)]
pub(in crate::model) struct Pairs<'a> {
    /// The chains, unless the contexts are a guide.
    pub(super) cut: Option<Cut>,
    pub(super) contexts: &'a [u8],
    /// Every context but 0 has a count here, which spares a look at all 256 rows.
    pub(super) candidates: &'a Counts,
    pub(super) bytes: &'a [u8],
}

impl<'a> Pairs<'a> {
    pub fn guided(bytes: &'a [u8], guide: &'a [u8], guide_counts: &'a Counts) -> Self {
        Self { cut: None, contexts: guide, candidates: guide_counts, bytes }
    }

    /// Each context that occurs, in order, with the bytes that follow it.
    pub(super) fn count(self, all_rows: &mut PairCounts, kernel: Kernel) -> Vec<(u8, Segment)> {
        let mut candidates = ByteSet::of_nonzero(self.candidates);
        candidates.insert(0);
        let mut contexts = Vec::with_capacity(candidates.len());
        contexts.extend(candidates.iter().map(|context| (context, Segment::EMPTY)));
        let pairs = self.contexts.iter().zip(self.bytes);
        let pairs = pairs.map(|(&context, &byte)| (usize::from(context), usize::from(byte)));
        if self.bytes.len() < SHORTEST_FOR_ALL_ROWS {
            let mut row_of = [0; 256];
            candidates
                .iter()
                .enumerate()
                .for_each(|(row, context)| row_of[usize::from(context)] = row);
            pairs.for_each(|(context, byte)| contexts[row_of[context]].1.counts[byte] += 1);
        } else {
            let rows = all_rows.rows();
            pairs.for_each(|(context, byte)| rows[context][byte] += 1);
            for (context, segment) in &mut contexts {
                std::mem::swap(&mut segment.counts, &mut rows[usize::from(*context)]);
            }
        }
        contexts.retain_mut(|(_, segment)| {
            segment.length = segment.counts.iter().sum::<u32>() as usize;
            segment.cost = cost::segment(&segment.counts, kernel);
            segment.length > 0
        });
        contexts
    }
}
