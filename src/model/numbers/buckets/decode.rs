//! Reads a node.

use super::code::{Buckets, join};
use super::spread;
use crate::entropy::bits::{ensure, take, take_length};
use crate::error::{Error, Result};
use crate::model::numbers::{self, by_width};
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (width, fields) = numbers::take_width(&mut reader.input, out.len())?;
    let (count, mantissa, frame_code) = (out.len() / width, fields & 7, fields >> 3);
    if mantissa == 0 {
        return Err(Error::ReservedValue { field: "bucket size", value: 0 });
    }
    let buckets = Buckets { mantissa, centre: numbers::read(take(&mut reader.input, width)?) };
    let length = take_length(&mut reader.input)?;
    let extra = take(&mut reader.input, length)?;
    reader.note_stored(length);
    reader.describe(|| format!("{width}-byte numbers around {}", buckets.centre));

    let mut scratch = reader.budget.take(2 * count)?;
    let (codes, guide) = scratch[..2 * count].split_at_mut(count);
    if frame_code > 0 {
        let frame = 8 << frame_code;
        spread(
            reader.child_in_place("scales", None, &mut codes[..count.div_ceil(frame)])?,
            frame,
            guide,
        );
    }
    let codes = reader.child_in_place("codes", (frame_code > 0).then_some(guide), codes)?;
    let bits = by_width!(width, join(buckets, codes, extra, out, reader.kernel));
    reader.budget.give_back(scratch);
    ensure(bits.div_ceil(8) == length, "the extra bits do not match their codes")
}
