//! Takes each symbol of a node with bases in the context that the bytes so far give it.

use super::{BASES, Literal, Past, length_context};
use crate::entropy::bits::{BitReader, ensure, take_length};
use crate::error::{Error, Result};
use crate::model::bytes::contexts::Dealt;
use crate::model::repeats::matches::SHORTEST;
use crate::model::repeats::matches::code::{Recent, ensure_spent, read_length};
use crate::model::repeats::matches::copy::copy_match;
use crate::model::repeats::matches::decode::Header;
use crate::node::Reader;

pub fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let header = Header::<BASES>::read(&mut reader.input, out.len())?;
    let (count, [literals, differences @ ..]) = (header.count, header.literals);
    let runs = take_length(&mut reader.input)?;
    ensure(runs <= count, "there are more runs of literals than matches")?;
    header.describe(reader);

    let codes =
        [("literal runs", count), ("bases", runs), ("offsets", count), ("match lengths", count)];
    let differences = differences.map(|count| ("differences", count));
    let streams = codes.into_iter().chain(differences).chain([("literals", literals)]);
    let mut streams = streams
        .map(|(role, length)| Dealt::child(reader, role, length))
        .collect::<Result<Vec<_>>>()?;
    reader.kernel.vectorise(
        #[inline(always)]
        || copy(&header, streams.first_chunk_mut().expect("all were read"), out),
    )?;
    streams.into_iter().rev().try_for_each(|stream| stream.finish(reader.budget))
}

#[inline(always)]
fn copy(header: &Header<BASES>, streams: &mut [Dealt; 4 + BASES], out: &mut [u8]) -> Result<()> {
    let [runs, bases, offsets, lengths, literals @ ..] = streams;
    let (mut length_bits, mut offset_bits) =
        (BitReader::new(header.length_bits), BitReader::new(header.offset_bits));
    let (starts, mut recent, mut past, mut start) =
        (header.code.starts(), Recent::default(), Past::default(), 0);
    for _ in 0..header.count {
        let run = read_length(runs.next(past.run_context(start)), &mut length_bits)?;
        let base = if run > 0 { bases.next(past.base_context(start, run)) } else { 0 };
        if usize::from(base) >= BASES {
            return Err(Error::ReservedValue { field: "base of literals", value: base.into() });
        }
        let at = start + run;
        let known = out
            .get_mut(..at)
            .ok_or(Error::Malformed { reason: "a run of literals goes past the end" })?;
        fill(known, start, base.into(), recent, literals);

        let code = offsets.next(past.offset_context(at, run, base));
        let (least, extra_bits) = starts[usize::from(code)];
        let offset =
            recent.promote(code.into(), least + (offset_bits.get(extra_bits) << header.code.low));
        let length =
            read_length(lengths.next(length_context(at, run, code, offset)), &mut length_bits)?
                + SHORTEST;
        copy_match(out, at, offset as usize, length)?;
        (past, start) = (Past::new(run, base, code, length), at + length);
    }
    fill(out, start, 0, recent, literals);
    ensure_spent(header.offset_bits, offset_bits.position())?;
    ensure_spent(header.length_bits, length_bits.position())
}

/// Fills `out` from `start` with a run. The stream without a base is the last of the `literals`.
#[inline(always)]
fn fill(out: &mut [u8], start: usize, base: usize, recent: Recent, literals: &mut [Dealt; BASES]) {
    let (stream, run) = (&mut literals[(base + BASES - 1) % BASES], out.len() - start);
    if base == 0 && stream.fill_without_contexts(&mut out[start..]) {
        return;
    }
    for at in start..out.len() {
        let literal = Literal { data: out, at, place: at - start, latest: recent.0[0] as usize };
        out[at] = stream.next(literal.context(base, run)).wrapping_add(literal.base(base));
    }
}
