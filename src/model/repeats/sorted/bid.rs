//! Decides whether to bid, and writes the node.

use std::ops::RangeInclusive;

use super::ranks::Runs;
use super::{MOST_CHAINS, SORTED, steps, transform};
use crate::arch::Kernel;
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::entropy::cost;
use crate::error::Result;
use crate::model::bytes::contexts::{deal, pairs_recur};
use crate::plan::{Bid, Estimate, Input, Origin, Planner};

/// What it adds to the time of each byte.
const SORTED_TIME: u64 = 64;
/// Shorter data cannot repay the tables of ranks and lengths.
const SHORTEST_FOR_SORTING: usize = 2 << 10;
/// Each stretch on which sorting is tried is one byte in so many, within bounds. A trial then takes
/// a sixteenth of the time of the real thing.
const SORTING_TRIAL_SHARE: usize = 64;
const SORTING_TRIALS: RangeInclusive<usize> = 4 << 10..=64 << 10;
/// The share of a trial's gain that finer contexts, and the rest of the data, may well add.
const SORTING_ERROR: u64 = 28;
/// The share that distant repeats may well save besides, where a trial shrinks to nearly nothing.
const DISTANT_SHARE: u64 = 5;
/// A shorter chain would not repay the bytes of its start.
const SHORTEST_CHAIN: usize = 32 << 10;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    // The stretches of a block were seen with the whole.
    let is_seen = input.origin == Origin::Stretch;
    if is_seen || input.is_sample() || input.length < SHORTEST_FOR_SORTING || !input.is_bytes() {
        return Vec::new();
    }
    let (sample, kernel) = (input.sample(), planner.kernel);
    if input.look(kernel).is_dense() && !pairs_recur(sample, &sample[1..]) {
        return Vec::new();
    }
    let offer = |size| Bid::to_write(size, SORTED_TIME, |planner, out| write(planner, input, out));
    forecast(input.data, kernel).map(offer).into_iter().collect()
}

/// No sample shows what sorting gains from length. So two stretches are sorted whole and in quarters,
/// and the gain between those is taken to go on. There is no size if sorting does not beat one table.
fn forecast(data: &[u8], kernel: Kernel) -> Option<Estimate> {
    let bits = |data: &[u8]| {
        Runs::of(&transform::sort(data, chain_length(data.len())).0, kernel).bits(kernel)
    };
    let (least, most) = SORTING_TRIALS.into_inner();
    let length = (data.len() / SORTING_TRIAL_SHARE).clamp(least, most).min(data.len() / 2);
    let stretches = [1, 3].map(|quarter| &data[data.len() * quarter / 4 - length / 2..][..length]);
    let whole: u64 = stretches.into_iter().map(bits).sum();
    let quarters = stretches.into_iter().flat_map(|stretch| stretch.chunks(length.div_ceil(4)));
    let apart = quarters.map(bits).sum::<u64>().max(whole);
    let plain: u64 =
        stretches.map(|bytes| cost::sampled_entropy(&kernel.count(bytes), kernel)).iter().sum();

    let scale = |bits: u64| bits * data.len() as u64 / (2 * length) as u64;
    // At best, each doubling gains half of what the two in the trial did.
    let doubled = |bits: u64, _| bits * (whole + apart) / (2 * apart).max(1);
    let least = (0..(data.len() / length).ilog2()).fold(scale(whole), doubled);
    let (growth, gain) = (scale(whole) - least, scale(plain).checked_sub(least)?);
    // The more that near bytes repeat, the likelier that distant ones do, which no trial sees.
    let unseen = least * gain / (least + gain).max(1) * gain / (least + gain).max(1);
    let doubt = (growth + gain.min(least)) / SORTING_ERROR + unseen / DISTANT_SHARE;
    Some(Estimate { bits: least + growth / 4, doubt })
}

/// The bytes in each chain but the last: a power of two.
fn chain_length(length: usize) -> usize {
    length.div_ceil(MOST_CHAINS).next_power_of_two().max(SHORTEST_CHAIN)
}

pub(super) fn write(planner: &mut Planner, input: &Input, out: &mut Vec<u8>) -> Result<()> {
    if input.must_be_cut() {
        planner.make_room(out);
    }
    let chain = chain_length(input.length);
    let (sorted, starts) = transform::sort(input.data, chain);
    let runs = Runs::of(&sorted, planner.kernel);
    drop(sorted);
    let steps = steps(input.length, chain, runs.codes.len() / 2);
    planner.spent.add(Cost { steps, bytes: input.length * size_of::<u32>() });
    out.extend([SORTED, chain.ilog2() as u8]);
    starts.iter().for_each(|&start| put_length(out, start as usize));
    put_length(out, runs.codes.len() / 2);
    put_length(out, runs.extra.len());
    out.extend(&runs.extra);
    deal(planner, &runs.codes, &runs.contexts, out)
}
