//! Writes a parse as a node.

use super::{FEW_MATCHES, MATCHES, Sequences, based, few};
use crate::budget::Cost;
use crate::entropy::cost;
use crate::error::Result;
use crate::model::bytes::parts;
use crate::plan::{Input, Origin, Planner};

/// The streams of fewer sequences are so small that the lanes and tables of a hurry would cost them
/// a per cent or more.
const FEWEST_FOR_HURRY: usize = 16 << 10;
/// The fewest literals, passed over by the search, that repay a node of their own.
const SHORTEST_STRETCH: usize = 16 << 10;
/// With more sequences, fixed codes win too seldom and by too little for a level that hurries.
const MOST_FOR_FIXED_CODES: usize = 768;
/// Codes follow a pattern if a model saves this share of them. In prose and programs it is a tenth.
const PATTERN_SHARE: u64 = 4;

/// Appends the node. Returns the bits that models saved on codes which follow a pattern.
pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    sequences: &mut Sequences,
    out: &mut Vec<u8>,
) -> Result<u64> {
    if sequences.has_bases {
        return based::write(planner, input, sequences, out).map(|()| 0);
    }
    let (start, is_hurried) = (out.len(), is_hurried(input, sequences));
    if !input.level.hurries() || sequences.len() <= MOST_FOR_FIXED_CODES {
        sequences.write_if_few(out);
        let bytes = if out.len() > start { few::further_bytes(sequences.len()) } else { 0 };
        planner.spent.add(Cost { steps: 0, bytes });
    }
    let (middle, mut order) = (out.len(), 0);
    if middle == start || sequences.tables_may_beat(8 * (middle - start) as u64, planner.kernel) {
        sequences.write_header(planner.kernel, out);
        let mut guide = None;
        for codes in [&sequences.run_codes, &sequences.offset_codes, &sequences.length_codes] {
            let codes =
                child(input, MATCHES, Origin::Stream, codes).guided(guide).hurried(is_hurried);
            let (node, kernel) = (out.len(), planner.kernel);
            planner.code(&codes, out)?;
            let plain = codes.scale(cost::entropy(&kernel.count(codes.sample()), kernel));
            let saved = plain.saturating_sub(8 * (out.len() - node) as u64);
            order += if saved > plain / PATTERN_SHARE { saved } else { 0 };
            guide = Some(codes.data);
        }
        let fixed_codes_win = middle > start && middle - start <= out.len() - middle;
        out.drain(if fixed_codes_win { middle..out.len() } else { start..middle });
    }

    write_literals(planner, input, (FEW_MATCHES, None), sequences, out)?;
    Ok(order)
}

fn is_hurried(input: &Input, sequences: &Sequences) -> bool {
    let is_spared = input.is_at_leisure() && sequences.len() < FEWEST_FOR_HURRY;
    input.length > input.level.hurried_above && !is_spared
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
    let is_hurried = is_hurried(input, sequences);
    match stretches(sequences)[..] {
        [] => Ok(()),
        [(data, true)] if guide.is_some() => {
            planner.code(&child(input, method, Origin::Stream, data).guided(guide), out)
        }
        [_, _, ..] if origin == Origin::Stream => planner.code(&literals, out),
        [(_, is_searched)] => planner.code(&literals.hurried(is_hurried && is_searched), out),
        ref stretches => {
            let parts =
                stretches.iter().map(|&(data, is_searched)| (data, is_hurried && is_searched));
            parts::write_stretches(planner, &literals, &Vec::from_iter(parts), out)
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
