//! Decides where to search for matches, and whether they beat the other models.

use std::ops::Range;

use super::sample::{self, Sample};
use super::stream::Place;
use super::{Effort, Planner};
use crate::error::Result;
use crate::histogram;
use crate::model::entropy::cost;
use crate::model::entropy::segment::Segment;
use crate::model::matches::{Search, Searcher, Sequences, Step, Survey};

/// Shorter blocks cannot repay a node's header.
const SHORTEST: usize = 24;
/// Shorter blocks are searched without a survey.
const SHORTEST_FOR_SURVEY: usize = 32 << 10;
/// The bytes that are searched or passed over together.
const SPAN: usize = 512 << 10;
/// The bytes of a span on which a search is tried.
const SEARCH_TRIAL: usize = 16 << 10;
/// The bytes of a block on which the other models are tried.
const MODEL_TRIAL: usize = 32 << 10;
/// The least that three streams spend on headers and states.
const STREAMS_OVERHEAD: usize = 24;
/// Level 1's block.
const PIECE: usize = 1 << 20;

/// The memory of the search, kept from one block to the next.
#[derive(Default)]
pub(super) struct MatchBuffers {
    survey: Survey,
    searcher: Searcher,
    sequences: Sequences,
}

/// The search at a level, if it has one. Short blocks have fewer candidates, all in the cache, so
/// they can afford the next.
pub(super) fn search_of(level: u8, length: usize) -> Option<Search> {
    let is_short = length <= 256 << 10;
    match level {
        _ if length < SHORTEST => None,
        ..=3 => None,
        4 if !is_short => Some(Search::Greedy),
        4 => Some(Search::Quick),
        5 if !is_short => Some(Search::Quick),
        5 => Some(Search::Lazy),
        6 if !is_short => Some(Search::Lazy),
        6 | 7 => Some(Search::Deep),
        8 => Some(Search::Priced),
        _ => Some(Search::Exhaustive),
    }
}

