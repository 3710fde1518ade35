//! Tells from the values that recur in a sample how many there are in all, and writes the node.

use super::{MOST_ENTRIES, PALETTE, place_width};
use crate::entropy::bits::put_length;
use crate::entropy::cost::{FRACTION, log2};
use crate::error::Result;
use crate::model::numbers::planes::{Guess, Shape, Transform};
use crate::model::numbers::{self, NUMBERS_OVERHEAD, Number, by_width};
use crate::plan::{Bid, Estimate, Input, Kind, Numbers, Origin, Planner};

/// What it adds to the time of each byte.
const PALETTE_TIME: u64 = 16;
/// A shorter sample has too few numbers for any to recur.
const SHORTEST_FOR_PALETTE: usize = 4 << 10;
/// The share by which the count of values, and so the size, may well be less.
const PALETTE_ERROR: u64 = 16;
/// If values are not equally likely and this share are seen once, there is no telling how many there are.
const UNEVEN_SHARE: usize = 16;
/// Numbers that crowd more slots than this were made to, and would take quadratic time.
const MOST_PROBES: usize = 64;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let shapes = match input.numbers {
        _ if input.data.len() < SHORTEST_FOR_PALETTE => return Vec::new(),
        // Planes and their contexts do as well on narrower numbers.
        Some(Numbers { width: width @ 4.., kind: Kind::Unknown, .. }) => {
            vec![Shape { width, ..Shape::PLAIN }]
        }
        None if input.origin != Origin::Stream && !input.look(planner.kernel).is_text() => {
            let guess = Guess::new(input.sample(), planner.kernel);
            Vec::from([4, 8].map(|width| guess.shape(width, Transform::None)))
        }
        _ => return Vec::new(),
    };
    let sizes = shapes.into_iter().filter_map(|shape| Some((forecast(input, shape)?, shape)));
    let offer = |((bits, entries), shape): ((u64, usize), Shape)| {
        let size = Estimate { bits, doubt: bits / PALETTE_ERROR };
        // With twice as many values, the forecast says nothing.
        let most = (2 * entries).min(shape.elements(input.length) / 2);
        Bid::to_write(size, PALETTE_TIME, move |planner, out| {
            write(planner, input, shape, most, out)
        })
    };
    sizes.min_by_key(|best| best.0).map(offer).into_iter().collect()
}

/// About the bits of the node and its entries, if the values are few enough for one.
fn forecast(input: &Input, shape: Shape) -> Option<(u64, usize)> {
    let (list, places) = by_width!(shape.width, index(&input.sample()[shape.lead..]))?;
    let mut counts = vec![0_u32; list.len()];
    places.iter().for_each(|&place| counts[usize::from(place)] += 1);
    let seen = |times: u32| counts.iter().filter(|&&count| count == times).count();
    // Chao's estimate: the fewer values were seen twice, the more were not seen at all.
    let (once, twice, count) = (seen(1), seen(2), shape.elements(input.length));
    let most = once * (count / places.len() - 1);
    // That holds if the rare values are about equally likely. If not, far more are seen three times.
    let are_even = seen(3) <= 2 * twice * twice / once.max(1) + 2;
    if !are_even && once > places.len() / UNEVEN_SHARE {
        return None;
    }
    let unseen = if are_even { most.min(once * once / (2 * twice + 1)) } else { most / 2 };
    let entries =
        Some(list.len() + unseen).filter(|&entries| entries <= MOST_ENTRIES.min(count / 2))?;
    // The rare values share what the common ones leave.
    let (rare, cost) =
        ((once + 2 * twice) as u32, |count: u32| log2(places.len() as u32) - log2(count));
    let rare_cost = cost(rare.max(1)) + log2((once + twice + unseen).max(1) as u32);
    let common = counts.iter().filter(|&&count| count > 2).map(|&count| (count, cost(count)));
    let bits: u64 = common
        .chain([(rare, rare_cost)])
        .map(|(count, cost)| u64::from(count) * u64::from(cost))
        .sum();
    // In order, an entry costs only its distance from the last.
    let listed = entries as u64 * (8 * shape.width as u64 - u64::from(entries.ilog2()));
    let placed = (bits >> FRACTION) * count as u64 / places.len() as u64;
    Some((placed + listed + 2 * NUMBERS_OVERHEAD, entries))
}

/// The different numbers in `data`, and the place of each among those, unless they are too many.
fn index<N: Number>(data: &[u8]) -> Option<(Vec<i64>, Vec<u16>)> {
    let numbers = N::view(data);
    let log = (4 * numbers.len().min(MOST_ENTRIES)).next_power_of_two().ilog2();
    let (mut slots, mut list) = (vec![0_u16; 1 << log], Vec::new());
    let mut places = Vec::with_capacity(numbers.len());
    for number in numbers.iter().map(|&bytes| N::load(bytes).into()) {
        let hash = (number ^ number >> 32) as u64;
        let first = (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - log)) as usize;
        // A slot holds a place plus one, so that 0 is free.
        let fits = |&slot: &usize| slots[slot] == 0 || list[usize::from(slots[slot]) - 1] == number;
        let slot = (first..first + MOST_PROBES).map(|slot| slot % (1 << log)).find(fits)?;
        if slots[slot] == 0 {
            list.push(number);
            slots[slot] = list.len().try_into().ok()?;
        }
        places.push(slots[slot] - 1);
    }
    Some((list, places))
}

/// Appends the node, unless there prove to be over the `most` values.
pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    shape: Shape,
    most: usize,
    out: &mut Vec<u8>,
) -> Result<()> {
    let Shape { width, lead, .. } = shape;
    let found = by_width!(width, index(&input.data[lead..]));
    let Some((list, places)) = found.filter(|(list, _)| list.len() <= most) else { return Ok(()) };
    // Floats below zero grow the other way.
    let mut order = Vec::from_iter(0..list.len());
    order.sort_unstable_by_key(|&place| list[place] ^ (list[place] >> 63 & i64::MAX));
    let mut ranks = vec![0_u16; list.len()];
    (0..).zip(&order).for_each(|(rank, &place)| ranks[place] = rank);
    out.extend([PALETTE, numbers::width_byte(width, lead as u32)]);
    put_length(out, list.len());
    out.extend([&input.data[..lead], &input.data[lead + places.len() * width..]].concat());

    let values = order.iter().flat_map(|&place| list[place].to_le_bytes().into_iter().take(width));
    let places = places.iter().map(|&place| ranks[usize::from(place)]);
    let places = match place_width(list.len()) {
        1 => Vec::from_iter(places.map(|place| place as u8)),
        _ => places.flat_map(u16::to_le_bytes).collect(),
    };
    let (row, kind) = (input.numbers.and_then(|numbers| numbers.row), Kind::Integers);
    let shapes =
        [Numbers { width, row: None, kind }, Numbers { width: place_width(list.len()), row, kind }];
    planner.code(&input.numbers(PALETTE, &Vec::from_iter(values), shapes[0]), out)?;
    planner.code(&input.numbers(PALETTE, &places, shapes[1]), out)
}
