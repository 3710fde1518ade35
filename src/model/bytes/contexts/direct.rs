//! Codes each byte straight from its context's table. Without a guide, each lane is a chain.

use super::chains::{self, Cut};
use super::cluster::Clusters;
use super::map::Map;
use super::pairs::{PairCounts, Pairs};
use super::{DIRECT, NO_GUIDE};
use crate::arch::{ClusterTables, Contexts, Kernel, PairShares};
use crate::budget::Cost;
use crate::entropy::bits::{BitReader, BitWriter};
use crate::entropy::{self, Report, TableUse};
use crate::error::{Error, Result};
use crate::node::Reader;
use crate::normalise::Workspace;
use crate::plan::Planner;
use crate::rans::{Decoder, Encoder, Lanes};

/// The field that holds the logarithm of the lanes.
const LANES_BITS: u32 = 4;
/// What a lane's state takes beyond the bits that it holds.
const LANE_COST: u64 = 24;

/// The clusters for some pairs.
pub(super) struct Plan<'a> {
    pub pairs: Pairs<'a>,
    pub clusters: Clusters,
}

/// What is kept from one node to the next.
#[derive(Default)]
struct Scratch {
    normaliser: Workspace,
    shares: PairShares,
    encoder: Encoder,
}

impl Plan<'_> {
    /// About how many bits the node takes.
    pub fn bits(&self) -> u64 {
        let Clusters { map, segments } = &self.clusters;
        let coded: u64 = segments.iter().map(|cluster| cluster.cost).sum();
        map.bits() + coded + LANE_COST * self.pairs.chains as u64
    }

    /// Appends the node. `spare` bits may go on making it quicker to decode.
    pub fn write(&self, spare: u64, planner: &mut Planner, out: &mut Vec<u8>) -> Result<()> {
        let (pairs, Clusters { map, segments }) = (self.pairs, &self.clusters);
        let Cost { steps, bytes } = ClusterTables::most_cost(map.clusters);
        planner.spent.cost.steps += steps + map.clusters as u64 * entropy::MOST_TABLE_STEPS;
        planner.spent.tables = planner.spent.tables.max(bytes + chains::MOST_ROOM);
        out.push(DIRECT);
        let mut header = BitWriter::new(out);
        header.put_flag(pairs.guide.is_some());
        header.put(pairs.chains.ilog2(), LANES_BITS);
        map.write(&mut header);
        let mut contexts: Vec<u8> = map.present.iter().collect();
        let cluster_of = |&context: &u8| usize::from(map.cluster_of[usize::from(context)]);
        contexts.sort_by_key(cluster_of);
        let mut members = contexts.chunk_by(|a, b| cluster_of(a) == cluster_of(b));

        planner.with_workspace(|planner, Scratch { normaliser, shares, encoder }: &mut Scratch| {
            let (kernel, settings) = (planner.kernel, (planner.normaliser, planner.kernel));
            entropy::clusters::write(
                segments,
                spare,
                settings,
                normaliser,
                &mut header,
                |table| {
                    shares.set(members.next().unwrap_or_default(), table);
                },
            )?;
            let mut stack = encoder.stack(kernel, Lanes::at_most(pairs.chains), pairs.bytes.len());
            pairs.rows_backwards(&mut planner.pool, kernel, |rows| stack.push_pairs(shares, rows));
            header.align().extend_from_slice(stack.finish());
            Ok(())
        })
    }
}

pub(super) fn decode(reader: &mut Reader, guide: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (mut header, kernel) = (BitReader::new(reader.input), reader.kernel);
    let guide = header.get_flag().then(|| guide.ok_or(NO_GUIDE)).transpose()?;
    let value = header.get(LANES_BITS);
    let lanes =
        Lanes::new(1 << value).ok_or(Error::ReservedValue { field: "lane setting", value })?;
    let map = Map::read(&mut header)?;
    let (mut tables, mut reported, before) =
        (ClusterTables::new(map.clusters, reader.budget)?, Vec::new(), header.position());
    let is_inspecting = reader.is_inspecting();
    entropy::clusters::read(
        &mut header,
        map.clusters,
        (kernel, reader.budget),
        |table, precision| {
            if is_inspecting {
                reported.push(
                    precision
                        .map(|precision| TableUse::new([0; 256], table.frequencies(), precision)),
                );
            }
            tables.push(table)
        },
    )?;
    let (table_bits, stream) = (header.position() - before, header.finish()?);

    let mut decoder = Decoder::new(kernel, lanes, stream)?;
    let slots = kernel.vectorise(
        #[inline(always)]
        || tables.spread(&map.cluster_of, (lanes.count(), guide.is_none()), reader.budget),
    )?;
    let mut decode =
        |contexts: Contexts, out: &mut [u8]| decoder.decode_pairs(&slots, contexts, out);
    match guide {
        Some(guide) => decode(Contexts::Guide(guide), out)?,
        None => Cut::new(out.len(), lanes.count()).separate(out, reader.budget, kernel, decode)?,
    }
    slots.give_back(reader.budget);
    reader.input = decoder.finish()?;

    let payload_bytes = stream.len() - reader.input.len();
    reader.describe(|| format!("{} clusters{}", map.clusters, guide.map_or("", |_| ", guided")));
    reader.note_stream(|| {
        let tables =
            with_counts(reported, Pairs { bytes: out, guide, chains: lanes.count() }, &map, kernel);
        Report { tables, table_bits, payload_bytes, stored_bytes: 0, lanes: lanes.count() }
    });
    Ok(())
}

/// The clusters' tables that a normaliser made, with the counts of what they coded.
fn with_counts(
    mut tables: Vec<Option<TableUse>>,
    pairs: Pairs,
    map: &Map,
    kernel: Kernel,
) -> Vec<TableUse> {
    for (context, segment) in pairs.count(&mut PairCounts::default(), kernel) {
        if let Some(table) = &mut tables[usize::from(map.cluster_of[usize::from(context)])] {
            table
                .counts
                .iter_mut()
                .zip(segment.counts)
                .for_each(|(sum, count)| *sum += u64::from(count));
        }
    }
    tables.into_iter().flatten().collect()
}
