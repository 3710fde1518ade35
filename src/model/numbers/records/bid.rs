//! Decides whether to bid, and writes the node.

use super::field::Field;
use super::layout::Layout;
use super::period::Periods;
use super::{RECORDS, columns, offsets, period, size_of_record, tile_size, tiles};
use crate::arch::Kernel;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::bytes::parts;
use crate::model::numbers::RECORDS_ERROR;
use crate::plan::{Bid, Estimate, Input, Kind, Numbers, Origin, Planner};

/// What it adds to the time of each byte.
const RECORDS_TIME: u64 = 16;
/// Spans whose trials differ by more than this share hold different numbers.
const DENSITY_SHARE: u64 = 4;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.origin == Origin::Stream {
        return Vec::new();
    }
    let (data, kernel) = (input.data, planner.kernel);
    let Some(periods) = Periods::of(data, kernel) else { return Vec::new() };
    let offer = |layout: Layout| {
        let size = Estimate { bits: layout.bits, doubt: layout.bits / RECORDS_ERROR };
        Bid::to_write(size, RECORDS_TIME, move |planner, out| write(planner, input, &layout, out))
    };
    if input.level.fields == 1 {
        return Layout::find_coarse(data, &periods, kernel).map(offer).into_iter().collect();
    }
    let cut = parts::offer_cut(planner, input, |_| period::changes(data, periods.size, kernel));
    Layout::find(data, &periods, kernel).map(offer).into_iter().chain(cut).collect()
}

/// The likeliest size of a record in `data`, if it seems to be records.
pub(in crate::model) fn size(data: &[u8], kernel: Kernel) -> Option<usize> {
    Periods::of(data, kernel).map(|periods| periods.size)
}

/// Says what records would make of each span of a block, for a model that must decide first.
#[derive(Default)]
pub(in crate::model) struct Forecast {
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

pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    layout: &Layout,
    out: &mut Vec<u8>,
) -> Result<()> {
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
