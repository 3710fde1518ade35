//! Decides where a search for matches is worth its time.

use std::ops::Range;
use std::rc::Rc;

use super::search::{Route, Searcher};
use super::{LONGEST_SHORT_BLOCK, LONGEST_TINY_BLOCK, STREAMS_OVERHEAD, Sequences, encode};
use crate::arch::Kernel;
use crate::entropy::cost;
use crate::error::Result;
use crate::model::numbers::planes::{Guess, Shape};
use crate::model::numbers::records::Forecast;
use crate::plan::tuning::{FEW_SYMBOLS, LONGEST_PIECE, LONGEST_SMALL_BLOCK};
use crate::plan::{Bid, Estimate, Input, Models, Origin, Planner, Search, slices};
use crate::survey::Survey;
use crate::symbols::ByteSet;

/// What it adds to the time of each byte.
const MATCHES_TIME: u64 = 8;
/// Shorter blocks cannot repay a node's header.
const SHORTEST_FOR_MATCHES: usize = 24;
/// Shorter blocks are searched in less time than a survey and a trial take.
const SHORTEST_FOR_SURVEY: usize = 32 << 10;
/// The buffers that numbers left behind would add to the search's own. Its literals need only one.
const MOST_KEPT_BESIDE_SEARCH: usize = 2 * LONGEST_PIECE;
/// The bytes of a span on which a search is tried. In fewer, prose has too few repeats to show.
const SEARCH_TRIAL: usize = 16 << 10;
/// Once another model has coded a block, a search is first tried on one stretch, if the block is so
/// many times longer. With all the block's history it may well take so many eighths of that.
const RIVAL_TRIAL: usize = 48 << 10;
const RIVAL_TRIAL_SHARE: usize = 4;
const RIVAL_EIGHTHS: u64 = 6;
/// It may save so many eighths of the repeats that the survey saw, as a stretch holds few of them.
const REPEATED_EIGHTHS: usize = 5;
/// What numbers gain from contexts beyond what a trial of planes shows, as a share.
const NUMBERS_BONUS: u64 = 32;
/// The share by which a search that seemed not to pay may well beat its trial.
const LONG_SHOT_ERROR: u64 = 3;
/// A repeat this long is taken as the survey found it, since a search may not reach so far back.
/// The exhaustive search reaches everywhere, and is spared only the longest.
const TAKEN_AS_FOUND: [usize; 2] = [4 << 10, 64 << 10];
/// Without a search, such repeats must be this share of a block to repay a copy of the rest.
const TAKEN_SHARE: usize = 2048;
/// A lighter search is expected to be larger by this share.
const LIGHTER_SEARCH_LOSS: u64 = 16;
/// The share that a priced search is expected to gain on its scout, and by which it may well gain
/// more: on text, and on programs and records.
const PRICED_GAIN: u64 = 10;
const PRICED_ERROR: [u64; 2] = [48, 16];
/// Data that a scout shrinks so many times has little left to lose by a hasty priced search.
const REPETITIVE_RATIO: usize = 24;
/// Luck with a pattern is worth up to a bit for so many bytes, so it matters only where the bytes
/// shrink eightfold.
const LUCKY_BYTES: u64 = 16;

/// Copies that make up this share of a block are tried apart from what they copy.
const COPIED_SHARE: usize = 3;
/// The survey's forecast of a search counts if it saves this share.
const FORECAST_SHARE: u64 = 16;
/// The bits that a forecast may miss for each byte in long repeats. Short ones hide half as much at most.
const MISSED_BITS: u64 = 16;
/// A search that is this share over the forecast has had its long matches crowded out by short ones.
const CROWDED_SHARE: u64 = 4;

/// The memory of the search, kept from one block to the next.
#[derive(Default)]
struct Workspace {
    searcher: Searcher,
    sequences: Sequences,
}

