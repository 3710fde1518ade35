//! Reads the nodes.

use super::{BATCH, BIG_ENDIAN, HAS_LEAD, swap_ends};
use crate::entropy::bits::{ensure, take, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::Reader;

pub(super) fn line_ends(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let end = take_byte(&mut reader.input)?;
    reader.describe(|| format!("{}", end.escape_ascii()));
    reader.child("text", None, out)?;
    swap_ends(out, end);
    Ok(())
}

pub(super) fn utf_16(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let flags = take_byte(&mut reader.input)?;
    if flags > BIG_ENDIAN | HAS_LEAD {
        return Err(Error::ReservedValue { field: "kind of UTF-16", value: flags.into() });
    }
    let is_big_endian = flags & BIG_ENDIAN != 0;
    reader.describe(|| if is_big_endian { "big-endian" } else { "little-endian" }.into());
    let (lead, rest) = out.split_at_mut(usize::from(flags & HAS_LEAD != 0).min(out.len()));
    let (pairs, tail) = rest.as_chunks_mut::<2>();
    for odd in [lead, tail] {
        odd.copy_from_slice(take(&mut reader.input, odd.len())?);
    }
    let length = take_length(&mut reader.input)?;
    ensure(length <= 3 * pairs.len(), "text is too long for its UTF-16")?;
    let mut text = reader.budget.take(length)?;
    reader.child("text", None, &mut text[..length])?;
    let rest = if is_big_endian {
        widen(&text[..length], pairs, u16::to_be_bytes)
    } else {
        widen(&text[..length], pairs, u16::to_le_bytes)
    };
    reader.budget.give_back(text);
    ensure(rest == Some(0), "text does not match its UTF-16")
}

/// Fills the `pairs` from `text`, and returns how much of that is left.
fn widen(mut text: &[u8], pairs: &mut [[u8; 2]], store: impl Fn(u16) -> [u8; 2]) -> Option<usize> {
    for batch in pairs.chunks_mut(BATCH) {
        if let Ok(batch) = <&mut [_; BATCH]>::try_from(&mut *batch)
            && let Some((ascii, rest)) = text.split_first_chunk::<BATCH>()
            && ascii.is_ascii()
        {
            (*batch, text) = (ascii.map(|byte| store(byte.into())), rest);
            continue;
        }
        for pair in batch {
            let low = |byte: u8| u16::from(byte & 0x3F);
            let (unit, length) = match *text {
                [only @ ..0x80, ..] => (only.into(), 1),
                [first @ 0xC0..0xE0, last, ..] => (low(first) << 6 | low(last), 2),
                [first @ 0xE0..0xF0, middle, last, ..] => {
                    (u16::from(first) << 12 | low(middle) << 6 | low(last), 3)
                }
                _ => return None,
            };
            (*pair, text) = (store(unit), &text[length..]);
        }
    }
    Some(text.len())
}
