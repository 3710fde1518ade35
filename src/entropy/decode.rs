//! Reads a stream, one segment at a time.

use super::bits::{BitReader, ensure, take, take_length};
use super::table_code::TableCode;
use super::{CARGO_ORDER, LANES_BITS, SEGMENT_ORDER, SEGMENT_UNIT, cargo_lanes};
use crate::arch::Kernel;
use crate::budget::{self, Budget};
use crate::error::{Error, Result};
use crate::histogram;
use crate::rans::{Decoder, Lanes};
use crate::symbols::PRECISION;

/// One frequency table of an archive, and the symbols that it coded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableUse {
    /// How often each byte value occurs in the table's segment.
    pub counts: [u64; 256],
    /// The frequencies, as the normaliser gave them.
    pub frequencies: [u32; 256],
    /// What they sum to: 4096, or above level 1 a lower power of two where that is cheaper.
    pub total: u32,
}

impl TableUse {
    /// The use of a table whose `frequencies` were scaled up from this `precision`.
    pub(crate) fn new(counts: [u64; 256], frequencies: [u32; 256], precision: u32) -> Self {
        let frequencies = frequencies.map(|frequency| frequency >> (PRECISION - precision));
        Self { counts, frequencies, total: 1 << precision }
    }
}

/// What a stream spends its bytes on.
#[derive(Default)]
pub(crate) struct Report {
    pub tables: Vec<TableUse>,
    pub table_bits: usize,
    /// The rANS stream, its states included.
    pub payload_bytes: usize,
    pub stored_bytes: usize,
    pub lanes: usize,
}

/// The rANS stream that the coded segments share.
struct Payload<'a> {
    decoder: Decoder<'a>,
    lanes: Lanes,
    size_at_most: usize,
    /// Which coded segment ends in the cargo, and with how many symbols.
    cargo: Option<(usize, usize)>,
}

impl<'a> Payload<'a> {
    /// Reads the fields before the rANS stream, and leaves `input` at its start.
    #[inline(always)]
    fn open(input: &mut &'a [u8], kernel: Kernel) -> Result<Option<Self>> {
        let mut fields = BitReader::new(input);
        let Some(log) = fields.get(LANES_BITS).checked_sub(1) else {
            *input = fields.finish()?;
            return Ok(None);
        };
        let lanes = Lanes::new(1 << log)
            .ok_or(Error::ReservedValue { field: "lane setting", value: log + 1 })?;
        let mut cargo = None;
        if fields.get_flag() {
            cargo =
                Some((fields.get_golomb(0)? as usize, fields.get_golomb(CARGO_ORDER)? as usize));
        }
        *input = fields.finish()?;
        Ok(Some(Self {
            decoder: Decoder::new(kernel, lanes, input)?,
            lanes,
            size_at_most: input.len(),
            cargo,
        }))
    }
}

/// Takes a stream from `input` and decodes it into `out`, whose consecutive parts have the given
/// lengths.
pub(crate) fn decode(
    input: &mut &[u8],
    parts: &[usize],
    out: &mut [u8],
    (kernel, budget): (Kernel, &mut Budget),
    mut report: Option<&mut Report>,
) -> Result<()> {
    let header_length = take_length(input)?;
    let mut header = BitReader::new(take(input, header_length)?);
    let mut payload = Payload::open(input, kernel)?;
    let mut table_code = TableCode::read_alphabet(&mut header)?;
    let (mut table_bits, mut stored_bytes) = (header.position(), 0);
    let (mut end, mut coded, mut carried, mut reported) = (0, 0, None, Vec::new());
    for &part in parts {
        let part_end = end + part;
        while end < part_end {
            let start = end;
            end = part_end;
            if header.get_flag() {
                let units = header.get_golomb(SEGMENT_ORDER)? as usize + 1;
                ensure(
                    units < (end - start).div_ceil(SEGMENT_UNIT),
                    "a segment runs past its part",
                )?;
                end = start + units * SEGMENT_UNIT;
            }
            let symbols = &mut out[start..end];
            if header.get_flag() {
                let before = header.position();
                let precision = table_code.read(&mut header, (kernel, budget))?;
                table_bits += header.position() - before;
                let table = &table_code.table;
                let payload = payload
                    .as_mut()
                    .ok_or(Error::Malformed { reason: "a coded segment has no rANS stream" })?;
                let in_cargo = payload.cargo.take_if(|cargo| cargo.0 == coded).map(|cargo| cargo.1);
                ensure(in_cargo <= Some(symbols.len()), "the cargo is longer than its segment")?;
                let kept = symbols.len() - in_cargo.unwrap_or(0);
                payload.decoder.decode(table, &mut symbols[..kept])?;
                if in_cargo.is_some() {
                    carried = Some((table.clone(), start + kept..end));
                }
                if report.is_some() {
                    budget::push(&mut reported, (start..end, table.frequencies(), precision))?;
                }
                coded += 1;
            } else if header.get_flag() {
                symbols.fill(header.get(8) as u8);
            } else {
                symbols.copy_from_slice(header.get_bytes(symbols.len())?);
                stored_bytes += symbols.len();
            }
        }
    }
    ensure(header.finish()?.is_empty(), "a stream's header is longer than its segments")?;

    if let Some(Payload { decoder, lanes, size_at_most, cargo }) = &mut payload {
        ensure(cargo.is_none(), "the cargo belongs to no segment")?;
        *input = match carried {
            None => decoder.finish_with_cargo(&mut [])?,
            Some((table, range)) => {
                let cargo = &mut [0; 512][..2 * lanes.count()];
                let rest = decoder.finish_with_cargo(cargo)?;
                let mut decoder = Decoder::new(kernel, cargo_lanes(), cargo)?;
                decoder.decode(&table, &mut out[range])?;
                decoder.finish()?;
                rest
            }
        };
        if let Some(report) = &mut report {
            (report.lanes, report.payload_bytes) = (lanes.count(), *size_at_most - input.len());
        }
    }
    if let Some(report) = report {
        (report.table_bits, report.stored_bytes) = (table_bits, stored_bytes);
        budget::reserve(&mut report.tables, reported.len())?;
        report.tables.extend(reported.into_iter().map(|(range, frequencies, precision)| {
            TableUse::new(histogram::count(&out[range], kernel), frequencies, precision)
        }));
    }
    Ok(())
}
