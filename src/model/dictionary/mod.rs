//! Lists each value of a column once, and numbers the lines by their places in the list.
//!
//! Numbers are listed in order of size, so that their places rise and fall as they do.

mod index;
mod recent;
#[cfg(test)]
mod tests;

use self::index::Index;
use self::recent::{FAR, Recent};
use super::lines::{self, Numeral, Text};
use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::entropy::bits::{ensure, put_length, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::{Method, Reader};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Input, Kind, Model, Numbers, Origin, Planner};

const DICTIONARY: u8 = 17;
/// How the lines' places are written: in one byte, in two, or by [`Recent`].
const NARROW: u8 = 0;
const WIDE: u8 = 1;
const RECENT: u8 = 2;
const MOST_ENTRIES: usize = u16::MAX as usize;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: DICTIONARY, name: "dictionary", decode }],
    effort: Effort::Keen,
    takes_long_blocks: false,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let count = if input.is_column { lines::count(input.data) } else { 0 };
    if count < FEWEST_LINES {
        return Vec::new();
    }
    let are_numbers = lines::are_numbers(&lines::sample(input.data));
    let sure = count / if are_numbers { LINES_PER_NUMBER } else { LINES_PER_WORD };
    let most = if input.terms().care > 1 { count - count / 8 } else { sure };
    let index = planner.kernel.vectorise(
        #[inline(always)]
        || Index::of(input.data, count, most.min(MOST_ENTRIES)),
    );
    let offer = |index: Index| {
        Bid::on_trust(true, move |planner, out| write(planner, input, index, are_numbers, out))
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
            Numeral::parse(&input.data[entries[place].clone()]).map(|number| number.order())
        });
        let mut ranks = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &place)| ranks[place] = rank);
        places.iter_mut().for_each(|place| *place = ranks[usize::from(*place)]);
        entries = order.iter().map(|&place| entries[place].clone()).collect();
    }
    let kind = if entries.len() <= 256 {
        NARROW
    } else if are_numbers {
        WIDE
    } else {
        RECENT
    };
    let mut list = Vec::new();
    entries.iter().for_each(|span| lines::append(&mut list, input.data, span.clone()));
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
        // A few values in long runs gain much from contexts, and take little time.
        let is_quick = entries.len() <= FEW_SYMBOLS && bytes.len() < SHORTEST_FOR_HURRIED_CONTEXTS;
        let mut child =
            input.child(DICTIONARY, Origin::Stream, &bytes).hurried(input.is_hurried && !is_quick);
        child.numbers = are_numbers.then(|| numbers(1));
        child.is_list = input.is_list;
        return planner.code(&child, out);
    }
    if kind == RECENT {
        let (mut recent, mut codes, mut far) =
            (Recent::new(entries.len()), vec![0; places.len()], 0);
        planner.kernel.vectorise(
            #[inline(always)]
            || {
                for (at, code) in codes.iter_mut().enumerate() {
                    (*code, places[far]) = (recent.code(places[at]), places[at]);
                    far += usize::from(*code == FAR);
                }
            },
        );
        places.truncate(far);
        let mut child = input.child(DICTIONARY, Origin::Stream, &codes);
        child.is_list = input.is_list && entries.len() < codes.len() / LINES_PER_LIST_ITEM;
        planner.code(&child, out)?;
    }
    let bytes: Vec<u8> = places.iter().flat_map(|place| place.to_le_bytes()).collect();
    planner.code(&input.numbers(DICTIONARY, &bytes, numbers(2)), out)
}

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let kind = take_byte(&mut reader.input)?;
    if kind > RECENT {
        return Err(Error::ReservedValue { field: "kind of dictionary", value: kind.into() });
    }
    let (count, length) = (take_length(&mut reader.input)?, take_length(&mut reader.input)?);
    ensure(count <= out.len() && length <= out.len(), "a dictionary is larger than its text")?;
    let mut scratch = reader.pool.take(length + GLANCE + 3 * count);
    let (list, rest) = scratch.split_at_mut(length + GLANCE);
    let (codes, wide) = rest[..3 * count].split_at_mut(count);
    reader.child("values", None, &mut list[..length])?;
    let spans = lines::spans(&list[..length]).take(MOST_ENTRIES + 1);
    let entries: Vec<_> = spans.map(|span| (span.start as u32, span.len() as u32 + 1)).collect();
    let listed = entries.last().map_or(0, |&(start, length)| (start + length) as usize);
    ensure(listed == length && entries.len() <= MOST_ENTRIES, "a dictionary's values are broken")?;
    reader.describe(|| match entries.len() {
        1 => "always the same".into(),
        count => format!("{count} different values"),
    });

    let (kernel, dictionary) = (reader.kernel, (&*list, &entries[..]));
    match kind {
        _ if entries.len() == 1 => expand((0..count).map(|_| 0), dictionary, out, kernel),
        NARROW => expand(
            reader.child_in_place("places", None, codes)?.iter().map(|&place| place.into()),
            dictionary,
            out,
            kernel,
        ),
        WIDE => expand(
            reader
                .child_in_place("places", None, wide)?
                .as_chunks()
                .0
                .iter()
                .map(|&place| u16::from_le_bytes(place)),
            dictionary,
            out,
            kernel,
        ),
        _ => {
            reader.child("codes", None, codes)?;
            let far = &mut wide[..2 * memchr::memchr_iter(FAR, codes).count()];
            let (far, mut taken, mut recent) = (
                reader.child_in_place("places", None, far)?.as_chunks().0,
                0,
                Recent::new(entries.len()),
            );
            let places = codes.iter().map(
                #[inline(always)]
                |&code| {
                    let place =
                        recent.place(code, u16::from_le_bytes(*far.get(taken).unwrap_or(&[0; 2])));
                    taken += usize::from(code == FAR);
                    place
                },
            );
            expand(places, dictionary, out, kernel)
        }
    }?;
    reader.pool.give_back(scratch);
    Ok(())
}

/// Fills `out` with the lines at these `places` among the `entries` of a `list`.
fn expand(
    places: impl Iterator<Item = u16>,
    (list, entries): (&[u8], &[(u32, u32)]),
    out: &mut [u8],
    kernel: Kernel,
) -> Result<()> {
    let is_whole = kernel.vectorise(
        #[inline(always)]
        || {
            let mut text = Text::new(out);
            for place in places {
                let &(start, length) = entries.get(usize::from(place))?;
                text.put(list, start as usize, length as usize)?;
            }
            Some(text.is_full())
        },
    );
    ensure(is_whole == Some(true), "a dictionary's lines do not match their text")
}
