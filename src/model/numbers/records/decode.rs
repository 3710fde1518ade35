//! Reads a node.

use super::field::Field;
use super::{MOST_FIELDS, columns, offsets, size_of_record, tile_size, tiles};
use crate::entropy::bits::{ensure, take, take_length};
use crate::error::Result;
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let field_count = take_length(&mut reader.input)?;
    ensure((1..=MOST_FIELDS).contains(&field_count), "a record has no fields, or too many")?;
    let mut fields: Vec<Field> = Vec::new();
    for _ in 0..field_count {
        fields.push(Field::read(&mut reader.input, fields.last())?);
    }
    let (size, lead, kernel) =
        (size_of_record(&fields), take_length(&mut reader.input)?, reader.kernel);
    ensure(lead + size <= out.len(), "there is no room for a record")?;
    let (head, rest) = out.split_at_mut(lead);
    let count = rest.len() / size;
    let (records, tail) = rest.split_at_mut(count * size);
    head.copy_from_slice(take(&mut reader.input, head.len())?);
    tail.copy_from_slice(take(&mut reader.input, tail.len())?);

    if let [field] = fields[..]
        && field.is_plain()
    {
        return reader.child("field", None, records).map(|()| describe(reader, &fields));
    }
    let mut scratch = reader.budget.take(count * fields.iter().map(Field::width).sum::<usize>())?;
    let mut columns = columns(&fields, count, &mut scratch);
    for number in 0..fields.len() {
        let (earlier, own) = columns.split_at_mut(number);
        let guide =
            earlier.last().map(|guide| &**guide).filter(|guide| guide.len() == own[0].len());
        reader.child("field", guide, own[0])?;
    }
    for number in 1..fields.len() {
        let (earlier, own) = columns.split_at_mut(number);
        fields[number].add_share(earlier[number - 1], own[0], kernel);
    }
    for (first, tile) in tiles(&fields).zip(records.chunks_mut(tile_size(&fields))) {
        for ((field, at), column) in fields.iter().zip(offsets(&fields)).zip(&columns) {
            field.scatter(&column[first * field.width()..], size, &mut tile[at..], kernel);
        }
    }
    reader.budget.give_back(scratch);
    describe(reader, &fields);
    Ok(())
}

/// Tells of the fields, once they are decoded.
fn describe(reader: &mut Reader, fields: &[Field]) {
    let grid = reader.described_below("grid").map(|wide| format!("grid {wide}"));
    reader.describe(|| {
        let (size, count) = (size_of_record(fields), fields.len());
        let order = if fields.iter().any(|field| field.is_big_endian) { "big-endian " } else { "" };
        let records = format!("records of {size} bytes");
        if count == 1 {
            format!("{}{order}{size}-byte numbers", grid.map_or(String::new(), |grid| grid + ", "))
        } else if fields.iter().all(|field| field.size == size / count) {
            format!("{}, {count} {order}channels", grid.unwrap_or(records))
        } else {
            format!("{records}, {count} {order}fields")
        }
    });
}
