//! Decides whether to bid, and writes the node.

use super::ENTROPY;
use crate::arch::Kernel;
use crate::entropy::segment::{self, Grain};
use crate::entropy::{self, cost};
use crate::model::bytes::{COUNTING_ERROR, SHORTEST_FOR_SKIMMING, SKIMMED_BYTES};
use crate::node::STORED;
use crate::plan::{Bid, Estimate, Input, Means, Planner};

/// The bytes of a sample that get a table of their own, to see what segments might gain. Fewer
/// would flatter them.
const LOCAL_SAMPLE: usize = 1 << 10;
/// Where time has a price, a stream is not looked at in finer segments than an eighth of it, up to this.
const LONGEST_GRAIN: usize = 16 << 10;
/// A table takes as long to build as thousands of bytes to decode, so it must save a bit for each
/// so many bytes of its stream, up to [`MOST_TABLE_TOLL`].
const BYTES_PER_TOLL_BIT: usize = 2048;
const MOST_TABLE_TOLL: u64 = 128;
/// It is prime, so that no period in the data lines up with it.
const SKIMMED_PAGE: usize = 4093;
const NOISE_SHARE: u64 = 256;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.means.shortest_segment == usize::MAX || input.sample().len() == input.length {
        return vec![counted_bid(planner, input)];
    }
    let (kernel, bits) = (planner.kernel, input.look(planner.kernel).bits);
    // Pieces of a long block do as well and stay in the cache, unless it is all one byte.
    if input.must_be_cut() && bits > 0 {
        return Vec::new();
    }
    let local = |bytes| cost::sampled_entropy(&kernel.count(bytes), kernel);
    let apart = input.sample().chunks(LOCAL_SAMPLE).map(local).sum();
    let size = input.scaled(bits, bits.saturating_sub(apart));
    let may_be_noise = input.look(kernel).is_dense_at(apart);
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
    if input.data.len() < SHORTEST_FOR_SKIMMING || input.is_time_free() {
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
    let (data, style) = (input.data, input.means.lanes);
    let segments = segment::split(data, grain(input.means, data.len()), planner.kernel);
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
pub(in crate::model) fn grain(means: &Means, length: usize) -> Grain {
    let timed = if means.terms.price > 0 { length } else { 0 };
    Grain {
        chunk: (timed / 8).min(LONGEST_GRAIN).max(means.shortest_segment).min(length.max(1)),
        toll: MOST_TABLE_TOLL.min((timed / BYTES_PER_TOLL_BIT) as u64),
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
