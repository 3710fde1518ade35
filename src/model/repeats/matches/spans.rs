//! Finds the spans of a block that are worth a search. It would chop up the numbers in the others.

use std::ops::Range;

use super::search::Route;
use super::{STREAMS_OVERHEAD, Workspace};
use crate::entropy::cost;
use crate::model::numbers::planes::{Guess, Shape};
use crate::model::numbers::records::Forecast;
use crate::plan::tuning::LONGEST_SMALL_BLOCK;
use crate::plan::{Input, Models, Origin, Planner, Search, slices};

/// Shorter bytes are searched in less time than a survey and a trial take.
pub(super) const SHORTEST_FOR_SURVEY: usize = 32 << 10;
/// The bytes of a span on which a search is tried. In fewer, prose has too few repeats to show.
const SEARCH_TRIAL: usize = 16 << 10;
/// A repeat this long is taken as the survey found it, since a search may not reach so far back.
/// The exhaustive search reaches everywhere, and is spared only the longest.
const TAKEN_AS_FOUND: [usize; 2] = [4 << 10, 64 << 10];
/// Without a search, long repeats must be this share of a block to repay a copy of the rest.
const TAKEN_SHARE: usize = 2048;

/// The way through `input`, if one is worth a parse, and whether it searches all of it.
pub(super) fn route(planner: &mut Planner, input: &Input, search: Search) -> (Option<Route>, bool) {
    let block = input.data;
    if block.len() < SHORTEST_FOR_SURVEY {
        return (Some(Route::whole(block.len())), true);
    }
    let survey = input.survey(planner.kernel);
    let may_be_records = block.len() > LONGEST_SMALL_BLOCK
        && input.origin == Origin::Block
        && input.allows(Models::RECORDS)
        && input.level.fields > 1;
    // Among few symbols, and in lists of short words, repeats may all be shorter than the survey's keys.
    let look = input.look(planner.kernel);
    let may_hide_repeats = look.has_few_symbols() || search >= Search::Lazy && look.is_text();
    let (mut searched, mut records) = (Vec::<Range<usize>>::new(), Forecast::default());
    for (span, data) in block.chunks(survey.span).enumerate() {
        if survey.is_barren(span) && !may_hide_repeats {
            continue;
        }
        let (start, end) = (span * survey.span, span * survey.span + data.len());
        let last = searched.last_mut().filter(|last| last.end == start);
        let is_as_before = last.is_some() && survey.is_like_the_last(span);
        let pays = (survey.is_rich(span) || beats_planes(planner, data, is_as_before))
            && (is_as_before
                || !may_be_records
                || may_beat(planner, &mut records, data, survey.repeated_in(span)));
        match last {
            Some(last) if pays => last.end = end,
            _ => searched.extend(pays.then_some(start..end)),
        }
    }
    let shortest = TAKEN_AS_FOUND[usize::from(search == Search::Exhaustive)];
    let route = Route::through(survey, &searched, shortest);
    let is_worth_it = route.has_search() || survey.taken() > block.len() / TAKEN_SHARE;
    (is_worth_it.then_some(route), searched.first() == Some(&(0..block.len())))
}

/// Whether matches beat the best shape on a few slices of `data`. Bytes that have no shape need no
/// trial if they are like some that passed.
fn beats_planes(planner: &mut Planner, data: &[u8], is_as_before: bool) -> bool {
    let sample = slices(data, SEARCH_TRIAL);
    let guess = Guess::new(&sample, planner.kernel);
    let (shape, bits) = guess.best();
    let bits = bits * sample.len() as u64 / guess.len() as u64;
    // Constant data costs nothing either way, and a search spares its copy among the literals.
    is_as_before && shape == Shape::PLAIN || trial(planner, &sample) < bits.max(STREAMS_OVERHEAD)
}

/// Whether matches may take fewer bits than `records` for a span, of which so much is `repeated`.
fn may_beat(planner: &mut Planner, records: &mut Forecast, data: &[u8], repeated: usize) -> bool {
    let (sample, kernel, mut tried) = (slices(data, SEARCH_TRIAL), planner.kernel, 0);
    let density = || {
        tried = trial(planner, &sample);
        tried
    };
    let Some(bits) = records.bits(data, density, kernel) else { return true };
    // The more a trial saves, the more the models gain on its sequences: a size that is a quarter of
    // the whole may well halve.
    let hope = (tried * tried / (8 * sample.len() as u64) * tried).isqrt();
    hope * (data.len().saturating_sub(repeated) as u64) < bits * sample.len() as u64
}

/// The bits of a quick parse of `sample`.
pub(in crate::model) fn trial(planner: &mut Planner, sample: &[u8]) -> u64 {
    planner.with_workspace(|planner, Workspace { searcher, sequences }| {
        let (route, kernel) = (Route::whole(sample.len()), planner.kernel);
        searcher.parse((sample, &route), Search::Greedy, kernel, sequences);
        sequences.cost(kernel) + cost::entropy(&kernel.count(&sequences.literals), kernel)
    })
}
