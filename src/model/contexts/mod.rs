//! Order-1 contexts on the order-0 coder.
//!
//! A byte's context is the byte before it, or the byte at its place in a guide such as the plane
//! above. Similar contexts form a cluster. The bytes are dealt into one queue for each cluster,
//! and each queue is a part of one entropy stream, with its own table. The coder's kernels then run
//! at full width, with small tables.

mod chains;
mod cluster;
mod pairs;

pub(super) use self::chains::Chains;
use self::chains::Cut;
use self::cluster::Clusters;
pub(super) use self::pairs::{PairCounts, Pairs};
use super::decode::Reader;
use super::method::Method;
use crate::arch::Kernel;
use crate::arch::{Contexts, PADDING, Queues};
use crate::entropy::bits::{BitReader, BitWriter, ensure};
use crate::entropy::segment::Segment;
use crate::entropy::{read_set, write_set};
use crate::error::Result;
use crate::pool::Pool;
use crate::symbols::ByteSet;

/// The clusters for some pairs.
pub(super) struct Plan<'a> {
    pairs: Pairs<'a>,
    present: ByteSet,
    clusters: Clusters,
}

impl<'a> Plan<'a> {
    /// Clusters the contexts. A cluster must save `toll` bits, and each of the `refinements` lets
    /// every context move to a better cluster.
    pub fn new(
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
    pub fn queues(&self) -> &[Segment] {
        &self.clusters.segments
    }

    /// The estimated bits of the whole node.
    pub fn cost(&self) -> u64 {
        let contexts = self.present.len() as u64;
        let queues: u64 = self.queues().iter().map(|queue| queue.cost).sum();
        queues + contexts * u64::from(2 + number_bits(self.queues().len()) / 2)
    }

    /// Appends the node's header, and deals the bytes into `queues`, which is as long.
    pub fn encode(&self, queues: &mut [u8], pool: &mut Pool, kernel: Kernel, out: &mut Vec<u8>) {
        out.push(if self.pairs.cut.is_some() { Method::Contexts } else { Method::Guided } as u8);
        let mut header = BitWriter::new(out);
        if let Some(cut) = self.pairs.cut {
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
        let lengths: Vec<usize> = self.queues().iter().map(|queue| queue.length).collect();
        for &length in &lengths[..known - 1] {
            header.put_golomb(length as u32 - 1, length_order(queues.len(), known));
        }
        header.align();
        let places = Queues::new(&self.clusters.of_context, &lengths);
        kernel.loops().deal(places, self.pairs.contexts, self.pairs.bytes, queues, pool);
    }
}

/// The bits that tell `count` things apart.
fn number_bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

fn length_order(length: usize, clusters: usize) -> u32 {
    number_bits(length).saturating_sub(number_bits(clusters) + 1)
}

pub(super) fn decode(reader: &mut Reader, guide: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
