//! Codes one stream of bytes: with tables that follow it, with contexts, as runs or packed.

use super::{Effort, Planner, store, store_unless_smaller, trial};
use crate::entropy::segment::{self, Grain, Segment};
use crate::entropy::{self, Style};
use crate::error::Result;
use crate::model::contexts::{Chains, Pairs, Plan};
use crate::model::method::Method;
use crate::model::pack::Packing;
use crate::model::runs;
use crate::symbols::Counts;

/// Shorter streams cannot repay the tables of contexts, or the time to count them.
pub(super) const SHORTEST_FOR_CONTEXTS: usize = 2048;

/// The bits of a queue's length, which each cluster adds.
const CLUSTER_TOLL: u64 = 16;

/// Where a stream stands in the tree.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place<'a> {
    /// The bytes as they came.
    Whole,
    /// One of several that a model made, perhaps with a guide.
    Among(Option<&'a [u8]>),
}

impl Planner<'_> {
    /// Codes `data` in the cheapest way that the effort allows, and returns its counts.
    pub(super) fn stream(
        &mut self,
        data: &[u8],
        place: Place,
        out: &mut Vec<u8>,
    ) -> Result<Counts> {
        let start = out.len();
        let counts = self.leaf(data, place, out)?;
        if self.effort < Effort::Exhaustive {
            return Ok(counts);
        }
        for packing in Packing::all(&counts) {
            self.rival(start, out, |planner, out| {
                let packed = packing.encode(data, out);
                planner.leaf(&packed, Place::Whole, out).map(drop)
            })?;
        }
        if runs::are_common(data) {
            self.rival(start, out, |planner, out| {
                let runs = runs::encode(data, out);
                planner.leaf(&runs.values, Place::Among(None), out)?;
                planner.leaf(&runs.lengths, Place::Among(Some(&runs.values)), out).map(drop)
            })?;
        }
        Ok(counts)
    }

    /// Codes `data` with no model but contexts, and returns its counts.
    fn leaf(&mut self, data: &[u8], place: Place, out: &mut Vec<u8>) -> Result<Counts> {
        let (start, kernel) = (out.len(), self.kernel);
        let is_exhaustive = self.effort == Effort::Exhaustive;
        let (grain, mut segments) = (self.grain(data.len()), Vec::new());
        let whole = segment::split(data, grain, kernel, &mut segments);
        let plain: u64 = segments.iter().map(|segment| segment.cost).sum();

        let (tries_chains, guide) = self.promising_contexts(data, place, plain);
        let chains =
            tries_chains.then(|| Chains::new(data, &whole.counts, &mut self.buffers.pool, kernel));
        let guide = guide.map(|guide| (guide, kernel.count(guide)));
        let pairs = chains
            .iter()
            .map(|chains| chains.pairs(&whole.counts))
            .chain(guide.iter().map(|(guide, counts)| Pairs::guided(data, guide, counts)));
        let search = (CLUSTER_TOLL + grain.toll, if is_exhaustive { 2 } else { 0 });
        let mut plans: Vec<_> =
            pairs.map(|pairs| Plan::new(pairs, search, &mut self.buffers.pairs, kernel)).collect();
        // Contexts decode several times slower, so on a plane they must save more than a sliver.
        let to_beat = match place {
            _ if is_exhaustive => plain + plain / 64,
            Place::Whole => plain - plain / 2048,
            Place::Among(_) => plain - plain / 128,
        };
        plans.retain(|plan| plan.queues().len() > 1 && plan.cost() < to_beat);
        plans.sort_by_key(Plan::cost);
        if is_exhaustive || plans.is_empty() {
            self.segments(data, &segments, self.effort.style(), out)?;
        }
        for plan in plans.iter().take(if is_exhaustive { 2 } else { 1 }) {
            self.rival(start, out, |planner, out| planner.contexts(data.len(), plan, out))?;
        }
        if let Some(chains) = chains {
            chains.give_back(&mut self.buffers.pool);
        }
        store_unless_smaller(data, start, out);
        Ok(whole.counts)
    }

    /// Whether the byte before is worth counting as a context, and the guide if that is. Without
    /// either, `data` costs `plain` bits.
    fn promising_contexts<'a>(
        &mut self,
        data: &[u8],
        place: Place<'a>,
        plain: u64,
    ) -> (bool, Option<&'a [u8]>) {
        if self.effort < Effort::Contexts || data.len() < SHORTEST_FOR_CONTEXTS {
            return (false, None);
        }
        let guide = if let Place::Among(guide) = place { guide } else { None };
        if self.effort == Effort::Exhaustive {
            return (true, guide);
        }
        let length = data.len() as u64;
        // Nearly constant data has nothing left to save, and most dense data is noise.
        let is_promising = |guide| {
            plain > length / 256 && (plain < 15 * length / 2 || trial::pairs_recur(data, guide))
        };
        match (is_promising(None), guide.filter(|_| is_promising(guide))) {
            (true, Some(guide)) if data.len() >= 4 * trial::SIZE => {
                let [chained, guided] =
                    trial::rival_contexts(data, guide, &mut self.buffers.pairs, self.kernel);
                (chained <= guided, (chained > guided).then_some(guide))
            }
            either => either,
        }
    }

    /// Codes `data` with no model.
    pub(super) fn segments(
        &mut self,
        data: &[u8],
        segments: &[Segment],
        style: Style,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if entropy::Encoder::would_store(segments, style) {
            store(data, out);
            return Ok(());
        }
        out.push(Method::Entropy as u8);
        self.buffers.entropy.encode(data, &[segments], (style, self.normaliser, self.kernel), out)
    }

    fn contexts(&mut self, length: usize, plan: &Plan, out: &mut Vec<u8>) -> Result<()> {
        let mut scratch = self.buffers.pool.take(length);
        let queues = &mut scratch[..length];
        plan.encode(queues, &mut self.buffers.pool, self.kernel, out);
        let mut followed = Vec::new();
        let parts: Vec<&[Segment]> = if self.effort == Effort::Exhaustive {
            let mut rest = &queues[..];
            for queue in plan.queues() {
                let (symbols, mut segments);
                ((symbols, rest), segments) = (rest.split_at(queue.length), Vec::new());
                segment::split(symbols, self.grain(symbols.len()), self.kernel, &mut segments);
                followed.push(segments);
            }
            followed.iter().map(Vec::as_slice).collect()
        } else {
            plan.queues().chunks(1).collect()
        };
        let coding = (self.effort.style(), self.normaliser, self.kernel);
        self.buffers.entropy.encode(queues, &parts, coding, out)?;
        self.buffers.pool.give_back(scratch);
        Ok(())
    }

    /// How finely to look for changes in `length` bytes. Long streams pay for speed with a toll.
    fn grain(&self, length: usize) -> Grain {
        match self.effort {
            Effort::Exhaustive => Grain { chunk: 1024, toll: 0 },
            _ => Grain {
                chunk: (length / 8).clamp(2048, 16 << 10),
                toll: length.min(1 << 18) as u64 / 2048,
            },
        }
    }
}