pub(super) fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let [long, short, stream] = input.level.searches;
    let search = match input.origin {
        Origin::Block if input.length <= LONGEST_SHORT_BLOCK => short,
        Origin::Block => long,
        // The search of the whole block has seen these bytes.
        Origin::Stretch => None,
        Origin::Stream if input.is_column || input.is_list => long,
        Origin::Stream => stream,
    };
    let Some(search) = search.filter(|_| input.data.len() >= SHORTEST_FOR_MATCHES) else {
        return Vec::new();
    };
    if input.is_list && !input.is_column {
        // A sample is too short to hold two rows.
        return offers_along(input, Estimate::default(), vec![Route::whole(input.length)], search);
    }
    if input.origin == Origin::Stream {
        return planner
            .with_workspace(|planner, workspace| offers(workspace, input, search, planner.kernel));
    }
    // No sample shows what the repeats of a whole block are worth, so its bid is the most hopeful.
    vec![Bid::new(Estimate::default(), MATCHES_TIME, move |planner, to_beat, _| {
        Ok(planner.with_workspace(|planner, workspace: &mut Workspace| {
            let kernel = planner.kernel;
            let is_outdone = to_beat.is_some_and(|bits| {
                bits < workspace.hope(input, kernel) && !has_copies(input, kernel)
            });
            if is_outdone { Vec::new() } else { offers(workspace, input, search, kernel) }
        }))
    })]
}

/// A bid for each route that is worth a parse.
fn offers<'a>(
    workspace: &mut Workspace,
    input: &'a Input,
    search: Search,
    kernel: Kernel,
) -> Vec<Bid<'a>> {
    let (routes, is_all_searched) = workspace.routes(input, search, kernel);
    // A stream has rivals that do well, and a sample shows only its near repeats.
    let mut size = Estimate::default();
    if input.origin == Origin::Stream && !routes.is_empty() {
        let bits = workspace.trial(input.sample(), kernel);
        let repeated = if input.data.len() < SHORTEST_FOR_SURVEY {
            0
        } else {
            input.survey(kernel).repeated()
        };
        size = input.scaled(bits, bits * repeated as u64 / input.data.len() as u64);
    }
    let is_passed_over = !routes.iter().any(Route::has_search);
    let mut bids = offers_along(input, size, routes, search);
    if input.origin != Origin::Block || input.length <= LONGEST_TINY_BLOCK {
        return bids;
    }
    let survey = input.survey(kernel);
    if has_copies(input, kernel) {
        // The originals are searched in their turn, so the copies need no priced search.
        let (route, search) = (Rc::new(Route::through_copies(survey)), search.min(Search::Deep));
        bids.insert(0, offer(input, Estimate::default(), route, search, false));
    }
    let (size, has_forecast) =
        (forecast(survey), survey.saved_bits > survey.plain_bits / FORECAST_SHARE);
    if has_forecast && search < Search::Priced {
        let size = Estimate { bits: size.bits + size.bits / CROWDED_SHARE, doubt: 0 };
        let route = Rc::new(Route::sparse(survey, input.length));
        bids.push(offer(input, size, route, search, false));
    }
    if has_forecast && !is_all_searched {
        // Trials see no distant repeats, so this bounds what it costs to trust them.
        bids.extend(offers_along(input, size, vec![Route::whole(input.length)], search));
    } else if is_passed_over && search >= Search::Thorough && input.length <= LONGEST_SHORT_BLOCK {
        // Repeats too short for the survey may follow a pattern, which no trial shows.
        let bits = workspace.trial(input.sample(), kernel);
        let size = input.scaled(bits, bits / LONG_SHOT_ERROR);
        bids.extend(offers_along(input, size, vec![Route::close(input.length)], search));
    }
    bids
}

/// Whether the copies in a block are worth taking out, so that models can have what they copy.
fn has_copies(input: &Input, kernel: Kernel) -> bool {
    input.depth == 0
        && input.allows(Models::TEXT.with(Models::CALLS).with(Models::CONTEXTS))
        && input.survey(kernel).copied() > input.length / COPIED_SHARE
}

/// What a search of the whole block would take, going by the matches at its anchors. Those see only
/// other anchors, so a search mostly does better, and may well save twice as much or take half.
fn forecast(survey: &Survey) -> Estimate {
    let bits = survey.plain_bits.saturating_sub(survey.saved_bits);
    let most = survey.saved_bits.min(bits / 2);
    Estimate { bits, doubt: (MISSED_BITS * survey.repeated() as u64).clamp(most / 2, most) }
}

fn offers_along<'a>(
    input: &'a Input,
    size: Estimate,
    routes: Vec<Route>,
    search: Search,
) -> Vec<Bid<'a>> {
    let is_dear = |route: &Route| search >= Search::Priced && route.has_search();
    let (dear, cheap): (Vec<_>, Vec<_>) = routes.into_iter().partition(is_dear);
    let scouted = (!dear.is_empty()).then(|| scout(input, size, dear, search));
    let cheap = cheap.into_iter().map(|route| offer(input, size, Rc::new(route), search, true));
    cheap.chain(scouted).collect()
}

