//! Bytes as they are: stored, or entropy coded with tables that follow them.

#[cfg(test)]
mod tests;

use crate::arch::Kernel;
use crate::entropy::bits::take;
use crate::entropy::segment::{self, Grain};
use crate::entropy::{self, cost};
use crate::error::Result;
use crate::node::{Method, Reader, STORED};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Estimate, Input, Model, Planner};
use crate::symbols::add_counts;

const ENTROPY: u8 = 1;

pub(super) const MODEL: Model = Model {
    methods: &[
        Method {
            number: ENTROPY,
            name: "entropy",
            pace: 6,
            decode: |reader, _, out| reader.stream(&[out.len()], out),
        },
        Method { number: STORED, name: "stored", pace: 0, decode: decode_stored },
    ],
    effort: Effort::Least,
    takes_long_blocks: true,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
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
pub(super) fn grain(effort: Effort, length: usize) -> Grain {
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
pub(super) fn store_unless_smaller(data: &[u8], start: usize, out: &mut Vec<u8>) {
    if out.len() == start || out.len() - start > data.len() && out[start] != STORED {
        out.truncate(start);
        out.push(STORED);
        out.extend_from_slice(data);
    }
}

fn decode_stored(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    out.copy_from_slice(take(&mut reader.input, out.len())?);
    reader.note_stored(out.len());
    Ok(())
}
