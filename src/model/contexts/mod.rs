//! Order-1 contexts on the order-0 coder.
//!
//! A byte's context is the byte before it, or the byte at its place in a guide such as the plane
//! above. Similar contexts form a cluster. The bytes are dealt into one queue for each cluster,
//! and each queue is a part of one entropy stream, with its own table. The coder's kernels then run
//! at full width, with small tables.

mod bid;
mod chains;
mod cluster;
mod pairs;
#[cfg(test)]
mod tests;
mod trial;

use self::chains::Cut;
use self::cluster::Clusters;
use self::pairs::{PairCounts, Pairs, Source};
use super::plain::grain;
use crate::arch::{Contexts, Kernel, PADDING, Queues};
use crate::entropy::bits::{BitReader, BitWriter, ensure};
use crate::entropy::segment::{self, Segment};
use crate::entropy::{read_set, write_set};
use crate::error::{Error, Result};
use crate::node::{Method, Reader};
use crate::plan::{Effort, Level, Model, Planner};
use crate::symbols::ByteSet;

const CONTEXTS: u8 = 2;
const GUIDED: u8 = 3;
const NO_GUIDE: Error = Error::Malformed { reason: "a guided stream has no guide" };

pub(super) const MODEL: Model = Model {
    methods: &[
        Method {
            number: CONTEXTS,
            name: "contexts",
            decode: |reader, _, out| decode(reader, None, out),
        },
        Method {
            number: GUIDED,
            name: "guided",
            decode: |reader, guide, out| decode(reader, Some(guide.ok_or(NO_GUIDE)?), out),
        },
    ],
    effort: Effort::Moderate,
    takes_long_blocks: false,
    bid: bid::bid,
};

/// The clusters for some pairs.
struct Plan<'a> {
    pairs: Pairs<'a>,
    present: ByteSet,
    clusters: Clusters,
}

impl<'a> Plan<'a> {
    /// Clusters the contexts. A cluster must save `toll` bits, and each of the `refinements` lets
    /// every context move to a better cluster.
    fn new(
        pairs: Pairs<'a>,
        (toll, refinements): (u64, usize),
        counts: &mut PairCounts,
        kernel: Kernel,
    ) -> Self {
        let contexts = pairs.count(counts, kernel);
        let mut present = ByteSet::EMPTY;
        contexts.iter().for_each(|&(context, _)| present.insert(context));
        Self { pairs, present, clusters: Clusters::new(&contexts, toll, refinements, kernel) }
    }

    /// Each cluster's queue as one segment.
    fn queues(&self) -> &[Segment] {
        &self.clusters.segments
    }

    /// About how many bits come before the stream.
    fn header_bits(&self) -> u64 {
        self.present.len() as u64 * u64::from(2 + number_bits(self.queues().len()) / 2)
    }

    fn write(&self, planner: &mut Planner, level: &Level, out: &mut Vec<u8>) -> Result<()> {
        let lengths: Vec<usize> = self.queues().iter().map(|queue| queue.length).collect();
        self.write_header(&lengths, out);
        let mut scratch = planner.pool.take(self.pairs.bytes.len());
        let dealt = &mut scratch[..self.pairs.bytes.len()];
        self.deal(planner, Queues::new(&self.clusters.of_context, &lengths), dealt);

        let (mut rest, mut followed) = (&dealt[..], Vec::new());
        let mut parts: Vec<&[Segment]> = self.queues().chunks(1).collect();
        if level.effort == Effort::Utmost {
            for queue in lengths.iter().filter_map(|&length| rest.split_off(..length)) {
                followed.push(segment::split(
                    queue,
                    grain(level.effort, queue.len()),
                    planner.kernel,
                ));
            }
            parts = followed.iter().map(Vec::as_slice).collect();
        }
        planner.stream(dealt, &parts, level.style, out)?;
        planner.pool.give_back(scratch);
        Ok(())
    }

    fn deal(&self, Planner { pool, kernel, .. }: &mut Planner, queues: Queues, dealt: &mut [u8]) {
        let Pairs { bytes, source } = self.pairs;
        match source {
            Source::Guide(guide) => kernel.loops().deal(queues, guide, bytes, dealt, pool),
            Source::Chains(cut) => {
                // The first turn's contexts are zeros.
                let mut scratch = pool.take(cut.chains + bytes.len());
                let turns = &mut scratch[..cut.chains + bytes.len()];
                turns[..cut.chains].fill(0);
                chains::interleave(bytes, cut, &mut turns[cut.chains..], *kernel);
                kernel.loops().deal(
                    queues,
                    &turns[..bytes.len()],
                    &turns[cut.chains..],
                    dealt,
                    pool,
                );
                pool.give_back(scratch);
            }
        }
    }

    fn write_header(&self, lengths: &[usize], out: &mut Vec<u8>) {
        out.push(if let Source::Guide(_) = self.pairs.source { GUIDED } else { CONTEXTS });
        let mut header = BitWriter::new(out);
        if let Source::Chains(cut) = self.pairs.source {
            cut.write(&mut header);
        }
        write_set(self.present, 256, &mut header);
        let mut known = 0;
        for context in self.present.iter().map(usize::from) {
            let cluster = usize::from(self.clusters.of_context[context]);
            header.put_flag(cluster == known);
            if cluster == known {
                known += 1;
            } else {
                header.put(cluster as u32, number_bits(known));
            }
        }
        for &length in &lengths[..known - 1] {
            header.put_golomb(length as u32 - 1, length_order(self.pairs.bytes.len(), known));
        }
        header.align();
    }
}

/// The bits that tell `count` things apart.
fn number_bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

fn length_order(length: usize, clusters: usize) -> u32 {
    number_bits(length).saturating_sub(number_bits(clusters) + 1)
}

fn decode(reader: &mut Reader, guide: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut header = BitReader::new(reader.input);
    let cut = guide.is_none().then(|| Cut::read(&mut header, out.len()));
    let present = read_set(&mut header, 256)?;
    let (mut of_context, mut known) = ([0; 256], 0);
    for context in present.iter().map(usize::from) {
        let is_new = header.get_flag();
        let cluster = if is_new { known } else { header.get(number_bits(known)) as usize };
        known += usize::from(is_new);
        ensure(cluster < known, "a context names a cluster that does not exist")?;
        of_context[context] = cluster as u8;
    }
    ensure(known > 0 && !out.is_empty(), "there are no contexts")?;
    let (mut lengths, mut left) = (Vec::with_capacity(known), out.len());
    for _ in 1..known {
        let length = header.get_golomb(length_order(out.len(), known))? as usize + 1;
        ensure(length < left, "the queues are longer than their stream")?;
        lengths.push(length);
        left -= length;
    }
    lengths.push(left);
    reader.input = header.finish()?;
    reader.describe(|| format!("{known} clusters"));

    let padded = out.len() + PADDING;
    let mut scratch = reader.pool.take(padded);
    reader.stream(&lengths, &mut scratch[..out.len()])?;
    let dealt = &scratch[..padded];
    let (mut queues, kernel) = (Queues::new(&of_context, &lengths), reader.kernel);
    match cut {
        Some(cut) => chains::separate(cut, out, reader.pool, kernel, |tile| {
            kernel.loops().gather(&mut queues, dealt, Contexts::Behind(cut.chains), tile)
        }),
        None => kernel.loops().gather(
            &mut queues,
            dealt,
            Contexts::Guide(guide.unwrap_or_default()),
            out,
        ),
    }
    reader.pool.give_back(scratch);
    ensure(queues.are_used_up(), "a queue's length does not match its contexts")
}
