//! Lets similar contexts share a table.
//!
//! Contexts come in order of size. Each finds the cluster whose table would code it best, by one
//! dot product for each cluster, and joins it if that is cheaper than a table of its own.

use crate::entropy::cost::{FRACTION, log2};
use crate::entropy::segment::Segment;
use crate::histogram::Counts;
use crate::kernel::Kernel;

/// What a table would spend on each symbol, in 256ths of a bit.
type Prices = [i16; 256];

/// Contexts in clusters, which are numbered in order of their lowest context.
pub(super) struct Clusters {
    pub of_context: [u8; 256],
    pub segments: Vec<Segment>,
}

impl Clusters {
    /// Clusters `contexts`, which are in order and not empty. A cluster must save `toll` bits.
    pub fn new(contexts: &[(u8, Segment)], toll: u64, refinements: usize, kernel: Kernel) -> Self {
        let mut by_size: Vec<_> = contexts.iter().collect();
        by_size.sort_by_key(|(_, segment)| std::cmp::Reverse(segment.length));
        let mut search = Search { segments: Vec::new(), prices: Vec::new(), toll, kernel };
        let mut of_context = [0; 256];
        for pass in 0..=refinements {
            for (context, segment) in &by_size {
                let cluster = &mut of_context[usize::from(*context)];
                if pass > 0 {
                    search.remove(*cluster, segment);
                }
                *cluster = search.place(segment, if refinements == 0 { 1 } else { 4 });
            }
        }
        let mut clusters = Self { of_context: [0; 256], segments: Vec::new() };
        let mut numbers = [None; 256];
        for context in contexts.iter().map(|&(context, _)| usize::from(context)) {
            clusters.of_context[context] = *numbers[of_context[context]].get_or_insert_with(|| {
                clusters.segments.push(search.segments[of_context[context]].clone());
                (clusters.segments.len() - 1) as u8
            });
        }
        clusters
    }
}

struct Search {
    /// The clusters, some of which may have been emptied.
    segments: Vec<Segment>,
    prices: Vec<Prices>,
    toll: u64,
    kernel: Kernel,
}

impl Search {
    /// Puts a context where it costs least, of the `tries` likeliest clusters and a new one.
    fn place(&mut self, context: &Segment, tries: usize) -> usize {
        let mut charges = self.charges(context);
        let vacant = self.segments.iter().position(|cluster| cluster.length == 0);
        let mut best = (context.cost + self.toll, vacant.unwrap_or(self.segments.len()), None);
        for _ in 0..tries {
            let Some(likeliest) = (0..charges.len()).min_by_key(|&at| charges[at]) else { break };
            charges[likeliest] = i32::MAX;
            let cluster = &self.segments[likeliest];
            let joined = cluster.joined(context, self.kernel);
            let extra = joined.cost.saturating_sub(cluster.cost);
            if extra < best.0 && cluster.length > 0 {
                best = (extra, likeliest, Some(joined));
            }
        }
        self.set(best.1, best.2.unwrap_or_else(|| context.clone()));
        best.1
    }

    fn remove(&mut self, cluster: usize, context: &Segment) {
        let mut counts = self.segments[cluster].counts;
        counts.iter_mut().zip(&context.counts).for_each(|(count, less)| *count -= less);
        self.set(cluster, Segment::with_counts(counts, self.kernel));
    }

    fn set(&mut self, cluster: usize, segment: Segment) {
        let prices = prices(&segment.counts, segment.length as u32, self.kernel);
        if cluster == self.segments.len() {
            self.segments.push(segment);
            self.prices.push(prices);
        } else {
            (self.segments[cluster], self.prices[cluster]) = (segment, prices);
        }
    }

    /// For each cluster, a number that grows with what its table would charge for `context`.
    fn charges(&self, context: &Segment) -> Vec<i32> {
        let mut charges = vec![0; self.prices.len()];
        self.kernel.vectorise(
            #[inline(always)]
            || {
                // With weights that sum to under 2^15, the products are 16-bit multiplications.
                let drop = context.length.ilog2().saturating_sub(14);
                let mut weights = [0; 256];
                for (weight, &count) in weights.iter_mut().zip(&context.counts) {
                    *weight = (count >> drop) as i16;
                }
                for (charge, prices) in charges.iter_mut().zip(&self.prices) {
                    for (&weight, &price) in weights.iter().zip(prices) {
                        *charge += i32::from(weight) * i32::from(price);
                    }
                }
            },
        );
        charges
    }
}

fn prices(counts: &Counts, length: u32, kernel: Kernel) -> Prices {
    kernel.vectorise(
        #[inline(always)]
        || {
            // A quarter is added to each count, so that an unseen symbol is dear but possible.
            let total = log2(4 * length + 256);
            let mut prices = [0; 256];
            for (price, &count) in prices.iter_mut().zip(counts) {
                *price = (total.saturating_sub(log2(4 * count + 1)) >> (FRACTION - 8)) as i16;
            }
            prices
        },
    )
}
