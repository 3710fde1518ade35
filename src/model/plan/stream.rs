//! Codes one stream of bytes: with tables that follow it, with contexts, as runs or packed.

use super::{Effort, Planner, store, store_unless_smaller};
use crate::error::Result;
use crate::histogram::Counts;
use crate::model::contexts::Plan;
use crate::model::entropy::segment::{self, Grain, Segment};
use crate::model::entropy::{self, Style};
use crate::model::method::Method;
use crate::model::pack::Packing;
use crate::model::runs;

/// Shorter streams cannot repay the tables of contexts, or the time to count them.
const SHORTEST_FOR_CONTEXTS: usize = 2048;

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
        let (start, kernel, is_exhaustive) =
            (out.len(), self.kernel, self.effort == Effort::Exhaustive);
        let mut segments = Vec::new();
        let whole = segment::split(data, self.grain(data.len()), kernel, &mut segments);
        let plain: u64 = segments.iter().map(|segment| segment.cost).sum();

        let mut plans = Vec::new();
        if self.effort >= Effort::Contexts && data.len() >= SHORTEST_FOR_CONTEXTS {
            let guides = [
                Some(None),
                if let Place::Among(Some(guide)) = place { Some(Some(guide)) } else { None },
            ];
            for guide in guides.into_iter().flatten() {
                let is_dense = plain > 15 * data.len() as u64 / 2;
                if is_exhaustive || !is_dense || pairs_recur(data, guide) {
                    let search =
                        if is_exhaustive { (16, 2) } else { (16 + self.grain(data.len()).toll, 0) };
                    plans.push((
                        Plan::new(
                            (data, &whole.counts),
                            guide,
                            search,
                            &mut self.buffers.pairs,
                            kernel,
                        ),
                        guide,
                    ));
                }
            }
        }
        // Contexts decode several times slower, so on a plane they must save more than a sliver.
        let to_beat = match place {
            _ if is_exhaustive => plain + plain / 64,
            Place::Whole => plain - plain / 2048,
            Place::Among(_) => plain - plain / 128,
        };
        plans.retain(|(plan, _)| plan.queues().len() > 1 && plan.cost() < to_beat);
        plans.sort_by_key(|(plan, _)| plan.cost());
        if is_exhaustive || plans.is_empty() {
            self.segments(data, &segments, self.effort.style(), out)?;
        }
        for (plan, guide) in plans.iter().take(if is_exhaustive { 2 } else { 1 }) {
            self.rival(start, out, |planner, out| planner.contexts(data, plan, *guide, out))?;
        }
        store_unless_smaller(data, start, out);
        Ok(whole.counts)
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

    fn contexts(
        &mut self,
        data: &[u8],
        plan: &Plan,
        guide: Option<&[u8]>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut scratch = self.buffers.pool.take(data.len());
        let queues = &mut scratch[..data.len()];
        plan.encode(data, guide, queues, out);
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

/// Whether pairs of context and byte recur more often than chance would have them, in a sample.
/// It spares noise, which no context helps, the counting of all its pairs.
fn pairs_recur(data: &[u8], guide: Option<&[u8]>) -> bool {
    const SLICES: usize = 16;
    const SLICE: usize = 256;
    // Far enough to be unrelated, and odd so that no short period lines up.
    const FAR: usize = 1001;
    let (contexts, bytes) = guide.map_or((data, &data[1..]), |guide| (guide, data));
    let Some(span) = bytes.len().checked_sub(SLICES * SLICE + FAR) else { return true };
    let repeats = |distance: usize| {
        let (mut seen, mut repeats) = ([0u64; 1024], 0);
        for start in (0..SLICES).map(|slice| slice * (SLICE + span / SLICES)) {
            for (&context, &byte) in
                contexts[start..][..SLICE].iter().zip(&bytes[start + distance..])
            {
                let (word, bit) =
                    (&mut seen[4 * usize::from(context) + usize::from(byte / 64)], byte % 64);
                repeats += *word >> bit & 1;
                *word |= 1 << bit;
            }
        }
        repeats
    };
    let by_chance = repeats(FAR);
    repeats(0) > by_chance + 4 * by_chance.isqrt()
}
