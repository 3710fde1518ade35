//! Decides whether to bid, and writes the node.

use std::borrow::Cow;

use super::{MOST_GROUPS, REGION_STEPS, REGIONS, Region, groups};
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::plan::{Bid, Input, Kind, Numbers, Origin, Planner};

/// Up to this length, what each group spends on its own tables may undo the gain.
const LONGEST_IN_DOUBT: usize = 256 << 10;

/// The bid for a short block, which the other models may still beat.
pub fn bid_if_short<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.length <= LONGEST_IN_DOUBT { bid(planner, input) } else { Vec::new() }
}

/// The bid for a long block. It needs no rival, as regions that share repeats are in one group.
pub fn bid_if_long<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.length > LONGEST_IN_DOUBT { bid(planner, input) } else { Vec::new() }
}

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.origin != Origin::Block || input.depth > 0 {
        return Vec::new();
    }
    let offer = |regions: Vec<Region>| {
        Bid::unmeasured(move |planner, out| {
            write(
                planner,
                input,
                &regions,
                |planner, group, out| planner.code(&input.afresh(REGIONS, group), out),
                out,
            )
        })
    };
    groups::find(planner, input).map(offer).into_iter().collect()
}

/// Appends a node for the `regions` that make up `input`, and has `code` append each group's bytes.
pub(in crate::model) fn write(
    planner: &mut Planner,
    input: &Input,
    regions: &[Region],
    mut code: impl FnMut(&mut Planner, &[u8], &mut Vec<u8>) -> Result<()>,
    out: &mut Vec<u8>,
) -> Result<()> {
    if input.must_be_cut() {
        planner.make_room(out);
    }
    planner.spent.add(Cost { steps: REGION_STEPS * regions.len() as u64, bytes: 0 });
    out.push(REGIONS);
    put_length(out, regions.len());
    let groups = Vec::from_iter(regions.iter().map(|region| region.group));
    planner.code(&input.child(REGIONS, Origin::Stream, &groups), out)?;
    let lengths = Vec::from_iter(regions.iter().flat_map(|it| (it.length as u32).to_le_bytes()));
    let numbers = Numbers { width: 4, row: None, kind: Kind::Integers };
    planner.code(&input.numbers(REGIONS, &lengths, numbers), out)?;

    let (mut members, mut rest) = (vec![Vec::new(); MOST_GROUPS], input.data);
    for region in regions {
        members[usize::from(region.group)].extend(rest.split_off(..region.length));
    }
    for members in members.into_iter().filter(|members| !members.is_empty()) {
        let bytes =
            if let [only] = members[..] { Cow::from(only) } else { members.concat().into() };
        code(planner, &bytes, out)?;
    }
    Ok(())
}
