//! Decides whether to bid, and writes the node.

use super::field::Field;
use super::layout::Layout;
use super::period::Periods;
use super::rows::Padded;
use super::{RECORDS, columns, offsets, period, rows, size_of_record, tile_size, tiles};
use crate::arch::Kernel;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::bytes::parts::{self, PARTS};
use crate::model::bytes::regions::{self, REGIONS, Region};
use crate::model::numbers::RECORDS_ERROR;
use crate::plan::{Bid, Estimate, Input, Kind, Numbers, Origin, Planner};
use crate::survey::Look;

/// What it adds to the time of each byte.
const RECORDS_TIME: u64 = 16;
/// The share by which a closer look at long rows may well beat the one before.
const LONG_ROWS_ERROR: u64 = 2;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.origin == Origin::Stream || input.length < period::SHORTEST_FOR_RECORDS {
        return Vec::new();
    }
    let (data, kernel) = (input.data, planner.kernel);
    let look = input.look(kernel);
    if look.has_lines() {
        return Vec::new();
    }
    let periods = Periods::of(data, kernel);
    if input.level.fields == 1 {
        let layout = periods.and_then(|periods| Layout::find_coarse(data, &periods, kernel));
        return layout.map(|layout| offer(input, layout)).into_iter().collect();
    }
    let (mut bids, mut has_rows) = (Vec::new(), false);
    if let Some(periods) = &periods {
        if let Some(layout) = Layout::find(data, periods, kernel) {
            has_rows = layout.row.is_some();
            let padded = offer_unpadded(planner, input, &layout);
            bids.extend([offer(input, layout)].into_iter().chain(padded));
        }
        bids.extend(parts::offer_cut(planner, input, |_| {
            period::changes(data, periods.size, kernel)
        }));
    }
    if !has_rows {
        let size = periods.map(|periods| periods.size).filter(|size| [2, 4, 8].contains(size));
        let stride = rows::unsmooth(data, size.unwrap_or(1), kernel);
        bids.extend(stride.map(|stride| offer_long(input, stride, kernel)));
    }
    bids
}

fn estimate(layout: &Layout) -> Estimate {
    Estimate { bits: layout.bits, doubt: layout.bits / RECORDS_ERROR }
}

fn offer<'a>(input: &'a Input, layout: Layout) -> Bid<'a> {
    Bid::to_write(estimate(&layout), RECORDS_TIME, move |planner, out| {
        write(planner, input, &layout, out)
    })
}

/// A bid for rows of so many bytes. A grid takes long to find, and the fields of a record longer, so
/// each is sought only if a quicker look shows that it might win.
fn offer_long<'a>(input: &'a Input, stride: usize, kernel: Kernel) -> Bid<'a> {
    let hopeful =
        move |bits| Estimate { bits: bits + (stride * 8) as u64, doubt: bits / LONG_ROWS_ERROR };
    let (own, above) = (
        input.sample_of(&input.data[stride..]),
        input.sample_of(&input.data[..input.length - stride]),
    );
    let changes =
        Vec::from_iter(own.iter().zip(&*above).map(|(own, above)| own.wrapping_sub(*above)));
    // Rows that differ by a constant leave a few values, and then nothing.
    let steps =
        changes.iter().zip(&changes[8..]).map(|(before, change)| change.wrapping_sub(*before));
    let bits = [Vec::from_iter(steps), changes]
        .map(|bytes| Look::at(&bytes, kernel).bits * input.length as u64 / bytes.len() as u64);
    Bid::new(hopeful(bits[0].min(bits[1])), RECORDS_TIME, move |_, _, _| {
        let Some(grid) = Layout::find_grid(input.data, stride, kernel) else {
            return Ok(Vec::new());
        };
        let fields = Bid::new(hopeful(grid.bits), RECORDS_TIME, move |_, _, _| {
            let layout = Layout::find_fields(input.data, stride, kernel);
            Ok(layout.map(|layout| offer(input, layout)).into_iter().collect())
        });
        let may_be_record = (period::LONGEST_PERIOD + 1..=rows::LONGEST_RECORD).contains(&stride)
            && input.length / stride >= period::FEWEST_RECORDS;
        Ok([offer(input, grid)].into_iter().chain(may_be_record.then_some(fields)).collect())
    })
}

/// A bid to take the padding out of rows of pixels, if it puts them out of step.
fn offer_unpadded<'a>(planner: &mut Planner, input: &'a Input, layout: &Layout) -> Option<Bid<'a>> {
    let size = size_of_record(&layout.fields);
    let row = layout.row.filter(|_| !size.is_power_of_two() && input.admits(PARTS))?;
    let Padded { first, stride, padding } = Padded::find(input.data, size, row, planner.kernel)?;
    let bounds =
        (first..input.length).step_by(stride).flat_map(|at| [at, input.length.min(at + padding)]);
    let regions = Region::in_turn([0].into_iter().chain(bounds).chain([input.length]));
    // In step, the same pixels can only do better.
    let size = Estimate { bits: layout.bits - layout.bits / RECORDS_ERROR, doubt: 0 };
    Some(Bid::to_write(size, RECORDS_TIME, move |planner, out| {
        let code = |planner: &mut Planner, group: &[u8], out: &mut Vec<u8>| {
            planner.code(&input.child(REGIONS, Origin::Stretch, group).without(PARTS), out)
        };
        regions::write(planner, input, &regions, code, out)
    }))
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
