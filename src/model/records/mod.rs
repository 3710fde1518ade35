//! Splits records of one size into their fields, each an array of little-endian integers.
//!
//! A record may be a struct, a pixel, a moment of sound, or just one number.

mod cut;
mod field;
mod layout;
mod period;
#[cfg(test)]
mod tests;

use self::field::Field;
use self::layout::Layout;
use self::period::Periods;
use super::parts;
use crate::arch::Kernel;
use crate::entropy::bits::{ensure, put_length, take, take_length};
use crate::error::Result;
use crate::node::{Method, Reader};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Estimate, Input, Kind, Model, Numbers, Origin, Planner};

const RECORDS: u8 = 11;
const MOST_FIELDS: usize = 1024;
/// The bytes of records that are handled at a time, so that they stay in the first cache.
const TILE: usize = 16 << 10;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: RECORDS, name: "records", pace: 2, decode }],
    effort: Effort::Moderate,
    takes_long_blocks: false,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    // What a search leaves over is out of step.
    if input.origin == Origin::Stream || input.is_hurried {
        return Vec::new();
    }
    let (data, kernel) = (input.data, planner.kernel);
    let Some(periods) = Periods::of(data, kernel) else { return Vec::new() };
    let offer = |layout: Layout| {
        let size = Estimate { bits: layout.bits, doubt: layout.bits / RECORDS_ERROR };
        Bid::to_write(size, RECORDS_TIME, move |planner, out| write(planner, input, &layout, out))
    };
    if input.level.effort < Effort::Heavy {
        return Layout::find_coarse(data, &periods, kernel).map(offer).into_iter().collect();
    }
    if input.is_pressed() && periods.size > LONGEST_PRESSED_RECORD {
        return Vec::new();
    }
    let cut = parts::offer_cut(planner, input, |_| period::changes(data, periods.size, kernel));
    Layout::find(data, &periods, kernel).map(offer).into_iter().chain(cut).collect()
}

/// Says what records would make of each span of a block, for a model that must decide first.
#[derive(Default)]
pub(super) struct Forecast {
    /// For the last span that was priced: the size of its records, its density, and its bits.
    last: Option<(usize, u64, Option<u64>)>,
}

impl Forecast {
    /// About the bits of a span as long as the last, if it seems to be records. One is priced anew
    /// only if its records differ, or its `density` by any measure.
    pub fn bits(
        &mut self,
        span: &[u8],
        density: impl FnOnce() -> u64,
        kernel: Kernel,
    ) -> Option<u64> {
        let (periods, density) = (Periods::of(span, kernel)?, density());
        let alike = self.last.filter(|&(size, before, _)| {
            periods.agree_with(size) && density.abs_diff(before) <= before / DENSITY_SHARE
        });
        let rough = || (periods.size, density, Layout::rough_bits(span, periods.size, kernel));
        self.last.insert(alike.unwrap_or_else(rough)).2
    }
}

fn write(planner: &mut Planner, input: &Input, layout: &Layout, out: &mut Vec<u8>) -> Result<()> {
    let (fields, kernel) = (&layout.fields[..], planner.kernel);
    let (head, rest) = input.data.split_at(layout.lead);
    let count = rest.len() / size_of_record(fields);
    let (records, tail) = rest.split_at(count * size_of_record(fields));
    out.push(RECORDS);
    put_length(out, fields.len());
    fields.iter().for_each(|field| field.write(out));
    put_length(out, head.len());
    out.extend([head, tail].concat());

    let shape =
        |field: &Field| Numbers { width: field.width(), row: layout.row, kind: Kind::Unknown };
    if let [field] = fields
        && field.is_plain()
    {
        return planner.code(&input.numbers(RECORDS, records, shape(field)), out);
    }
    let mut scratch = planner.pool.take(count * fields.iter().map(Field::width).sum::<usize>());
    let mut columns = columns(fields, count, &mut scratch);
    for (first, tile) in tiles(fields).zip(records.chunks(tile_size(fields))) {
        for ((field, at), column) in fields.iter().zip(offsets(fields)).zip(&mut columns) {
            field.gather(
                &tile[at..],
                size_of_record(fields),
                &mut column[first * field.width()..],
                kernel,
            );
        }
    }
    for number in (1..fields.len()).rev() {
        let (earlier, own) = columns.split_at_mut(number);
        fields[number].subtract_share(earlier[number - 1], own[0], kernel);
    }
    let mut before: &[u8] = &[];
    for (field, column) in fields.iter().zip(&columns) {
        let guide = Some(before).filter(|guide| guide.len() == column.len());
        planner.code(&input.numbers(RECORDS, column, shape(field)).guided(guide), out)?;
        before = column;
    }
    planner.pool.give_back(scratch);
    Ok(())
}

fn size_of_record(fields: &[Field]) -> usize {
    fields.iter().map(|field| field.size).sum()
}

/// Where each field starts in a record.
fn offsets(fields: &[Field]) -> impl Iterator<Item = usize> {
    fields.iter().scan(0, |end, field| Some(std::mem::replace(end, *end + field.size)))
}

fn tile_size(fields: &[Field]) -> usize {
    TILE.next_multiple_of(size_of_record(fields))
}

/// The first record of each tile.
fn tiles(fields: &[Field]) -> impl Iterator<Item = usize> {
    (0..).step_by(tile_size(fields) / size_of_record(fields))
}

/// Room for `count` numbers of each field.
fn columns<'s>(fields: &[Field], count: usize, mut scratch: &'s mut [u8]) -> Vec<&'s mut [u8]> {
    fields.iter().filter_map(|field| scratch.split_off_mut(..count * field.width())).collect()
}

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
