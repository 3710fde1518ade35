//! Offers contexts on the strength of a sample, and again once every pair is counted.

use super::trial::{self, Trial};
use super::{Pairs, Plan};
use crate::entropy::{self, cost};
use crate::model::plain::grain;
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Estimate, Input, Planner};

pub(super) fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let shortest =
        if input.is_hurried { SHORTEST_FOR_HURRIED_CONTEXTS } else { SHORTEST_FOR_CONTEXTS };
    if input.length < shortest || input.sample().len() < 2 {
        return Vec::new();
    }
    let (sample, kernel, is_utmost) =
        (input.sample(), planner.kernel, input.level.effort == Effort::Utmost);
    let counts = kernel.count(sample);
    let plain = cost::sampled_entropy(&counts, kernel);
    let is_dense = 8 * plain > DENSE_EIGHTHS * sample.len() as u64;
    let mut bids = Vec::new();
    for guide in std::iter::once(None).chain(input.guide.map(Some)) {
        let sampled = guide.map(|guide| input.sample_of(guide));
        let (contexts, bytes) =
            sampled.as_deref().map_or((sample, &sample[1..]), |guide| (guide, sample));
        if is_dense && !is_utmost && !trial::pairs_recur(contexts, bytes) {
            continue;
        }
        let size = planner
            .with_workspace(|_, trial: &mut Trial| trial.price(contexts, bytes, &counts, kernel));
        let size = input.scaled(size.bits.min(plain), size.doubt);
        bids.push(Bid::new(size, CONTEXTS_TIME, move |planner, _, _| {
            Ok(counted_bid(planner, input, Pairs::new(input.data, guide, &counts)))
        }));
    }
    // The two trials err alike, so their order is in little doubt.
    bids.sort_by_key(|bid| bid.size.bits);
    bids.iter_mut().skip(1).filter(|_| !is_utmost).for_each(|bid| bid.size.doubt = 0);
    bids
}

fn counted_bid<'a>(planner: &mut Planner, input: &'a Input, pairs: Pairs<'a>) -> Vec<Bid<'a>> {
    let (level, kernel) = (input.level, planner.kernel);
    let toll = CLUSTER_TOLL + grain(level.effort, input.data.len()).toll;
    let refinements = if level.effort == Effort::Utmost { REFINEMENTS } else { 0 };
    let plan =
        planner.with_workspace(|_, counts| Plan::new(pairs, (toll, refinements), counts, kernel));
    if plan.queues().len() == 1 {
        return Vec::new();
    }
    let bits = plan.header_bits() + entropy::Encoder::estimate(plan.queues(), level.style);
    let size = Estimate { bits, doubt: bits / COUNTING_ERROR };
    vec![Bid::to_write(size, CONTEXTS_TIME, move |planner, out| plan.write(planner, level, out))]
}
