//! Decides whether to bid, and writes the node.

use super::{PARTS, PROBE};
use crate::arch::Kernel;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::numbers::planes::Guess;
use crate::model::text::lines;
use crate::node::{self};
use crate::plan::tuning::{GUESSING_ERROR, LONGEST_PIECE};
use crate::plan::{Bid, Estimate, Input, Origin, Planner};

/// Cuts a stream for which the other models would need more memory than is left.
pub fn bid_to_fit_memory<'a>(_: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let mut rest = input.data;
    if input.origin != Origin::Stream || rest.len() <= LONGEST_PIECE || !input.admits(PARTS) {
        return Vec::new();
    }
    // A model holds up to twice its input, and eight bytes for each line of a column.
    let lines = if input.is_column { lines::count(rest) } else { 0 };
    if 2 * rest.len() + 8 * lines <= input.memory_left {
        return Vec::new();
    }
    let pieces = Vec::from_iter(std::iter::from_fn(|| {
        let least = LONGEST_PIECE.min(rest.len()).checked_sub(1)?;
        let last = if input.is_column { lines::find(rest, least, [lines::END]) } else { least };
        let mut piece = input.child(PARTS, Origin::Stream, rest.split_off(..=last)?);
        (piece.numbers, piece.is_column) = (input.numbers, input.is_column);
        Some(piece)
    }));
    vec![Bid::unmeasured(|planner, out| write(planner, pieces, out))]
}

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let part = |data| input.child(PARTS, Origin::Stretch, data);
    if input.must_be_cut() {
        let pieces = Vec::from_iter(input.data.chunks(LONGEST_PIECE).map(part));
        return vec![Bid::new(Estimate::default(), 0, move |planner, to_beat, out| {
            let open = pieces.iter().cloned().map(Input::open_to_parent).collect();
            match to_beat {
                None => return write(planner, open, out).map(|()| Vec::new()),
                Some(bits) if input.is_beyond_tables(bits, planner.kernel) => return Ok(Vec::new()),
                Some(_) => (),
            }
            // Pieces may be cut again, which is slow to estimate.
            let estimated = if input.level.rivalled_depth > 0 { &open } else { &pieces };
            let sizes = estimated.iter().map(|piece| planner.estimate(piece)).collect();
            Ok(vec![offer(input, open, sizes)])
        })];
    }
    if input.origin == Origin::Stream || input.data.len() <= PROBE {
        return Vec::new();
    }
    offer_cut(planner, input, |kernel| changes(input.data, kernel)).into_iter().collect()
}

/// A bid to cut `input` at the places that `find` gives, if it may be cut and there are any.
pub(in crate::model) fn offer_cut<'a>(
    planner: &mut Planner,
    input: &'a Input,
    find: impl FnOnce(Kernel) -> Vec<usize>,
) -> Option<Bid<'a>> {
    let places =
        input.admits(PARTS).then(|| find(planner.kernel)).filter(|found| !found.is_empty())?;
    let bounds = [&[0], &places[..], &[input.data.len()]].concat();
    let part = |ends: &[usize]| input.child(PARTS, Origin::Stretch, &input.data[ends[0]..ends[1]]);
    let regions: Vec<_> = bounds.windows(2).map(part).collect();
    let sizes = regions.iter().map(|region| planner.estimate(region)).collect();
    Some(offer(input, regions, sizes))
}

/// A bid for `parts` of about these `sizes`. It gives up once those that are written leave it no hope.
fn offer<'a>(input: &'a Input, parts: Vec<Input<'a>>, sizes: Vec<Estimate>) -> Bid<'a> {
    Bid::to_beat(sizes.iter().copied().sum(), 0, move |planner, to_beat, out| {
        let start = out.len();
        out.push(PARTS);
        for (done, part) in parts.iter().enumerate() {
            let Estimate { bits, doubt } = sizes[done..].iter().copied().sum();
            let hope =
                8 * (out.len() - start) as u64 + bits.saturating_sub(input.terms().care * doubt);
            if to_beat.is_some_and(|best| hope > best) {
                out.truncate(start);
                break;
            }
            write_part(planner, part, out)?;
        }
        Ok(())
    })
}

/// The places in `piece` where one shape of element stops suiting its probes.
pub(super) fn changes(piece: &[u8], kernel: Kernel) -> Vec<usize> {
    let probe = piece.len().div_ceil(piece.len().div_ceil(PROBE)).next_multiple_of(8);
    let (mut places, mut shape) = (Vec::new(), None);
    for (at, data) in (0..).step_by(probe).zip(piece.chunks(probe)) {
        let guess = Guess::new(data, kernel);
        let (best, cost) = guess.best();
        let last = *shape.get_or_insert(best);
        if last != best && guess.cost(last) > cost + cost / GUESSING_ERROR {
            places.push(at);
            shape = Some(best);
        }
    }
    places
}

/// Appends a node for some consecutive `parts`.
pub(in crate::model) fn write(
    planner: &mut Planner,
    parts: Vec<Input>,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.push(PARTS);
    parts.iter().try_for_each(|part| write_part(planner, part, out))
}

fn write_part(planner: &mut Planner, part: &Input, out: &mut Vec<u8>) -> Result<()> {
    let entry = out.len();
    put_length(out, part.data.len());
    let child = out.len();
    planner.code(part, out)?;
    // A part that was cut again hands its entries to this node.
    if out[child] == node::first_byte(PARTS, Some(PARTS)) {
        out.drain(entry..=child);
    }
    Ok(())
}
