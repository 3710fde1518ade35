//! Decides whether to bid, and writes the node.

use std::ops::RangeInclusive;

use super::ENTROPY;
use crate::arch::Kernel;
use crate::entropy::segment::{self, Grain};
use crate::entropy::{self, cost};
use crate::model::bytes::{COUNTING_ERROR, SHORTEST_FOR_SKIMMING, SKIMMED_BYTES};
use crate::node::STORED;
use crate::plan::tuning::DENSE_EIGHTHS;
use crate::plan::{Bid, Effort, Estimate, Input, Planner};
use crate::symbols::add_counts;

/// The bytes of a sample that get a table of their own, to see what segments might gain. Fewer
/// would flatter them.
const LOCAL_SAMPLE: usize = 1 << 10;
/// The shortest segment that is looked for is an eighth of a stream, within these bounds. Finer
/// ones gain under half a per cent, and only the utmost effort has time for them.
const SEGMENT_SIZES: RangeInclusive<usize> = 2 << 10..=16 << 10;
const FINEST_SEGMENT: usize = 1 << 10;
/// A table takes as long to build as thousands of bytes to decode, so it must save a bit for each
/// so many bytes of its stream, up to [`MOST_TABLE_TOLL`].
const BYTES_PER_TOLL_BIT: usize = 2048;
const MOST_TABLE_TOLL: u64 = 128;
/// It is prime, so that no period in the data lines up with it.
const SKIMMED_PAGE: usize = 4093;
const NOISE_SHARE: u64 = 256;

pub(super) fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.level.effort == Effort::Least || input.sample().len() == input.length {
        return vec![counted_bid(planner, input)];
    }
    let (kernel, mut all, mut apart) = (planner.kernel, [0; 256], 0);
    for counts in input.sample().chunks(LOCAL_SAMPLE).map(|bytes| kernel.count(bytes)) {
        apart += cost::sampled_entropy(&counts, kernel);
        add_counts(&mut all, &counts);
    }
    let bits = cost::sampled_entropy(&all, kernel);
    // Pieces of a long block do as well and stay in the cache, unless it is all one byte.
    if input.must_be_cut() && bits > 0 {
        return Vec::new();
    }
    let size = input.scaled(bits, bits.saturating_sub(apart));
    let may_be_noise = 8 * apart > DENSE_EIGHTHS * input.sample().len() as u64;
    vec![Bid::new(size, 0, move |planner, _, out| {
        if may_be_noise && is_noise_throughout(input, planner.kernel) {
            store_unless_smaller(input.data, out.len(), out);
            return Ok(Vec::new());
        }
        Ok(vec![counted_bid(planner, input)])
    })]
}

/// Whether a long input is not worth coding, going by a few bytes from each page.
fn is_noise_throughout(input: &Input, kernel: Kernel) -> bool {
    if input.data.len() < SHORTEST_FOR_SKIMMING || input.level.effort == Effort::Utmost {
        return false;
    }
    let pages = input.data.as_chunks::<SKIMMED_PAGE>().0;
    let skimmed = Vec::from_iter(pages.iter().map(|page| &page[..SKIMMED_BYTES])).concat();
    let (bits, stored) =
        (cost::sampled_entropy(&kernel.count(&skimmed), kernel), 8 * skimmed.len() as u64);
    bits + stored / NOISE_SHARE >= stored
}

/// The bid once every byte is counted and the segments are found.
fn counted_bid<'a>(planner: &Planner, input: &'a Input) -> Bid<'a> {
    let (data, style) = (input.data, input.style());
    let mut grain = grain(input.level.effort, data.len());
    if input.is_hurried && input.level.races() {
        grain.chunk = *SEGMENT_SIZES.end();
    }
    let segments = segment::split(data, grain, planner.kernel);
    let bits = entropy::Encoder::estimate(&segments, style);
    Bid::to_write(Estimate { bits, doubt: bits / COUNTING_ERROR }, 0, move |planner, out| {
        let start = out.len();
        if !entropy::Encoder::would_store(&segments, style) {
            out.push(ENTROPY);
            planner.stream(data, &[&segments], style, out)?;
        }
        store_unless_smaller(data, start, out);
        Ok(())
    })
}

/// How finely to look for changes in `length` bytes.
pub(in crate::model) fn grain(effort: Effort, length: usize) -> Grain {
    match effort {
        Effort::Least => Grain { chunk: length, toll: 0 },
        Effort::Utmost => Grain { chunk: FINEST_SEGMENT, toll: 0 },
        _ => Grain {
            chunk: (length / 8).clamp(*SEGMENT_SIZES.start(), *SEGMENT_SIZES.end()),
            toll: MOST_TABLE_TOLL.min((length / BYTES_PER_TOLL_BIT) as u64),
        },
    }
}

/// Stores `data` at `start`, unless a node is there that takes no more room.
pub(in crate::model) fn store_unless_smaller(data: &[u8], start: usize, out: &mut Vec<u8>) {
    if out.len() == start || out.len() - start > data.len() && out[start] != STORED {
        out.truncate(start);
        out.push(STORED);
        out.extend_from_slice(data);
    }
}
