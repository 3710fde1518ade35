//! Offers contexts on the strength of a sample, and again once every pair is counted.

use super::cluster::Clusters;
use super::direct::Plan;
use super::pairs::Pairs;
use super::trial::{self, Trial};
use super::{CLUSTER_TOLL, queues};
use crate::arch::FEWEST_FOR_UNIFORM;
use crate::entropy::{self};
use crate::model::bytes::plain::grain;
use crate::model::bytes::{COUNTING_ERROR, SHORTEST_FOR_SKIMMING};
use crate::plan::{Bid, Estimate, Input, Models, Planner};
use crate::survey::Look;

/// Counting pairs, and coding from many tables, take twice as long as one table does.
const CONTEXTS_TIME: u64 = 16;
/// So many tables of 16 KiB fit a core's own cache.
const CACHED_TABLES: usize = 16;
/// The share of the size that may go on halving more tables than that, once or twice. Each time they
/// decode about a tenth faster.
const SMALLER_TABLES_SHARE: u64 = 256;
/// The share by which tables that change along their queues may well beat the count.
const QUEUES_ERROR: u64 = 128;

/// More lanes make contexts no faster, and each costs about four bytes.
const MOST_CHAINS: usize = 128;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.length < input.means.shortest_for_contexts
        || input.sample().len() < 2
        || !input.is_bytes()
    {
        return Vec::new();
    }
    let (sample, kernel, is_time_free) = (input.sample(), planner.kernel, input.is_time_free());
    let look @ &Look { ref counts, bits: plain, symbols, .. } = input.look(kernel);
    let mut bids = Vec::new();
    for guide in std::iter::once(None).chain(input.guide.map(Some)) {
        let sampled = guide.map(|guide| input.sample_of(guide));
        let (contexts, bytes) =
            sampled.as_deref().map_or((sample, &sample[1..]), |guide| (guide, sample));
        if look.is_dense() && !is_time_free && !trial::pairs_recur(contexts, bytes) {
            continue;
        }
        let size = planner
            .with_workspace(|_, trial: &mut Trial| trial.price(contexts, bytes, counts, kernel));
        // The luck of the sample is the same for one table, so it is no reason for hope.
        if size.bits >= plain + size.doubt && !is_time_free {
            continue;
        }
        // Where hope rests on doubt alone, contexts must at least beat unrelated ones.
        if size.bits >= plain && !is_time_free && input.length >= SHORTEST_FOR_SKIMMING {
            let mut unrelated = contexts[..bytes.len()].to_vec();
            unrelated.rotate_left(trial::FAR % bytes.len());
            let by_chance = planner.with_workspace(|_, trial: &mut Trial| {
                trial.price(&unrelated, bytes, counts, kernel)
            });
            if size.bits + size.bits.isqrt() / 2 > by_chance.bits {
                continue;
            }
        }
        let size = input.scaled(size.bits.min(plain), size.doubt);
        bids.push(Bid::new(size, CONTEXTS_TIME, move |planner, _, _| {
            let lanes = input.means.lanes.lanes(input.data.len(), size.bits as usize / 8).count();
            let chains = if input.level.refinements > 0 {
                queues::chains(input.length, symbols)
            } else {
                lanes.min(MOST_CHAINS)
            };
            Ok(counted_bid(planner, input, Pairs { bytes: input.data, guide, chains }))
        }));
    }
    // The two trials err alike, so their order is in little doubt.
    bids.sort_by_key(|bid| bid.size.bits);
    bids.iter_mut().skip(1).filter(|_| !is_time_free).for_each(|bid| bid.size.doubt = 0);
    bids
}

fn counted_bid<'a>(planner: &mut Planner, input: &'a Input, pairs: Pairs<'a>) -> Vec<Bid<'a>> {
    let (means, refinements, kernel) = (input.means, input.level.refinements, planner.kernel);
    let contexts = planner.with_workspace(|_, counts| pairs.count(counts, kernel));
    let toll = CLUSTER_TOLL + grain(means, input.data.len()).toll;
    let plan = Plan { pairs, clusters: Clusters::new(&contexts, toll, refinements, kernel) };
    if plan.clusters.segments.len() == 1 {
        return Vec::new();
    }
    if refinements > 0 {
        let segments = &plan.clusters.segments;
        let bits = plan.clusters.map.bits() + entropy::Encoder::estimate(segments, means.lanes);
        let size = Estimate { bits, doubt: bits / QUEUES_ERROR };
        return vec![Bid::to_write(size, CONTEXTS_TIME, move |planner, out| {
            queues::write(&plan, means, planner, out)
        })];
    }
    let size = Estimate { bits: plan.bits(), doubt: plan.bits() / COUNTING_ERROR };
    // Beside a search, contexts are a small part of a decoder's time.
    let is_worth_shrinking = !input.allowed.meets(Models::MATCHES)
        && plan.clusters.segments.len() > CACHED_TABLES
        && pairs.chains >= FEWEST_FOR_UNIFORM;
    let spare = if is_worth_shrinking { size.bits / SMALLER_TABLES_SHARE } else { 0 };
    vec![Bid::to_write(size, CONTEXTS_TIME, move |planner, out| plan.write(spare, planner, out))]
}
