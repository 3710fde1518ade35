//! Reads a dictionary. A parent may take its lines one by one, so that they are written only once.

use super::recent::{self, FAR};
use super::{MOST_ENTRIES, NARROW, RECENT, WIDE};
use crate::arch::baseline::GLANCE;
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::model::text::lines::{self, END, Order, Span, Text, Values};
use crate::node::Reader;

/// Reads a node of `length` bytes, and appends its list to the `store`, which has room for as many.
pub fn read(reader: &mut Reader, length: usize, store: &mut Text) -> Result<Values> {
    let kind = take_byte(&mut reader.input)?;
    if kind > RECENT {
        return Err(Error::ReservedValue { field: "kind of dictionary", value: kind.into() });
    }
    let (count, listed) = (take_length(&mut reader.input)?, take_length(&mut reader.input)?);
    ensure(count <= length && listed <= length, "a dictionary is larger than its text")?;
    let (first, list) = (store.end, store.grow(listed));
    reader.child("values", None, list)?;
    let (entries, is_whole) = (lines::count(list), list.last().is_none_or(|&last| last == END));
    ensure(is_whole && entries <= MOST_ENTRIES, "a dictionary's values are broken")?;
    let starts = Values::list(list, entries, first, reader)?;
    reader.describe(|| match entries {
        1 => "always the same".into(),
        _ => format!("{entries} different values"),
    });
    Ok(Values::listed(starts, read_places(reader, kind, count, entries)?, count, length))
}

fn read_places(reader: &mut Reader, kind: u8, count: usize, entries: usize) -> Result<Order> {
    if entries == 1 || kind == NARROW {
        let mut places = reader.budget.zeroed(count)?;
        if entries != 1 {
            reader.child("places", None, &mut places)?;
        }
        return Ok(Order::Narrow(places));
    }
    let mut places: Vec<u16> = reader.budget.zeroed(count)?;
    if kind == WIDE {
        reader.child("places", None, bytemuck::cast_slice_mut(&mut places))?;
        places.iter_mut().for_each(|place| *place = u16::from_le(*place));
        return Ok(Order::Wide(places));
    }
    let mut codes = reader.budget.take(count)?;
    reader.child("codes", None, &mut codes[..count])?;
    let length = 2 * memchr::memchr_iter(FAR, &codes[..count]).count();
    let mut room = reader.budget.take(length)?;
    let far = reader.child_in_place("places", None, &mut room[..length])?.as_chunks().0;
    let table = reader.budget.zeroed(entries.next_power_of_two())?;
    recent::decode(table, &codes[..count], far, &mut places);
    reader.budget.give_back(room);
    reader.budget.give_back(codes);
    Ok(Order::Wide(places))
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut list = reader.budget.take(out.len() + GLANCE)?;
    let mut values = read(reader, out.len(), &mut Text::new(&mut list))?;
    let mut text = Text::new(out);
    // Lines that do not fit are left out, and show in the count of bytes.
    let is_taken = values.take(values.left(), &list, |line| {
        _ = text.put::<GLANCE>(&list, Span { length: line.length + 1, ..line })
    });
    reader.budget.give_back(list);
    ensure(is_taken.is_some() && values.is_spent(), "a dictionary's lines do not match their text")
}
