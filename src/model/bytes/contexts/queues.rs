//! Deals the bytes into a queue for each cluster. That is slower than the direct way, but a queue's
//! table can change along it, which gains several per cent on some images and arrays.

use super::chains::{self, Cut};
use super::cluster::Clusters;
use super::direct::Plan;
use super::map::{Map, number_bits};
use super::pairs::Pairs;
use super::{CLUSTER_TOLL, CONTEXTS, GUIDED};
use crate::arch::{Contexts, PADDING, Queues};
use crate::budget::{Budget, Cost, Scratch};
use crate::entropy::bits::{BitReader, BitWriter, ensure};
use crate::entropy::{Style, segment};
use crate::error::Result;
use crate::model::bytes::plain::grain;
use crate::node::Reader;
use crate::plan::{Level, Means, Planner};

pub(super) const FEWEST_CHAINS: usize = 8;
/// The field that says how often [`FEWEST_CHAINS`] is doubled.
const CHAINS_BITS: u32 = 3;
/// What a decoder takes to read a queue's length and rank it, and to start on its segments.
const QUEUE_STEPS: u64 = 64;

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

pub(super) fn write(
    plan: &Plan,
    means: &Means,
    planner: &mut Planner,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.push(if plan.pairs.guide.is_some() { GUIDED } else { CONTEXTS });
    write_fields(plan, means, planner, out)
}

/// Appends the fields of a guided node, for `bytes` whose `contexts` another model's decoder works
/// out as it goes. That reads them as [`Dealt`].
pub fn deal(planner: &mut Planner, bytes: &[u8], contexts: &[u8], out: &mut Vec<u8>) -> Result<()> {
    let (pairs, kernel) = (Pairs { bytes, guide: Some(contexts), chains: 1 }, planner.kernel);
    let counted = planner.with_workspace(|_, counts| pairs.count(counts, kernel));
    // These queues take a small part of the time of the model that makes them, so none is spared.
    let Level { refinements, block: means, .. } = Level::of(9);
    let clusters = Clusters::new(&counted, CLUSTER_TOLL, *refinements, kernel);
    write_fields(&Plan { pairs, clusters }, means, planner, out)
}

fn write_fields(
    plan: &Plan,
    means: &Means,
    planner: &mut Planner,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (pairs, map, queues) = (plan.pairs, &plan.clusters.map, &plan.clusters.segments);
    let (length, kernel) = (pairs.bytes.len(), planner.kernel);
    planner.spent.add(Cost { steps: map.clusters as u64 * QUEUE_STEPS, bytes: length });
    planner.spent.tables = planner.spent.tables.max(chains::MOST_ROOM);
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
        segment::split(&dealt[start..][..queue.length], grain(means, queue.length), kernel)
    };
    let parts: Vec<_> = queues.iter().zip(places).map(split).collect();
    let parts: Vec<_> = parts.iter().map(Vec::as_slice).collect();
    planner.stream(&dealt[..length], &parts, Style::Smallest, out)?;
    planner.pool.give_back(dealt);
    Ok(())
}

/// The queues of a node, one after another.
pub struct Dealt {
    scratch: Scratch,
    /// The part of the scratch space that is in use, with its padding.
    padded: usize,
    queues: Queues,
}

impl Dealt {
    /// Reads queues of `length` bytes in all, whose map is next in the `header`.
    pub fn read<'a>(
        reader: &mut Reader<'a, '_>,
        mut header: BitReader<'a>,
        length: usize,
    ) -> Result<Self> {
        let Map { cluster_of, clusters, .. } = Map::read(&mut header)?;
        ensure(length > 0, "there are no contexts")?;
        reader.budget.spend(clusters as u64 * QUEUE_STEPS)?;
        let (mut lengths, mut left) = (Vec::with_capacity(clusters), length);
        for _ in 1..clusters {
            let queue = header.get_golomb(length_order(length, clusters))? as usize + 1;
            ensure(queue < left, "the queues are longer than their stream")?;
            lengths.push(queue);
            left -= queue;
        }
        lengths.push(left);
        reader.input = header.finish()?;
        reader.describe(|| format!("{clusters} clusters"));

        let padded = length + PADDING;
        let mut scratch = reader.budget.take(padded)?;
        reader.stream(&lengths, &mut scratch[..length])?;
        Ok(Self { scratch, padded, queues: Queues::new(&cluster_of, &lengths) })
    }

    /// Reads a child of `length` bytes whose guide is not yet known. Unless it is a guided node, it
    /// is one queue for all contexts. An empty child is left out of the body.
    pub fn child(reader: &mut Reader, role: &'static str, length: usize) -> Result<Self> {
        let whole =
            |scratch| Self { scratch, padded: length, queues: Queues::new(&[0; 256], &[length]) };
        if length == 0 {
            return reader.budget.take(0).map(whole);
        }
        reader.child_with(role, length, |reader, method| {
            if method.number == GUIDED {
                return Self::read(reader, BitReader::new(reader.input), length);
            }
            let mut scratch = reader.budget.take(length)?;
            reader.decode(method, None, &mut scratch[..length]).map(|()| whole(scratch))
        })
    }

    /// Fills `out` with the next bytes, if contexts make no difference and there are enough.
    #[inline(always)]
    pub fn fill_without_contexts(&mut self, out: &mut [u8]) -> bool {
        let bytes = self.queues.next_of_all(out.len()).and_then(|span| self.scratch.get(span));
        bytes.map(|bytes| out.copy_from_slice(bytes)).is_some()
    }

    /// The next byte in this `context`. Only [`Self::finish`] tells whether there was one.
    #[inline(always)]
    pub fn next(&mut self, context: u8) -> u8 {
        self.queues.next_in(&self.scratch, context)
    }

    pub fn finish(self, budget: &mut Budget) -> Result<()> {
        budget.give_back(self.scratch);
        ensure(self.queues.are_used_up(), "a queue's length does not match its contexts")
    }
}

pub(super) fn decode(reader: &mut Reader, guide: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (mut header, kernel) = (BitReader::new(reader.input), reader.kernel);
    let cut =
        guide.is_none().then(|| Cut::new(out.len(), FEWEST_CHAINS << header.get(CHAINS_BITS)));
    let mut dealt = Dealt::read(reader, header, out.len())?;
    let mut gather = |contexts: Contexts, out: &mut [u8]| {
        kernel.loops().gather(&mut dealt.queues, &dealt.scratch[..dealt.padded], contexts, out);
        Ok(())
    };
    match cut {
        Some(cut) => cut.separate(out, reader.budget, kernel, gather)?,
        None => gather(Contexts::Guide(guide.unwrap_or_default()), out)?,
    }
    dealt.finish(reader.budget)
}
