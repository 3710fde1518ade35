//! Reads a dictionary. A parent may take its lines one by one, so that they are written only once.

use super::recent::{self, FAR};
use super::{MOST_ENTRIES, NARROW, RECENT, WIDE};
use crate::arch::baseline::GLANCE;
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::model::lines::{Span, Text, Values};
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
    let list = Values::in_order(list, first, reader.kernel);
    let entries = list.left();
    ensure(list.is_whole() && entries <= MOST_ENTRIES, "a dictionary's values are broken")?;
    reader.describe(|| match entries {
        1 => "always the same".into(),
        _ => format!("{entries} different values"),
    });
    let places =
        if entries == 1 { vec![0; count] } else { read_places(reader, kind, count, entries)? };
    Ok(list.at(places, length))
}

fn read_places(reader: &mut Reader, kind: u8, count: usize, entries: usize) -> Result<Vec<u16>> {
    let mut scratch = reader.pool.take(3 * count);
    let (codes, wide) = scratch[..3 * count].split_at_mut(count);
    let places = match kind {
        NARROW => reader
            .child_in_place("places", None, codes)?
            .iter()
            .map(|&place| place.into())
            .collect(),
        WIDE => {
            let wide = reader.child_in_place("places", None, wide)?;
            wide.as_chunks().0.iter().map(|&place| u16::from_le_bytes(place)).collect()
        }
        _ => {
            reader.child("codes", None, codes)?;
            let far = &mut wide[..2 * memchr::memchr_iter(FAR, codes).count()];
            recent::decode(
                entries,
                codes,
                reader.child_in_place("places", None, far)?.as_chunks().0,
            )
        }
    };
    reader.pool.give_back(scratch);
    Ok(places)
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut list = reader.pool.take(out.len() + GLANCE);
    let mut values = read(reader, out.len(), &mut Text::new(&mut list))?;
    let mut text = Text::new(out);
    // Lines that do not fit are left out, and show in the count of bytes.
    values.take(values.left(), |line| {
        _ = text.put::<GLANCE>(&list, Span { length: line.length + 1, ..line })
    });
    reader.pool.give_back(list);
    ensure(values.is_spent(), "a dictionary's lines do not match their text")
}
