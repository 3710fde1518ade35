//! Reads a node.

use super::{MOST_ENTRIES, place_width};
use crate::entropy::bits::{ensure, take, take_byte, take_length};
use crate::error::Result;
use crate::model::numbers::{Number, by_width};
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (shape, entries) = (take_byte(&mut reader.input)?, take_length(&mut reader.input)?);
    let (width, lead) = (1 << (shape & 3), usize::from(shape >> 2));
    let count = out.len().saturating_sub(lead) / width;
    ensure(
        lead < width && (1..=count.min(MOST_ENTRIES)).contains(&entries),
        "a palette does not fit its numbers",
    )?;
    reader.describe(|| format!("{entries} different {width}-byte numbers"));
    let (head, rest) = out.split_at_mut(lead);
    let (numbers, tail) = rest.split_at_mut(count * width);
    head.copy_from_slice(take(&mut reader.input, head.len())?);
    tail.copy_from_slice(take(&mut reader.input, tail.len())?);

    let (listed, length) = (entries * width, count * place_width(entries));
    let mut scratch = reader.budget.take(listed + length)?;
    let (list, places) = scratch[..listed + length].split_at_mut(listed);
    let list = reader.child_in_place("values", None, list)?;
    let places = reader.child_in_place("places", None, places)?;
    let are_listed = by_width!(width, look_up(list, places, numbers));
    reader.budget.give_back(scratch);
    ensure(are_listed.is_some(), "a place lies outside its palette")
}

fn look_up<N: Number>(list: &[u8], places: &[u8], out: &mut [u8]) -> Option<()> {
    let (list, mut out) = (N::view(list), N::view_mut(out).iter_mut());
    let mut put =
        |place: usize| out.next().zip(list.get(place)).map(|(out, &number)| *out = number);
    match place_width(list.len()) {
        1 => places.iter().try_for_each(|&place| put(place.into())),
        _ => {
            places.as_chunks().0.iter().try_for_each(|&place| put(u16::from_le_bytes(place).into()))
        }
    }
}