/// A bid to take each route as a lower level would. That is a small part of the time of a
/// priced search, and shows which route is worth one and what it may gain.
fn scout<'a>(input: &'a Input, size: Estimate, routes: Vec<Route>, search: Search) -> Bid<'a> {
    Bid::new(size, MATCHES_TIME, move |planner, _, out| {
        let (quick, mut scouted) = (input.for_scouting(), Vec::new());
        for route in routes {
            let mut node = Vec::new();
            let literals = write(planner, &quick, &route, Search::Deep, &mut node)?.literals;
            scouted.extend((!node.is_empty()).then_some((node, literals, route)));
        }
        let Some((node, literals, mut route)) = scouted.into_iter().min_by_key(|best| best.0.len())
        else {
            return Ok(Vec::new());
        };
        out.extend(&node);
        route.is_repetitive = node.len() < input.length / REPETITIVE_RATIO;
        // There is little to gain where little is matched.
        let (bits, matched) = (8 * node.len() as u64, (input.length - literals) as u64);
        let open = bits.min(2 * bits * matched / input.length as u64);
        let doubt = open / PRICED_ERROR[usize::from(!input.look(planner.kernel).is_padded_text())];
        let size = Estimate { bits: bits - open / PRICED_GAIN, doubt };
        Ok(vec![Bid::to_write(size, MATCHES_TIME, move |planner, out| {
            write(planner, input, &route, search, out).map(drop)
        })])
    })
}

/// What a search came to.
struct Outcome {
    literals: usize,
    /// The bits that models saved on codes which follow a pattern.
    order: u64,
}

/// Appends the node of a search, if that finds a match.
fn write(
    planner: &mut Planner,
    input: &Input,
    route: &Route,
    search: Search,
    out: &mut Vec<u8>,
) -> Result<Outcome> {
    if input.must_be_cut() && route.has_search() {
        planner.pool.limit(MOST_KEPT_BESIDE_SEARCH);
    }
    planner.with_workspace(|planner, Workspace { searcher, sequences, .. }| {
        searcher.parse((input.data, route), search, planner.kernel, sequences);
        let order = if sequences.is_empty() {
            0
        } else {
            encode::write(planner, input, route, sequences, out)?
        };
        Ok(Outcome { literals: sequences.literals.len(), order })
    })
}

/// A bid to search along a route. The first one goes on to offer the lighter searches.
fn offer<'a>(
    input: &'a Input,
    size: Estimate,
    route: Rc<Route>,
    search: Search,
    is_first: bool,
) -> Bid<'a> {
    Bid::new(size, MATCHES_TIME, move |planner, _, out| {
        let start = out.len();
        let order = write(planner, input, &route, search, out)?.order;
        let bits = 8 * (out.len() - start) as u64;
        if !is_first || bits == 0 || !route.has_search() {
            return Ok(Vec::new());
        }
        // Where the sequences follow a pattern, much of a parse is luck.
        let luck = (2 * order).min(input.length as u64 / LUCKY_BYTES);
        let size = Estimate { bits: bits + bits / LIGHTER_SEARCH_LOSS, doubt: luck };
        let lighter = [Search::Lazy, Search::Quick, Search::Greedy]
            .into_iter()
            .filter(|&other| other < search);
        Ok(lighter.map(|other| offer(input, size, Rc::clone(&route), other, false)).collect())
    })
}

impl Workspace {
    /// The ways through `input` that are worth a parse, and whether one searches all of it.
    fn routes(&mut self, input: &Input, search: Search, kernel: Kernel) -> (Vec<Route>, bool) {
        let block = input.data;
        if block.len() < SHORTEST_FOR_SURVEY {
            return (vec![Route::whole(block.len())], true);
        }
        let survey @ &Survey { span, .. } = input.survey(kernel);
        let may_be_records = input.origin == Origin::Block
            && block.len() > LONGEST_SMALL_BLOCK
            && input.allows(Models::RECORDS)
            && input.level.fields > 1;
        let (mut promising, mut possible, mut records) =
            (Vec::new(), Vec::new(), Forecast::default());
        for (number, data) in block.chunks(span).enumerate() {
            if survey.is_barren(number) && !has_few_symbols(data) {
                continue;
            }
            let range = number * span..number * span + data.len();
            join(&mut possible, range.clone());
            let is_as_before =
                promising.last().is_some_and(|last: &Range<_>| last.end == range.start)
                    && survey.is_like_the_last(number);
            let is_sure = block.len() <= LONGEST_SMALL_BLOCK || survey.is_rich(number);
            if (is_sure || self.search_pays(data, is_as_before, kernel))
                && (is_as_before
                    || !may_be_records
                    || self.may_beat(&mut records, data, survey.repeated_in(number), kernel))
            {
                join(&mut promising, range);
            }
        }
        let is_exhaustive = search == Search::Exhaustive;
        let shortest = TAKEN_AS_FOUND[usize::from(is_exhaustive)];
        let mut routes = vec![Route::through(survey, &promising, shortest)];
        if is_exhaustive && possible != promising {
            routes.push(Route::through(survey, &possible, shortest));
        }
        let is_worth_taking = survey.taken() > block.len() / TAKEN_SHARE;
        routes.retain(|route| route.has_search() || is_worth_taking);
        let searched = if is_exhaustive { possible } else { promising };
        (routes, searched.first() == Some(&(0..block.len())))
    }

