//! Lets similar contexts share a table.
//!
//! Contexts come in order of size. Each finds the cluster whose table would code it best, by one
//! dot product for each cluster, and joins it if that is cheaper than a table of its own.

use super::map::Map;
use crate::arch::Kernel;
use crate::entropy::cost::{self, FRACTION, log2};
use crate::entropy::segment::Segment;
use crate::symbols::{ByteSet, add_counts};

/// What a table would spend on each symbol, in 256ths of a bit.
type Prices = [i16; 256];

/// Contexts in clusters, and the bytes that follow each cluster.
pub(super) struct Clusters {
    pub map: Map,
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
        // The clusters are swapped into their order, and the emptied ones fall off the end.
        let mut segments = search.segments;
        let mut held: Vec<usize> = (0..segments.len()).collect();
        let (mut numbers, mut count, mut numbered) = ([None; 256], 0, [0; 256]);
        for context in contexts.iter().map(|&(context, _)| usize::from(context)) {
            let cluster = of_context[context];
            numbered[context] = *numbers[cluster].get_or_insert_with(|| {
                let place = held.iter().take_while(|&&other| other != cluster).count();
                segments.swap(count, place);
                held.swap(count, place);
                count += 1;
                (count - 1) as u8
            });
        }
        segments.truncate(count);
        let mut present = ByteSet::EMPTY;
        contexts.iter().for_each(|&(context, _)| present.insert(context));
        Self { map: Map { present, cluster_of: numbered, clusters: count }, segments }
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
        let mut charges = [0; 256];
        let charges = &mut charges[..self.prices.len()];
        self.charge(context, charges);
        // The extra bits, the cluster, and what it would then cost.
        let mut best = (context.cost + self.toll, None, context.cost);
        for _ in 0..tries {
            let Some(least) = charges.iter().copied().min() else { break };
            let likeliest = charges.iter().take_while(|&&charge| charge != least).count();
            charges[likeliest] = i32::MAX;
            let cluster = &self.segments[likeliest];
            let joined = cluster.cost_with(context, self.kernel);
            let extra = joined.saturating_sub(cluster.cost);
            if extra < best.0 && cluster.length > 0 {
                best = (extra, Some(likeliest), joined);
            }
        }
        let cluster = best.1.unwrap_or_else(|| self.vacancy());
        let segment = &mut self.segments[cluster];
        add_counts(&mut segment.counts, &context.counts);
        (segment.length, segment.cost) = (segment.length + context.length, best.2);
        self.reprice(cluster);
        cluster
    }

    /// A cluster with no contexts.
    fn vacancy(&mut self) -> usize {
        self.segments.iter().position(|cluster| cluster.length == 0).unwrap_or_else(|| {
            self.segments.push(Segment::EMPTY);
            self.prices.push([0; 256]);
            self.segments.len() - 1
        })
    }

    fn remove(&mut self, cluster: usize, context: &Segment) {
        let segment = &mut self.segments[cluster];
        segment.counts.iter_mut().zip(&context.counts).for_each(|(count, less)| *count -= less);
        segment.length -= context.length;
        segment.cost = cost::segment(&segment.counts, self.kernel);
        self.reprice(cluster);
    }

    fn reprice(&mut self, cluster: usize) {
        let (segment, prices) = (&self.segments[cluster], &mut self.prices[cluster]);
        self.kernel.vectorise(
            #[inline(always)]
            || {
                // A quarter is added to each count, so that an unseen symbol is dear but possible.
                let total = log2(4 * segment.length as u32 + 256);
                for (price, &count) in prices.iter_mut().zip(&segment.counts) {
                    *price = (total.saturating_sub(log2(4 * count + 1)) >> (FRACTION - 8)) as i16;
                }
            },
        );
    }

    /// For each cluster, a number that grows with what its table would charge for `context`.
    fn charge(&self, context: &Segment, charges: &mut [i32]) {
        self.kernel.vectorise(
            #[inline(always)]
            || {
                // With weights that sum to under 2^15, the products are 16-bit multiplications.
                let drop = context.length.ilog2().saturating_sub(14);
                let mut weights = [0; 256];
                for (weight, &count) in weights.iter_mut().zip(&context.counts) {
                    *weight = (count >> drop) as i16;
                }
                // Seeing how they were made, the compiler would multiply in 32 bits after all.
                let weights = std::hint::black_box(&weights);
                for (charge, prices) in charges.iter_mut().zip(&self.prices) {
                    let mut sum = 0;
                    for (&weight, &price) in weights.iter().zip(prices) {
                        sum += i32::from(weight) * i32::from(price);
                    }
                    *charge = sum;
                }
            },
        );
    }
}
