//! Counts each byte in its context.

use super::chains::Cut;
use crate::arch::Kernel;
use crate::entropy::segment::Segment;
use crate::symbols::{ByteSet, Counts};

/// Fewer pairs are counted in rows for just the contexts that occur, which is slower for each.
const SHORTEST_FOR_ALL_ROWS: usize = 128 << 10;

/// A row of counts for each context, kept at zero between uses.
#[derive(Default)]
pub(super) struct PairCounts(Vec<Counts>);

/// Where each byte's context is.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    /// The byte before, in its chain.
    Chains(Cut),
    Guide(&'a [u8]),
}

/// Bytes, each with its context.
#[derive(Clone, Copy)]
pub(super) struct Pairs<'a> {
    pub bytes: &'a [u8],
    pub source: Source<'a>,
}

impl<'a> Pairs<'a> {
    /// `bytes` after the guide's, or else after their own. A `sample` of them was counted.
    pub fn new(bytes: &'a [u8], guide: Option<&'a [u8]>, sample: &Counts) -> Self {
        let chains =
            || Source::Chains(Cut::suiting(bytes.len(), ByteSet::of_nonzero(sample).len()));
        Self { bytes, source: guide.map_or_else(chains, Source::Guide) }
    }

    /// Each context that occurs, in order, with the bytes that follow it.
    pub fn count(self, all_rows: &mut PairCounts, kernel: Kernel) -> Vec<(u8, Segment)> {
        let mut contexts: Vec<_>;
        if self.bytes.len() < SHORTEST_FOR_ALL_ROWS {
            let counted = if let Source::Guide(guide) = self.source { guide } else { self.bytes };
            let (mut present, mut row_of) = (ByteSet::of_nonzero(&kernel.count(counted)), [0; 256]);
            present.insert(0);
            contexts = Vec::with_capacity(present.len());
            for context in present.iter() {
                row_of[usize::from(context)] = contexts.len();
                contexts.push((context, Segment::EMPTY));
            }
            self.for_each(|context, byte| contexts[row_of[context]].1.counts[byte] += 1);
        } else {
            all_rows.0.resize(256, [0; 256]);
            let rows: &mut [Counts; 256] = all_rows.0.first_chunk_mut().expect("it has them");
            self.for_each(|context, byte| rows[context][byte] += 1);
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

    /// Visits the pairs in no order.
    #[inline(always)]
    fn for_each(self, mut visit: impl FnMut(usize, usize)) {
        let mut visit = |context: u8, byte: u8| visit(context.into(), byte.into());
        match self.source {
            Source::Guide(guide) => guide.iter().zip(self.bytes).for_each(|(&a, &b)| visit(a, b)),
            // Four chains take turns, so that a run does not wait on one counter.
            Source::Chains(cut) => {
                for first in (0..cut.chains).step_by(4) {
                    let chains = [0, 1, 2, 3].map(|chain| &self.bytes[cut.chain(first + chain)]);
                    let ([a, b, c, d], mut before) = (chains, [0; 4]);
                    for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
                        before
                            .into_iter()
                            .zip([a, b, c, d])
                            .for_each(|(context, byte)| visit(context, byte));
                        before = [a, b, c, d];
                    }
                    for (chain, context) in chains.into_iter().zip(before) {
                        chain[d.len()..].iter().for_each(|&byte| visit(context, byte));
                    }
                }
            }
        }
    }
}
