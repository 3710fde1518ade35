//! Writes a parse as a node.

use super::search::Route;
use super::{MATCHES, Sequences, based, few};
use crate::budget::Cost;
use crate::error::Result;
use crate::model::bytes::parts;
use crate::model::bytes::parts::PARTS;
use crate::plan::{Input, Means, Origin, Planner};

/// The fewest literals, passed over by the search, that repay a node of their own.
const SHORTEST_STRETCH: usize = 16 << 10;
/// With more sequences, fixed codes win too seldom and by too little for a quick level.
const MOST_FOR_FIXED_CODES: usize = 768;
/// Sequences are regular if their lengths take fewer quarters of a bit than this. In prose and
/// programs they take over three bits.
const REGULAR_QUARTERS: usize = 10;

/// Appends the node. Returns whether its sequences are regular.
pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    route: &Route,
    sequences: &mut Sequences,
    out: &mut Vec<u8>,
) -> Result<bool> {
    if sequences.has_bases {
        return based::write(planner, input, sequences, out).map(|()| false);
    }
    let (start, means) = (out.len(), means_of_streams(input, sequences));
    if input.level.streams.terms.price <= 1 || sequences.len() <= MOST_FOR_FIXED_CODES {
        sequences.write_if_few(out);
        let bytes = if out.len() > start { few::further_bytes(sequences.len()) } else { 0 };
        planner.spent.add(Cost { steps: 0, bytes });
    }
    let (middle, mut is_regular) = (out.len(), false);
    if middle == start || sequences.tables_may_beat(8 * (middle - start) as u64, planner.kernel) {
        sequences.write_header(planner.kernel, out);
        let (mut guide, mut last) = (None, 0);
        for codes in [&sequences.run_codes, &sequences.offset_codes, &sequences.length_codes] {
            let codes =
                child(input, MATCHES, Origin::Stream, codes).guided(guide).with_means(means);
            (guide, last) = (Some(codes.data), out.len());
            planner.code(&codes, out)?;
        }
        is_regular = 4 * 8 * (out.len() - last) < REGULAR_QUARTERS * sequences.len();
        let fixed_codes_win = middle > start && middle - start <= out.len() - middle;
        out.drain(if fixed_codes_win { middle..out.len() } else { start..middle });
    }

    match route.spares_originals {
        true => write_originals(planner, input, out[start], sequences, out)?,
        false => write_literals(planner, input, (out[start], None), sequences, out)?,
    }
    Ok(is_regular)
}

fn means_of_streams(input: &Input, sequences: &Sequences) -> &'static Means {
    if sequences.len() < input.level.long_search { input.means } else { &input.level.streams }
}

/// Appends the literals of a search that took only copies. What those copy is a block in its own right,
/// and what the last copy's edits leave would only get in its way.
fn write_originals(
    planner: &mut Planner,
    input: &Input,
    method: u8,
    sequences: &Sequences,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (literals, last) =
        (&sequences.literals, sequences.searched.last().cloned().unwrap_or_default());
    if last.end < literals.len() || last.is_empty() {
        return planner.code(&child(input, method, Origin::Block, literals), out);
    }
    let whole = child(input, method, Origin::Stretch, literals);
    let (originals, edits) = literals.split_at(last.start);
    write_parts(
        planner,
        &whole,
        &[(originals, Origin::Block, input.means), (edits, Origin::Stretch, input.means)],
        out,
    )
}

/// Appends a node for some stretches that make up the `whole`.
fn write_parts(
    planner: &mut Planner,
    whole: &Input,
    parts: &[(&[u8], Origin, &'static Means)],
    out: &mut Vec<u8>,
) -> Result<()> {
    let part = |&(data, origin, means)| {
        whole.child(PARTS, origin, data).with_means(means).open_to_parent()
    };
    parts::write(planner, parts.iter().map(part).collect(), out)
}

/// Appends the last child of a node with this `method`. A `guide` serves if all were searched.
pub(super) fn write_literals(
    planner: &mut Planner,
    input: &Input,
    (method, guide): (u8, Option<&[u8]>),
    sequences: &Sequences,
    out: &mut Vec<u8>,
) -> Result<()> {
    let origin = if input.origin == Origin::Block { Origin::Stretch } else { input.origin };
    let literals = child(input, method, origin, &sequences.literals);
    let searched = means_of_streams(input, sequences);
    let means = |is_searched| if is_searched { searched } else { &input.level.block };
    match stretches(sequences)[..] {
        [] => Ok(()),
        [(_, true)] if guide.is_some() => planner.code(&literals.guided(guide), out),
        [_, _, ..] if origin == Origin::Stream => planner.code(&literals, out),
        [(_, is_searched)] => planner.code(&literals.with_means(means(is_searched)), out),
        ref stretches => {
            let parts = stretches
                .iter()
                .map(|&(data, is_searched)| (data, Origin::Stretch, means(is_searched)));
            write_parts(planner, &literals, &Vec::from_iter(parts), out)
        }
    }
}

/// The streams of a block's matches may have matches of their own, but those may not.
pub(super) fn child<'c>(input: &Input, method: u8, origin: Origin, data: &'c [u8]) -> Input<'c> {
    let child = input.child(method, origin, data);
    if input.origin == Origin::Block { child.open_to_parent() } else { child }
}

/// The literals, and whether each stretch of them was searched. Long ones that the search passed over
/// have had none of its time, and are data for the other models.
fn stretches(sequences: &Sequences) -> Vec<(&[u8], bool)> {
    let literals = &sequences.literals;
    let (mut stretches, mut done, mut searched_to) = (Vec::new(), 0, 0);
    for range in sequences.searched.iter().chain([&(literals.len()..literals.len())]) {
        if range.start - searched_to >= SHORTEST_STRETCH {
            stretches.push((&literals[done..searched_to], true));
            stretches.push((&literals[searched_to..range.start], false));
            done = range.start;
        }
        searched_to = range.end;
    }
    stretches.push((&literals[done..], true));
    stretches.retain(|(data, _)| !data.is_empty());
    stretches
}
