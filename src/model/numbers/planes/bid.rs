//! Offers the shapes that a guess favours.

use super::guess::seems_numeric;
use super::{Guess, LONGEST_UNGUESSED, PLANES, Shape, Transform};
use crate::error::Result;
use crate::plan::tuning::LONGEST_SMALL_BLOCK;
use crate::plan::{Bid, Input, Kind, Models, Origin, Planner};

/// What it adds to the time of each byte.
const PLANES_TIME: u64 = 1;
/// Shorter data cannot repay a table for each plane.
const SHORTEST_FOR_PLANES: usize = 256;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let is_field =
        input.numbers.is_some_and(|numbers| numbers.width > 1 && numbers.kind != Kind::Errors);
    if input.origin == Origin::Stream && !is_field || input.data.len() < SHORTEST_FOR_PLANES {
        return Vec::new();
    }
    // The dearer time is, the longer the bytes must be to repay a guess, but all long ones get one.
    let unguessed = (LONGEST_UNGUESSED * input.terms().price as usize).min(LONGEST_SMALL_BLOCK);
    if input.length <= unguessed && !seems_numeric(input.sample(), planner.kernel) {
        return Vec::new();
    }
    let guess = Guess::new(input.sample(), planner.kernel);
    let mut shapes = vec![guess.best().0];
    // The guess saw one table for each plane, and contexts can gain more than deltas did.
    if input.allows(Models::CONTEXTS) && shapes[0].transform == Transform::Delta {
        shapes.push(Shape { transform: Transform::None, ..shapes[0] });
    }
    shapes.retain(|&shape| shape != Shape::PLAIN);
    let offer = |shape: Shape| {
        let planes = shape.split_sample(input.sample(), planner.kernel);
        let size = guided(&planes, shape)
            .map(|(plane, guide)| {
                planner.estimate(&input.trial(PLANES, Origin::Stream, plane).guided(guide))
            })
            .sum();
        Bid::to_write(size, PLANES_TIME, move |planner, out| write(planner, input, shape, out))
    };
    shapes.into_iter().map(offer).collect()
}

fn write(planner: &mut Planner, input: &Input, shape: Shape, out: &mut Vec<u8>) -> Result<()> {
    let length = shape.elements(input.data.len()) * shape.width;
    let mut planes = planner.pool.take(length);
    shape.write_header(input.data, out);
    shape.split(input.data, &mut planes, planner.kernel);
    for (plane, guide) in guided(&planes[..length], shape) {
        planner.code(&input.child(PLANES, Origin::Stream, plane).guided(guide), out)?;
    }
    planner.pool.give_back(planes);
    Ok(())
}

/// Each plane, with the one before as its guide.
fn guided(planes: &[u8], shape: Shape) -> impl Iterator<Item = (&[u8], Option<&[u8]>)> {
    let planes = planes.chunks(planes.len() / shape.width);
    planes.clone().zip(std::iter::once(None).chain(planes.map(Some)))
}
