//! Turns each number into one byte that says about how large it is, and raw bits for the rest.
//!
//! Errors of prediction are large in some places and small in others, so each short frame can say
//! its scale, which then picks the table for its codes.

mod code;
#[cfg(test)]
mod tests;

use self::code::{Buckets, join, split};
use super::numbers::{self, Places, Sample, by_width};
use crate::budget::Cost;
use crate::entropy::bits::{ensure, put_length, take, take_length};
use crate::entropy::cost::{FRACTION, log2};
use crate::error::{Error, Result};
use crate::node::{Method, Reader};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Input, Model, Numbers, Origin, Planner};

const BUCKETS: u8 = 15;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: BUCKETS, name: "buckets", pace: 4, decode }],
    effort: Effort::Light,
    takes_long_blocks: false,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let Some(Numbers { width, .. }) = input.numbers else { return Vec::new() };
    let Some(places) = Places::usual(0, input.length / width) else { return Vec::new() };
    let sample = places.of_array(input.data, width, 0);
    let size = numbers::estimate(input, width, sample.price(planner.kernel), BUCKETS_ERROR);
    vec![Bid::to_write(size, BUCKETS_TIME, move |planner, out| write(planner, input, &sample, out))]
}

fn write(planner: &mut Planner, input: &Input, sample: &Sample, out: &mut Vec<u8>) -> Result<()> {
    let (width, count) = (sample.width, input.length / sample.width);
    let buckets = Buckets::suiting(sample, count);
    let (mut scratch, mut extra) = (planner.pool.take(2 * count), Vec::new());
    let (codes, guide) = scratch[..2 * count].split_at_mut(count);
    by_width!(width, split(buckets, input.data, codes, &mut extra, planner.kernel));

    let mut coded = input.child(BUCKETS, Origin::Stream, codes);
    let (mut scales, mut frame_code) = (Vec::new(), 0);
    if input.level.effort >= Effort::Moderate && count >= SHORTEST_FOR_CONTEXTS {
        let frame = 8 << SCALE_FRAME_CODE;
        scales.extend(codes.chunks(frame).map(|codes| scale(codes, buckets.mantissa)));
        spread(&scales, frame, guide);
        let guided = coded.clone().guided(Some(guide));
        let side = planner.estimate(&input.child(BUCKETS, Origin::Stream, &scales)).bits;
        if planner.estimate(&guided).bits + side < planner.estimate(&coded).bits {
            (coded, frame_code) = (guided, SCALE_FRAME_CODE);
        }
    }
    planner.spent.add(Cost { steps: 0, bytes: count });
    out.extend([BUCKETS, numbers::width_byte(width, buckets.mantissa | frame_code << 3)]);
    out.extend(&buckets.centre.to_le_bytes()[..width]);
    put_length(out, extra.len());
    out.extend(extra);
    if frame_code > 0 {
        planner.code(&input.child(BUCKETS, Origin::Stream, &scales), out)?;
    }
    planner.code(&coded, out)?;
    planner.pool.give_back(scratch);
    Ok(())
}

/// Twice the logarithm of about how large a frame's numbers are.
fn scale(codes: &[u8], mantissa: u32) -> u8 {
    // Codes count up evenly at first, and then by octaves. The mean is in quarters of a code.
    let mean = 4 * codes.iter().map(|&code| u32::from(code)).sum::<u32>() / codes.len() as u32;
    let even = mean.min(16 << mantissa);
    ((log2(even + 1) >> (FRACTION - 1)) + ((mean - even) >> (mantissa + 2))) as u8
}

/// Gives each number its frame's scale.
fn spread(scales: &[u8], frame: usize, guide: &mut [u8]) {
    guide.chunks_mut(frame).zip(scales).for_each(|(guide, &scale)| guide.fill(scale));
}

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
