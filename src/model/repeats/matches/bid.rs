//! Offers each route through the bytes that may be worth a search.

use std::rc::Rc;

use super::search::Route;
use super::spans::{SHORTEST_FOR_SURVEY, route, trial};
use super::{LONGEST_SHORT_BLOCK, LONGEST_TINY_BLOCK, Workspace, encode};
use crate::arch::Kernel;
use crate::error::Result;
use crate::plan::tuning::LONGEST_PIECE;
use crate::plan::{Bid, Estimate, Input, Models, Origin, Planner, Search};
use crate::survey::Survey;

/// What it adds to the time of each byte.
const MATCHES_TIME: u64 = 8;
/// Shorter blocks cannot repay a node's header.
const SHORTEST_FOR_MATCHES: usize = 24;
/// The buffers that numbers left behind would add to the search's own. Its literals need only one,
/// and more of them than this would add to the buffers of whatever comes next.
const MOST_KEPT_BESIDE_SEARCH: usize = 2 * LONGEST_PIECE;
/// Copies that make up this share of a block are tried apart from what they copy.
const COPIED_SHARE: usize = 3;

/// The survey's forecast of a search counts if it saves this share.
const FORECAST_SHARE: u64 = 16;
/// The bits that a forecast may miss for each byte in long repeats. Short ones hide half as much at most.
const MISSED_BITS: u64 = 16;
/// The share by which a search that seemed not to pay may well beat its forecast.
const LONG_SHOT_ERROR: u64 = 3;
/// Once another model has coded a block, a search is first tried on four stretches of up to this
/// length. With all the block's history it may well do better by this share.
const RIVAL_TRIAL: usize = 12 << 10;
const RIVAL_ERROR: u64 = 4;
/// It may save so many eighths of the repeats that the survey saw, as a stretch holds few of them.
const REPEATED_EIGHTHS: usize = 5;

/// A lighter search is expected to be larger by this share.
const LIGHTER_SEARCH_LOSS: u64 = 16;
/// Where sequences are regular, a match that is longer by chance spoils them, at so many bits each.
const LUCKY_BITS: u64 = 2;
/// The share that a priced search is expected to gain on its scout, and by which it may well gain
/// more: on text, and on programs and records.
const PRICED_GAIN: u64 = 10;
const PRICED_ERROR: [u64; 2] = [48, 16];

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let [long, short, stream] = input.level.searches;
    let search = match input.origin {
        Origin::Block if input.length <= LONGEST_SHORT_BLOCK => short,
        Origin::Block => long,
        // The search of the whole block has seen these bytes.
        Origin::Stretch => None,
        Origin::Stream if input.is_column => long,
        Origin::Stream => stream,
    };
    let Some(search) = search.filter(|_| input.data.len() >= SHORTEST_FOR_MATCHES) else {
        return Vec::new();
    };
    if input.origin == Origin::Block {
        // No sample shows what the repeats of a whole block are worth, so its bid is the most hopeful.
        let look = Bid::new(Estimate::default(), MATCHES_TIME, move |planner, _, _| {
            Ok(offers(planner, input, search))
        });
        return vec![look.estimated_if_rivalled(|planner| guess(planner, input))];
    }
    // A stream has rivals that do well, and a sample shows only its near repeats.
    let Some(route) = route(planner, input, search).0 else { return Vec::new() };
    let (bits, length) = (trial(planner, input.sample()), input.data.len());
    let repeated =
        if length < SHORTEST_FOR_SURVEY { 0 } else { input.survey(planner.kernel).repeated() };
    vec![offer(input, input.scaled(bits, bits * repeated as u64 / length as u64), route, search)]
}

/// A bid for each route through a block.
fn offers<'a>(planner: &mut Planner, input: &'a Input, search: Search) -> Vec<Bid<'a>> {
    let (unknown, whole) = (Estimate::default(), Route::whole(input.length));
    if input.length <= LONGEST_TINY_BLOCK {
        return vec![offer(input, unknown, whole, search)];
    }
    let (survey, mut bids) = (input.survey(planner.kernel), Vec::new());
    if has_copies(input, planner.kernel) {
        // The originals are searched in their turn, so the copies need no priced search.
        let route = Rc::new(Route::through_copies(survey));
        bids.push(offer_once(input, unknown, route, search.min(Search::Deep)));
    }
    let (route, is_whole) = route(planner, input, search);
    bids.extend(route.map(|route| offer(input, unknown, route, search)));

    // Trials see no distant repeats, nor the survey short ones. This bounds the cost of trusting them.
    let is_long_shot = search >= Search::Thorough && input.length <= LONGEST_SHORT_BLOCK
        || search >= Search::Priced && !survey.is_all_barren();
    if !is_whole && (is_long_shot || survey.saved_bits > survey.plain_bits / FORECAST_SHARE) {
        let Estimate { bits, doubt } = forecast(survey);
        let doubt = if is_long_shot { doubt.max(bits / LONG_SHOT_ERROR) } else { doubt };
        bids.push(offer(input, Estimate { bits, doubt }, whole, search));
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
    let (bits, most) = (survey.bits_left(), survey.saved_bits.min(survey.bits_left() / 2));
    Estimate { bits, doubt: (MISSED_BITS * survey.repeated() as u64).clamp(most / 2, most) }
}

