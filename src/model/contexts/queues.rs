//! Deals the bytes into a queue for each cluster. That is slower than the direct way, but a queue's
//! table can change along it, which gains several per cent on some images and arrays.

use super::chains::Cut;
use super::direct::Plan;
use super::map::{Map, number_bits};
use super::{CONTEXTS, GUIDED};
use crate::arch::{Contexts, PADDING, Queues};
use crate::entropy::bits::{BitReader, BitWriter, ensure};
use crate::entropy::{Style, segment};
use crate::error::Result;
use crate::model::plain::grain;
use crate::node::Reader;
use crate::plan::{Effort, Planner};

pub(super) const FEWEST_CHAINS: usize = 8;
/// The field that says how often [`FEWEST_CHAINS`] is doubled.
const CHAINS_BITS: u32 = 3;

/// The Golomb order of a queue's length.
fn length_order(length: usize, clusters: usize) -> u32 {
    number_bits(length).saturating_sub(number_bits(clusters) + 1)
}

/// The chains for `length` bytes of about so many `symbols`.
///
/// Each chain costs a few bits, since its first byte has no context, so there is at most one for each
/// KiB. A small alphabet has few queues, which are gathered as fast from fewer chains.
pub(super) fn chains(length: usize, symbols: usize) -> usize {
    1 << (length >> 10).clamp(FEWEST_CHAINS, (12 * symbols).clamp(128, 512)).ilog2()
}

pub(super) fn write(plan: &Plan, planner: &mut Planner, out: &mut Vec<u8>) -> Result<()> {
    let (pairs, map, queues) = (plan.pairs, &plan.clusters.map, &plan.clusters.segments);
    let (length, kernel) = (pairs.bytes.len(), planner.kernel);
    out.push(if pairs.guide.is_some() { GUIDED } else { CONTEXTS });
    let mut header = BitWriter::new(out);
    if pairs.guide.is_none() {
        header.put((pairs.chains / FEWEST_CHAINS).ilog2(), CHAINS_BITS);
    }
    map.write(&mut header);
    for queue in &queues[..map.clusters - 1] {
        header.put_golomb(queue.length as u32 - 1, length_order(length, map.clusters));
    }
    header.align();

    // Each queue fills from its end, and so its place ends up as its start.
    let (mut dealt, mut places, mut end) = (planner.pool.take(length), [0; 256], 0);
    for (place, queue) in places.iter_mut().zip(queues) {
        end += queue.length;
        *place = end;
    }
    pairs.rows_backwards(&mut planner.pool, kernel, |rows| {
        for &[byte, context] in rows.iter().rev() {
            let place = &mut places[usize::from(map.cluster_of[usize::from(context)])];
            *place -= 1;
            dealt[*place] = byte;
        }
    });
    let split = |(queue, start): (&segment::Segment, usize)| {
        segment::split(&dealt[start..][..queue.length], grain(Effort::Utmost, queue.length), kernel)
    };
    let parts: Vec<_> = queues.iter().zip(places).map(split).collect();
    let parts: Vec<_> = parts.iter().map(Vec::as_slice).collect();
    planner.stream(&dealt[..length], &parts, Style::Smallest, out)?;
    planner.pool.give_back(dealt);
    Ok(())
}

pub(super) fn decode(reader: &mut Reader, guide: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut header = BitReader::new(reader.input);
    let cut =
        guide.is_none().then(|| Cut::new(out.len(), FEWEST_CHAINS << header.get(CHAINS_BITS)));
    let Map { cluster_of, clusters, .. } = Map::read(&mut header)?;
    ensure(!out.is_empty(), "there are no contexts")?;
    let (mut lengths, mut left) = (Vec::with_capacity(clusters), out.len());
    for _ in 1..clusters {
        let length = header.get_golomb(length_order(out.len(), clusters))? as usize + 1;
        ensure(length < left, "the queues are longer than their stream")?;
        lengths.push(length);
        left -= length;
    }
    lengths.push(left);
    reader.input = header.finish()?;
    reader.describe(|| format!("{clusters} clusters"));

    let padded = out.len() + PADDING;
    let mut scratch = reader.pool.take(padded);
    reader.stream(&lengths, &mut scratch[..out.len()])?;
    let (mut queues, kernel) = (Queues::new(&cluster_of, &lengths), reader.kernel);
    let mut gather = |contexts: Contexts, out: &mut [u8]| {
        kernel.loops().gather(&mut queues, &scratch[..padded], contexts, out);
        Ok(())
    };
    match cut {
        Some(cut) => cut.separate(out, reader.pool, kernel, gather)?,
        None => gather(Contexts::Guide(guide.unwrap_or_default()), out)?,
    }
    reader.pool.give_back(scratch);
    ensure(queues.are_used_up(), "a queue's length does not match its contexts")
}
