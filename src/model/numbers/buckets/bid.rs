//! Decides whether to bid, and writes the node.

use super::code::{Buckets, split};
use super::{BUCKETS, spread};
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::entropy::cost::{FRACTION, log2};
use crate::error::Result;
use crate::model::numbers::{self, BUCKETS_ERROR, Places, Sample, by_width};
use crate::plan::{Bid, Input, Models, Numbers, Origin, Planner};

/// What it adds to the time of each byte.
const BUCKETS_TIME: u64 = 4;
/// A scale is for 8 numbers times 2 to this.
const SCALE_FRAME_CODE: u32 = 2;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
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
    if input.allows(Models::CONTEXTS) && count >= input.level.block.shortest_for_contexts {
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
