//! Decides whether to bid, and writes the node.

use super::index::Index;
use super::{DICTIONARY, MOST_ENTRIES, NARROW, RECENT, WIDE, recent};
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::text::FEWEST_LINES;
use crate::model::text::lines::{self, Numeral};
use crate::plan::{Bid, Input, Kind, Numbers, Origin, Planner};

/// A dictionary pays if it holds at most one line in so many: of words, and of numbers.
const LINES_PER_WORD: usize = 2;
const LINES_PER_NUMBER: usize = 8;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let count = if input.is_column { lines::count(input.data) } else { 0 };
    if count < FEWEST_LINES {
        return Vec::new();
    }
    let are_numbers = lines::are_numbers(&lines::sample(input.data));
    let most = count / if are_numbers { LINES_PER_NUMBER } else { LINES_PER_WORD };
    let index = Index::of(input.data, count, most.min(MOST_ENTRIES), planner.kernel);
    let offer = |index: Index| {
        Bid::unmeasured(move |planner, out| write(planner, input, index, are_numbers, out))
    };
    index.map(offer).into_iter().collect()
}

fn write(
    planner: &mut Planner,
    input: &Input,
    index: Index,
    are_numbers: bool,
    out: &mut Vec<u8>,
) -> Result<()> {
    let Index { mut entries, mut places } = index;
    if are_numbers {
        let mut order: Vec<_> = (0..entries.len()).collect();
        order.sort_by_cached_key(|&place| {
            Numeral::parse(&input.data[entries[place].range()]).map(|number| number.order())
        });
        let mut ranks = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &place)| ranks[place] = rank);
        places.iter_mut().for_each(|place| *place = ranks[usize::from(*place)]);
        entries = order.iter().map(|&place| entries[place]).collect();
    }
    let kind = if entries.len() <= 256 {
        NARROW
    } else if are_numbers {
        WIDE
    } else {
        RECENT
    };
    let mut list = Vec::new();
    entries.iter().for_each(|span| lines::append(&mut list, input.data, span.range()));
    // The room for the list, and for each entry and line its start, its successor and its place.
    planner
        .spent
        .add(Cost { steps: 0, bytes: input.length + 8 * entries.len() + 2 * places.len() });
    out.extend([DICTIONARY, kind]);
    put_length(out, places.len());
    put_length(out, list.len());
    planner.code(&input.column(DICTIONARY, &list).without(DICTIONARY), out)?;
    if entries.len() == 1 {
        return Ok(());
    }
    let numbers = |width| Numbers { width, row: None, kind: Kind::Integers };
    if kind == NARROW {
        let bytes: Vec<u8> = places.iter().map(|&place| place as u8).collect();
        drop(places);
        let mut child = input.child(DICTIONARY, Origin::Stream, &bytes);
        child.numbers = are_numbers.then(|| numbers(1));
        return planner.code(&child, out);
    }
    if kind == RECENT {
        let codes = recent::encode(entries.len(), &mut places);
        planner.code(&input.child(DICTIONARY, Origin::Stream, &codes), out)?;
    }
    let bytes: Vec<u8> = places.iter().flat_map(|place| place.to_le_bytes()).collect();
    planner.code(&input.numbers(DICTIONARY, &bytes, numbers(2)), out)
}
