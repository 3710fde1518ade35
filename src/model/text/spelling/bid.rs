//! Decides whether to bid, and writes the node.

use super::{BATCH, BIG_ENDIAN, HAS_LEAD, LINE_ENDS, UTF_16, swap_ends};
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::text::fields;
use crate::model::text::lines::END;
use crate::plan::{Bid, Input, Origin, Planner, middle};
use crate::survey::Look;

/// Shorter text cannot repay a node.
const SHORTEST_RESPELT: usize = 64;
/// What may end the lines of text that has no line feed, the likeliest first.
const OTHER_ENDS: [u8; 2] = [b'\r', 0x1E];
/// Lines that are worth finding average so many bytes.
const LINE_LENGTHS: std::ops::Range<usize> = 4..4 << 10;
/// Only a table gains from other ends, and so many bytes show one.
const TRIED_STRETCH: usize = 32 << 10;
/// UTF-16 has a zero in so many bytes at least, for its spaces, and a control in so many units at most.
const ZERO_SHARE: usize = 64;
const CONTROL_SHARE: usize = 128;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.origin != Origin::Block || input.length < SHORTEST_RESPELT {
        return Vec::new();
    }
    // Nothing is lost to the other models, as all of them see the result.
    let look = input.look(planner.kernel);
    if let Some(flags) = utf_16_flags(input.sample(), look) {
        return vec![Bid::unmeasured(move |planner, out| write_utf_16(planner, input, flags, out))];
    }
    let offer =
        |end| Bid::unmeasured(move |planner, out| write_line_ends(planner, input, end, out));
    let is_table = |&end: &u8| {
        let mut stretch = middle(input.data, TRIED_STRETCH).to_vec();
        swap_ends(&mut stretch, end);
        fields::shape(&stretch, planner.kernel).is_some()
    };
    other_end(look).filter(is_table).map(offer).into_iter().collect()
}

fn other_end(look: &Look) -> Option<u8> {
    let count = |byte: u8| look.counts[usize::from(byte)] as usize;
    let ends_lines =
        |&end: &u8| count(end) > 0 && LINE_LENGTHS.contains(&(look.length / count(end)));
    OTHER_ENDS
        .into_iter()
        .find(ends_lines)
        .filter(|&end| !ends_lines(&END) && look.is_text_with_separators(end))
}

pub(super) fn write_line_ends(
    planner: &mut Planner,
    input: &Input,
    end: u8,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut text = input.data.to_vec();
    swap_ends(&mut text, end);
    out.extend([LINE_ENDS, end]);
    planner.code(&input.afresh(LINE_ENDS, &text), out)
}

fn units(bytes: &[u8], flags: u8) -> impl Iterator<Item = u16> {
    let pairs = bytes[usize::from(flags & HAS_LEAD != 0)..].as_chunks().0.iter();
    pairs.map(move |&pair| unit(pair, flags))
}

#[inline(always)]
fn unit(pair: [u8; 2], flags: u8) -> u16 {
    if flags & BIG_ENDIAN != 0 { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}

/// The way to read a `sample` as UTF-16, if that gives text that is no longer in UTF-8.
fn utf_16_flags(sample: &[u8], look: &Look) -> Option<u8> {
    if !(look.length / ZERO_SHARE..=look.length * 17 / 32).contains(&(look.counts[0] as usize)) {
        return None;
    }
    let count = sample.len() / 2;
    let ascii_units = |flags: u8| {
        let (mut controls, mut ends, mut spaces, mut ascii, mut long) = (0, 0, 0, 0, 0);
        for unit in units(sample, flags) {
            controls += usize::from(unit < 9 || (14..32).contains(&unit));
            if controls > count / CONTROL_SHARE {
                return None;
            }
            ends += usize::from(unit == 10 || unit == 13);
            spaces += usize::from(unit == 32);
            (ascii, long) = (ascii + usize::from(unit < 0x80), long + usize::from(unit >= 0x800));
        }
        // Numbers that pass for ASCII lose nothing by it. Others lack lines and spaces.
        let is_text = ascii > count * 15 / 16 || ends > controls || spaces > count / 16;
        (is_text && ascii > long).then_some((ascii, flags))
    };
    // A lead byte must do better than the end of a slice can by chance.
    let readings = (0..=BIG_ENDIAN | HAS_LEAD).filter_map(ascii_units);
    readings
        .max_by_key(|&(ascii, flags)| ascii + if flags & HAS_LEAD == 0 { 2 } else { 0 })
        .map(|best| best.1)
}

pub(super) fn write_utf_16(
    planner: &mut Planner,
    input: &Input,
    flags: u8,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (lead, rest) = input.data.split_at(usize::from(flags & HAS_LEAD != 0));
    let (pairs, tail) = rest.as_chunks::<2>();
    let mut text = Vec::with_capacity(rest.len());
    for batch in pairs.chunks(BATCH) {
        let units = batch.iter().map(|&pair| unit(pair, flags));
        if units.clone().fold(0, |any, unit| any | unit) < 0x80 {
            text.extend(units.map(|unit| unit as u8));
            continue;
        }
        // Each half of a surrogate pair is written alone, so that any units come back.
        for unit in units {
            let follower = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3F;
            match unit {
                ..0x80 => text.push(unit as u8),
                0x80..0x800 => text.extend([0xC0 | (unit >> 6) as u8, follower(0)]),
                _ => text.extend([0xE0 | (unit >> 12) as u8, follower(6), follower(0)]),
            }
        }
    }
    out.extend([UTF_16, flags]);
    out.extend([lead, tail].concat());
    put_length(out, text.len());
    planner.code(&input.afresh(UTF_16, &text), out)
}
