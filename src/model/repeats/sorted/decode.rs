//! Reads a node.

use super::{MOST_CHAINS, ranks, steps, transform};
use crate::entropy::bits::{BitReader, ensure, take, take_byte, take_length};
use crate::error::Result;
use crate::model::bytes::contexts::Dealt;
use crate::node::{MAX_BLOCK_SIZE, Reader};

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