/// What a search of the block may take, going by a few stretches and by the survey.
fn guess(planner: &mut Planner, input: &Input) -> Estimate {
    let (length, kernel) = (input.length, planner.kernel);
    if input.level.rivalled_depth > 0 || length < SHORTEST_FOR_SURVEY || has_copies(input, kernel) {
        return Estimate::default();
    }
    let stretches = [1, 3, 5, 7]
        .map(|eighths| &input.data[length * eighths / 8..][..RIVAL_TRIAL.min(length / 8)]);
    let (sample, survey) = (stretches.concat(), input.survey(kernel));
    let (taken, repeated) = (survey.taken(), survey.repeated());
    let fresh = (length - taken).saturating_sub((repeated - taken) * REPEATED_EIGHTHS / 8);
    let bits = trial(planner, &sample) * fresh as u64 / sample.len() as u64;
    let tried = Estimate { bits, doubt: bits / RIVAL_ERROR };
    let size = std::cmp::min_by_key(tried, forecast(survey), |size| size.bits - size.doubt);
    // On bytes that shrink to nearly nothing, a search takes too little time to be spared.
    Estimate { doubt: size.doubt + input.terms().least_gain, ..size }
}

/// A bid to search along a route, which then offers the other searches that may do better. A priced
/// search is slow, so a *scout* first takes the route as a lower level would.
fn offer<'a>(input: &'a Input, size: Estimate, route: Route, search: Search) -> Bid<'a> {
    let (has_search, route) = (route.has_search(), Rc::new(route));
    Bid::new(size, MATCHES_TIME, move |planner, _, out| {
        let (start, is_scouted) = (out.len(), has_search && search >= Search::Priced);
        let Outcome { literals, luck } = match is_scouted {
            true => write(planner, &input.for_scouting(), &route, Search::Deep, out)?,
            false => write(planner, input, &route, search, out)?,
        };
        let bits = 8 * (out.len() - start) as u64;
        if bits == 0 || !has_search {
            return Ok(Vec::new());
        }
        let again = |search, bits, doubt| {
            offer_once(input, Estimate { bits, doubt }, Rc::clone(&route), search)
        };
        let lighter = [Search::Quick, Search::Greedy].into_iter().find(|&other| other < search);
        let mut bids =
            Vec::from_iter(lighter.map(|it| again(it, bits + bits / LIGHTER_SEARCH_LOSS, luck)));
        if is_scouted {
            // There is little to gain where little is matched.
            let open = bits.min(2 * bits * (input.length - literals) as u64 / input.length as u64);
            let error = PRICED_ERROR[usize::from(!input.look(planner.kernel).is_padded_text())];
            bids.push(again(search, bits - open / PRICED_GAIN, open / error));
            // If the exhaustive search gains under half as much, its bases have led it astray.
            let spare = again(Search::Priced, bits - open / PRICED_GAIN / 2, 0);
            bids.extend((search > Search::Priced).then_some(spare));
        }
        Ok(bids)
    })
}

fn offer_once<'a>(input: &'a Input, size: Estimate, route: Rc<Route>, search: Search) -> Bid<'a> {
    Bid::to_write(size, MATCHES_TIME, move |planner, out| {
        write(planner, input, &route, search, out).map(drop)
    })
}

/// What a search came to.
struct Outcome {
    literals: usize,
    /// The bits that another parse may well save, by luck alone.
    luck: u64,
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
    planner.with_workspace(|planner, Workspace { searcher, sequences }| {
        searcher.parse((input.data, route), search, planner.kernel, sequences);
        let is_regular =
            !sequences.is_empty() && encode::write(planner, input, route, sequences, out)?;
        let luck = if is_regular { LUCKY_BITS * sequences.len() as u64 } else { 0 };
        let literals = sequences.literals.len();
        if literals > MOST_KEPT_BESIDE_SEARCH {
            sequences.literals = Vec::new();
        }
        Ok(Outcome { literals, luck })
    })
}
