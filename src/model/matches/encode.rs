//! Writes a parse as a node.

use super::{FEW_MATCHES, MATCHES, Sequences};
use crate::entropy::cost;
use crate::error::Result;
use crate::model::parts;
use crate::plan::tuning::{PATTERN_SHARE, SHORTEST_STRETCH};
use crate::plan::{Input, Origin, Planner};

/// Appends the node. Returns the bits that models saved on codes which follow a pattern.
pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    sequences: &mut Sequences,
    out: &mut Vec<u8>,
) -> Result<u64> {
    let (start, is_hurried) = (out.len(), input.length > input.level.hurried_above);
    sequences.write_if_few(out);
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

    let origin = if input.origin == Origin::Block { Origin::Stretch } else { input.origin };
    let literals = child(input, FEW_MATCHES, origin, &sequences.literals);
    match stretches(sequences, is_hurried)[..] {
        [_, _, ..] if origin == Origin::Stream => planner.code(&literals, out),
        [(_, is_hurried)] => planner.code(&literals.hurried(is_hurried), out),
        ref stretches => parts::write_stretches(planner, &literals, stretches, out),
    }?;
    Ok(order)
}

/// The streams of a block's matches may have matches of their own, but those may not.
fn child<'c>(input: &Input, method: u8, origin: Origin, data: &'c [u8]) -> Input<'c> {
    let child = input.child(method, origin, data);
    if input.origin == Origin::Block { child.open_to_parent() } else { child }
}

/// The literals, and whether each stretch of them is hurried. Long ones that the search passed over
/// have had none of its time, and are data for the other models.
fn stretches(sequences: &Sequences, is_hurried: bool) -> Vec<(&[u8], bool)> {
    let literals = &sequences.literals;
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
    stretches
}