    /// Whether matches beat the best shape on a few slices of `data`. Bytes that have no shape need
    /// no trial if they are like some that passed.
    fn search_pays(&mut self, data: &[u8], is_as_before: bool, kernel: Kernel) -> bool {
        let sample = slices(data, SEARCH_TRIAL);
        let guess = Guess::new(&sample, kernel);
        let (shape, bits) = guess.best();
        if is_as_before && shape == Shape::PLAIN {
            return true;
        }
        let bits = bits * sample.len() as u64 / guess.len() as u64;
        let bonus = if shape == Shape::PLAIN { 0 } else { bits / NUMBERS_BONUS };
        // Constant data costs nothing either way, and a search spares its copy among the literals.
        self.trial(&sample, kernel) < (bits - bonus).max(STREAMS_OVERHEAD)
    }

    /// Whether matches may take fewer bits than `records` for a span, of which so much is `repeated`.
    fn may_beat(
        &mut self,
        records: &mut Forecast,
        data: &[u8],
        repeated: usize,
        kernel: Kernel,
    ) -> bool {
        let (sample, mut trial) = (slices(data, SEARCH_TRIAL), 0);
        let density = || {
            trial = self.trial(&sample, kernel);
            trial
        };
        let Some(bits) = records.bits(data, density, kernel) else { return true };
        let unrepeated = data.len().saturating_sub(repeated);
        let whole = 8 * sample.len() as u64;
        // The more a trial saves, the more the models gain on its sequences: a size that is a
        // quarter of the whole may well halve.
        let hope = (trial * trial / whole * trial).isqrt();
        hope * (unrepeated as u64) < bits * sample.len() as u64
    }

    /// The least that a search of the block may well take, going by a stretch of it.
    fn hope(&mut self, input: &Input, kernel: Kernel) -> u64 {
        let length = RIVAL_TRIAL;
        if length * RIVAL_TRIAL_SHARE > input.length || input.level.streams.terms.price <= 1 {
            return 0;
        }
        let stretch =
            |number: usize| &input.data[input.length * (2 * number + 1) / 8..][..length / 4];
        let bits = self.trial(&[0, 1, 2, 3].map(stretch).concat(), kernel);
        let survey = input.survey(kernel);
        let (taken, repeated) = (survey.taken(), survey.repeated());
        let fresh =
            (input.length - taken).saturating_sub((repeated - taken) * REPEATED_EIGHTHS / 8);
        let Estimate { bits: forecast, doubt } = forecast(survey);
        (bits * fresh as u64 / length as u64 * RIVAL_EIGHTHS / 8).min(forecast - doubt)
    }

    /// The bits of a quick parse of `sample`.
    fn trial(&mut self, sample: &[u8], kernel: Kernel) -> u64 {
        let sequences = &mut self.sequences;
        self.searcher.parse(
            (sample, &Route::whole(sample.len())),
            Search::Greedy,
            kernel,
            sequences,
        );
        sequences.cost(kernel) + cost::entropy(&kernel.count(&sequences.literals), kernel)
    }
}

fn has_few_symbols(data: &[u8]) -> bool {
    let mut seen = ByteSet::EMPTY;
    data.iter().step_by((data.len() / 128) | 1).for_each(|&byte| seen.insert(byte));
    seen.len() <= FEW_SYMBOLS
}

/// Appends `range`, as part of the last if they meet.
fn join(ranges: &mut Vec<Range<usize>>, range: Range<usize>) {
    match ranges.last_mut() {
        Some(last) if last.end == range.start => last.end = range.end,
        _ => ranges.push(range),
    }
}
