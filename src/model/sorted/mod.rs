//! Block sorting: puts each byte in the order of the bytes that follow it, so that bytes with like
//! contexts lie together in runs. Each run becomes a rank and a length.

mod habits;
mod order;
mod ranks;
mod suffixes;
#[cfg(test)]
mod tests;
mod transform;

use self::ranks::Runs;
use super::contexts::{Dealt, deal, pairs_recur};
use crate::arch::Kernel;
use crate::budget::Cost;
use crate::entropy::bits::{BitReader, ensure, put_length, take, take_byte, take_length};
use crate::entropy::cost;
use crate::error::Result;
use crate::node::{MAX_BLOCK_SIZE, Method, Reader};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Estimate, Input, Model, Origin, Planner};

const SORTED: u8 = 19;
/// So many loads keep memory busy.
const MOST_CHAINS: usize = 32;
/// A shorter chain would not repay the bytes of its start.
const SHORTEST_CHAIN: usize = 32 << 10;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: SORTED, name: "sorted", pace: 6, decode }],
    effort: Effort::Patient,
    takes_long_blocks: true,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    // The stretches of a block were seen with the whole.
    let is_seen = input.origin == Origin::Stretch;
    if is_seen || input.is_sample() || input.length < SHORTEST_FOR_SORTING || !input.is_bytes() {
        return Vec::new();
    }
    let (sample, kernel) = (input.sample(), planner.kernel);
    let plain = cost::sampled_entropy(&kernel.count(sample), kernel);
    if 8 * plain > DENSE_EIGHTHS * sample.len() as u64 && !pairs_recur(sample, &sample[1..]) {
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

/// What a decoder takes over `length` bytes in so many `runs`. The chains wait for memory together, once
/// for each byte of a `chain`, and the larger the table, the longer.
fn steps(length: usize, chain: usize, runs: usize) -> u64 {
    let wait = (length >> 15).clamp(8, 192);
    48 * runs as u64 + wait as u64 * chain.min(length) as u64
}

fn write(planner: &mut Planner, input: &Input, out: &mut Vec<u8>) -> Result<()> {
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

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let log = take_byte(&mut reader.input)?;
    ensure(u32::from(log) <= MAX_BLOCK_SIZE.ilog2(), "a chain is longer than any block")?;
    let chain = 1usize << log;
    let chains = out.len().div_ceil(chain);
    ensure((1..=MOST_CHAINS).contains(&chains), "sorted bytes have no chain, or too many")?;
    let starts = (0..chains).map(|_| take_length(&mut reader.input).map(|start| start as u32));
    let starts = starts.collect::<Result<Vec<_>>>()?;
    let count = take_length(&mut reader.input)?;
    ensure(count <= out.len(), "there are more runs than bytes")?;
    reader.budget.spend(steps(out.len(), chain, count))?;
    let extra = take_length(&mut reader.input)?;
    let extra = take(&mut reader.input, extra)?;

    let mut codes = Dealt::read(reader, BitReader::new(reader.input), 2 * count)?;
    reader.kernel.vectorise(
        #[inline(always)]
        || ranks::expand(&mut codes, count, extra, out),
    )?;
    codes.finish(reader.budget)?;
    reader.describe(|| format!("{count} runs"));
    let mut table = reader.budget.zeroed(out.len())?;
    transform::unsort(out, chain, &starts, &mut table, reader.kernel)
}