impl Planner<'_> {
    /// Codes `block` with matches or without, whichever is smaller.
    pub(super) fn block_with_matches(
        &mut self,
        block: &[u8],
        search: Search,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut buffers = std::mem::take(&mut self.buffers.matches);
        let start = out.len();
        for steps in self.routes(block, search, &mut buffers) {
            self.matches(block, (&steps, search), &mut buffers, start, out)?;
        }
        self.buffers.matches = buffers;
        if out.len() == start || self.others_may_win(block, out.len() - start, out)? {
            self.rival(start, out, |planner, out| planner.block(block, out))?;
        }
        Ok(())
    }

    /// The ways through `block` that are worth a parse.
    fn routes(
        &mut self,
        block: &[u8],
        search: Search,
        buffers: &mut MatchBuffers,
    ) -> Vec<Vec<Step>> {
        if block.len() < SHORTEST_FOR_SURVEY {
            return vec![vec![Step::Search(0..block.len())]];
        }
        let span = block.len().div_ceil(block.len().div_ceil(SPAN));
        buffers.survey.take(block, span, self.kernel);
        let (mut promising, mut possible) = (Vec::new(), Vec::new());
        for (number, data) in block.chunks(span).enumerate() {
            if buffers.survey.is_barren(number) {
                continue;
            }
            let range = number * span..number * span + data.len();
            join(&mut possible, range.clone());
            if buffers.survey.is_rich(number) || self.search_pays(data, buffers) {
                join(&mut promising, range);
            }
        }
        // A search finds better matches than the survey, unless they are too far apart for it.
        let shortest = if search == Search::Exhaustive { 64 << 10 } else { 4 << 10 };
        let mut routes = vec![buffers.survey.steps(&promising, shortest)];
        if search == Search::Exhaustive && possible != promising {
            routes.push(buffers.survey.steps(&possible, shortest));
        }
        routes.retain(|steps| !steps.is_empty());
        routes
    }

    /// Whether matches beat the best shape on a few slices of `data`.
    fn search_pays(&mut self, data: &[u8], buffers: &mut MatchBuffers) -> bool {
        let mut scratch = self.buffers.pool.take(SEARCH_TRIAL);
        let trial = &mut scratch[..SEARCH_TRIAL];
        sample::take_slices(data, SEARCH_TRIAL / 8, trial);
        let steps = [Step::Search(0..SEARCH_TRIAL)];
        let sequences = &mut buffers.sequences;
        buffers.searcher.parse((trial, &steps), (Search::Quick, 0), self.kernel, sequences);
        let plain = self.shaped_cost(trial);

        self.buffers.pool.give_back(scratch);
        sequences.cost(self.kernel) + self.entropy(&sequences.literals) < plain
    }

    fn entropy(&self, data: &[u8]) -> u64 {
        cost::entropy(&histogram::count_block(data, self.kernel), self.kernel)
    }

    /// The estimated bits of `data` in its best shape, with one table for each plane.
    fn shaped_cost(&self, data: &[u8]) -> u64 {
        Sample::new(data, self.kernel).best().1 * data.len() as u64 / data.len().min(4096) as u64
    }

    /// Parses `block`, and makes the result a rival to what is at `start` if it has any matches.
    fn matches(
        &mut self,
        block: &[u8],
        (steps, search): (&[Step], Search),
        MatchBuffers { searcher, sequences, .. }: &mut MatchBuffers,
        start: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut sample = [0; 4096];
        let mut literal_bits = 8;
        if block.len() >= SHORTEST_FOR_SURVEY {
            sample::take_slices(block, 64, &mut sample);
            literal_bits = (Segment::of(&sample, self.kernel).cost / 4096) as u32;
        }
        searcher.parse((block, steps), (search, literal_bits), self.kernel, sequences);
        if sequences.is_empty() {
            return Ok(());
        }
        let stepped = steps.iter().map(|step| match step {
            Step::Search(range) => range.len(),
            Step::Take(_, found) => found.length,
        });
        let passed_over = block.len() - stepped.sum::<usize>();

        // Contexts would slow decoding by more than the quicker levels gain from them.
        let full = self.effort;
        let quick = if search >= Search::Deep { full } else { Effort::Segments };
        let result = self.rival(start, out, |planner, out| {
            planner.effort = quick;
            planner.sequences(sequences, out)?;
            planner.effort = if passed_over > sequences.literals.len() / 4 { full } else { quick };
            planner.block(&sequences.literals, out)
        });
        self.effort = full;
        result
    }

    /// Appends all of a node but its literals, in fixed codes or as streams.
    fn sequences(&mut self, sequences: &mut Sequences, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        sequences.write_if_few(out);
        if out.len() > start
            && out.len() - start < STREAMS_OVERHEAD + sequences.cost(self.kernel) as usize / 8
        {
            return Ok(());
        }
        self.rival(start, out, |planner, out| {
            sequences.write_header(planner.kernel, out);
            let Sequences { run_codes, offset_codes, length_codes, .. } = &*sequences;
            planner.stream(run_codes, Place::Among(None), out)?;
            planner.stream(offset_codes, Place::Among(Some(run_codes)), out)?;
            planner.stream(length_codes, Place::Among(Some(offset_codes)), out).map(drop)
        })
    }

    /// Whether the other models might code `block` in under `size` bytes. A trial borrows the end
    /// of `out`.
    fn others_may_win(&mut self, block: &[u8], size: usize, out: &mut Vec<u8>) -> Result<bool> {
        if self.effort == Effort::Exhaustive {
            return Ok(true);
        }
        let bits = 8 * size as u64;
        let floor: u64 = block.chunks(PIECE).map(|piece| self.entropy(piece)).sum();
        if bits >= floor - floor / 2048 {
            return Ok(true);
        }
        if block.len() < 8 * MODEL_TRIAL {
            return Ok(bits > self.shaped_cost(block) * 3 / 4);
        }
        let (start, mut trial) = (out.len(), self.buffers.pool.take(MODEL_TRIAL));
        sample::take_slices(block, MODEL_TRIAL / 32, &mut trial[..MODEL_TRIAL]);
        self.block(&trial[..MODEL_TRIAL], out)?;
        self.buffers.pool.give_back(trial);
        let estimate =
            8 * out.drain(start..).len() as u64 * block.len() as u64 / MODEL_TRIAL as u64;
        // So short a trial overstates the cost of tables.
        Ok(bits > estimate - estimate / 8)
    }
}

/// Appends `range`, as part of the last if they meet.
fn join(ranges: &mut Vec<Range<usize>>, range: Range<usize>) {
    match ranges.last_mut() {
        Some(last) if last.end == range.start => last.end = range.end,
        _ => ranges.push(range),
    }
}
