//! Decides where to search for matches, and whether they beat the other models.

use std::ops::Range;

use super::regions::PIECE;
use super::sample::{self, Sample};
use super::stream::{Place, SHORTEST_FOR_CONTEXTS};
use super::{Effort, Planner};
use crate::entropy::cost;
use crate::error::Result;
use crate::model::matches::{Route, Search, Searcher, Sequences, Survey};
use crate::model::method::Method;
use crate::model::planes::Shape;
use crate::symbols::ByteSet;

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
/// The symbols of a stream on which contexts are tried.
const CONTEXT_TRIAL: usize = 4 << 10;
/// The least that three streams spend on headers and states.
const STREAMS_OVERHEAD: usize = 24;
/// The fewest literals, passed over by the search, that are coded apart from the rest.
const SHORTEST_STRETCH: usize = 16 << 10;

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

/// Whether a level spares its streams the time that contexts take. On short text the default needs
/// them to keep up with gzip.
pub(super) fn is_hurried(level: u8, length: usize) -> bool {
    level < 6 || level == 6 && length > 32 << 10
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
        let routes = self.routes(block, search, &mut buffers);
        for route in &routes {
            self.matches(block, (route, search), &mut buffers, start, out)?;
        }
        // Prices know nothing of contexts, and on regular records they can settle on a poor parse.
        if let Some(route) = routes.first().filter(|_| search >= Search::Priced) {
            self.with_effort(Effort::Contexts, |planner| {
                planner.matches(block, (route, Search::Deep), &mut buffers, start, out)
            })?;
        }
        if out.len() == start {
            self.block(block, out)?;
        } else if self.others_may_win(block, out.len() - start, out)? {
            // The literals are spent, so the rival takes their memory and no more.
            let rival = &mut buffers.sequences.literals;
            rival.clear();
            self.block(block, rival)?;
            if rival.len() < out.len() - start {
                out.truncate(start);
                out.extend_from_slice(rival);
            }
        }
        self.buffers.matches = buffers;
        Ok(())
    }

    /// The ways through `block` that are worth a parse.
    fn routes(&mut self, block: &[u8], search: Search, buffers: &mut MatchBuffers) -> Vec<Route> {
        if block.len() < SHORTEST_FOR_SURVEY {
            return vec![Route::whole(block.len())];
        }
        let span = block.len().div_ceil(block.len().div_ceil(SPAN));
        buffers.survey.take(block, span, self.kernel);
        let (mut promising, mut possible) = (Vec::new(), Vec::new());
        for (number, data) in block.chunks(span).enumerate() {
            if buffers.survey.is_barren(number) && !has_few_symbols(data) {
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
        let mut routes = vec![buffers.survey.route(&promising, shortest)];
        if search == Search::Exhaustive && possible != promising {
            routes.push(buffers.survey.route(&possible, shortest));
        }
        routes.retain(|route| !route.is_empty());
        routes
    }

    /// Whether matches beat the best shape on a few slices of `data`.
    fn search_pays(&mut self, data: &[u8], buffers: &mut MatchBuffers) -> bool {
        let mut scratch = self.buffers.pool.take(SEARCH_TRIAL);
        let trial = &mut scratch[..SEARCH_TRIAL];
        sample::take_slices(data, SEARCH_TRIAL / 8, trial);
        let route = Route::whole(SEARCH_TRIAL);
        let sequences = &mut buffers.sequences;
        buffers.searcher.parse((trial, &route), Search::Quick, self.kernel, sequences);
        let (shape, cost) = self.best_shape(trial);
        // Numbers gain further from contexts, and little from a longer window.
        let plain = if shape == Shape::PLAIN { cost } else { cost - cost / 16 };

        self.buffers.pool.give_back(scratch);
        // Constant data costs nothing either way, and a search spares its copy among the literals.
        sequences.cost(self.kernel) + self.entropy(&sequences.literals) < plain.max(256)
    }

    fn entropy(&self, data: &[u8]) -> u64 {
        cost::entropy(&self.kernel.count(data), self.kernel)
    }

    /// The best shape for `data`, and its estimated bits with one table for each plane.
    fn best_shape(&self, data: &[u8]) -> (Shape, u64) {
        let (shape, cost) = Sample::new(data, self.kernel).best();
        (shape, cost * data.len() as u64 / data.len().min(sample::SIZE) as u64)
    }

    /// Parses `block`, and makes the result a rival to what is at `start` if it has any matches.
    fn matches(
        &mut self,
        block: &[u8],
        (route, search): (&Route, Search),
        MatchBuffers { searcher, sequences, .. }: &mut MatchBuffers,
        start: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        searcher.parse((block, route), search, self.kernel, sequences);
        if sequences.is_empty() {
            return Ok(());
        }

        self.rival(start, out, |planner, out| {
            planner.sequences(sequences, out)?;
            planner.literals(sequences, out)
        })
    }

    /// Appends a node's literals. Long stretches that the search passed over are data for the other
    /// models, so they are parts of their own and get the full effort.
    fn literals(&mut self, sequences: &Sequences, out: &mut Vec<u8>) -> Result<()> {
        let (literals, is_hurried) = (&sequences.literals, self.is_hurried);
        let (mut stretches, mut done, mut searched_to) = (Vec::new(), 0, 0);
        for range in sequences.searched.iter().chain([&(literals.len()..literals.len())]) {
            if range.start - searched_to >= SHORTEST_STRETCH {
                stretches.push((&literals[done..searched_to], is_hurried));
                stretches.push((&literals[searched_to..range.start], false));
                done = range.start;
            }
            searched_to = range.end;
        }
        stretches.push((&literals[done..], is_hurried));
        stretches.retain(|(data, _)| !data.is_empty());

        if stretches.len() > 1 {
            out.push(Method::Parts as u8);
        }
        for &(data, is_hurried) in &stretches {
            let effort = self.effort_for(data, None, is_hurried, out)?;
            self.with_effort(effort, |planner| match stretches.len() {
                1 => planner.block(data, out),
                _ => data
                    .chunks(PIECE)
                    .try_for_each(|piece| planner.piece(piece, true, out).map(drop)),
            })?;
        }
        Ok(())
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
            let mut guide = None;
            for codes in [run_codes, offset_codes, length_codes] {
                let effort = planner.effort_for(codes, guide, planner.is_hurried, out)?;
                planner.with_effort(effort, |planner| {
                    planner.stream(codes, Place::Among(guide), out)
                })?;
                guide = Some(codes);
            }
            Ok(())
        })
    }

    /// The effort for one of a node's streams. Contexts slow both coding and decoding, so a hurried
    /// level uses them only if they save much in a trial, which borrows the end of `out`.
    fn effort_for(
        &mut self,
        data: &[u8],
        guide: Option<&[u8]>,
        is_hurried: bool,
        out: &mut Vec<u8>,
    ) -> Result<Effort> {
        if !is_hurried {
            return Ok(self.effort);
        }
        if data.len() < 4 * CONTEXT_TRIAL {
            return Ok(Effort::Segments);
        }
        let middle = (data.len() - CONTEXT_TRIAL) / 2..(data.len() + CONTEXT_TRIAL) / 2;
        let (trial, place) =
            (&data[middle.clone()], Place::Among(guide.map(|guide| &guide[middle])));
        let start = out.len();
        self.stream(trial, place, out)?;
        let bits = 8 * out.drain(start..).len() as u64;
        Ok(if bits < self.entropy(trial) * 3 / 4 { self.effort } else { Effort::Segments })
    }

    fn with_effort<T>(&mut self, effort: Effort, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.effort, effort);
        let result = work(self);
        self.effort = before;
        result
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
            // Contexts, where there is room for their tables, often save a quarter.
            let share = if block.len() < SHORTEST_FOR_CONTEXTS { 15 } else { 12 };
            return Ok(bits > self.best_shape(block).1 * share / 16);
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

/// Whether `data` seems to have so small an alphabet that short repeats abound.
fn has_few_symbols(data: &[u8]) -> bool {
    let mut seen = ByteSet::EMPTY;
    data.iter().step_by((data.len() / 128) | 1).for_each(|&byte| seen.insert(byte));
    seen.len() <= 24
}

/// Appends `range`, as part of the last if they meet.
fn join(ranges: &mut Vec<Range<usize>>, range: Range<usize>) {
    match ranges.last_mut() {
        Some(last) if last.end == range.start => last.end = range.end,
        _ => ranges.push(range),
    }
}
