//! Reads a node.

use super::MOST_DIFFERENCES;
use super::filter::{CHAINS, Filter, MOST_ORDER, restore};
use crate::arch::{DELTA_BIAS, Kernel};
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::Result;
use crate::model::numbers::{self, Number, by_width};
use crate::node::Reader;

/// Undoes one round of [`differ`].
fn sum<N: Number>(numbers: &mut [u8], kernel: Kernel) {
    kernel.vectorise(
        #[inline(always)]
        || {
            for number in N::view_mut(numbers) {
                *number = N::load(*number).plus(N::wrap(DELTA_BIAS as i64)).store();
            }
        },
    );
    kernel.loops().sum_deltas(N::WIDTH, numbers);
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (width, differences) = numbers::take_width(&mut reader.input, out.len())?;
    let order = usize::from(take_byte(&mut reader.input)?);
    ensure(
        differences as usize <= MOST_DIFFERENCES && order <= MOST_ORDER,
        "a wave's order is too high",
    )?;
    reader.describe(|| {
        let differences =
            ["", "differences", "second differences", "third differences"][differences as usize];
        let filter =
            if order > 0 { format!("linear prediction of order {order}") } else { String::new() };
        [differences, &filter].join(if differences.is_empty() || order == 0 { "" } else { ", " })
    });
    if order == 0 {
        reader.child("errors", None, out)?;
    } else {
        let frames_in_chain = take_length(&mut reader.input)?;
        let fitting = 1..=out.len() / (2 * order * CHAINS);
        ensure(fitting.contains(&frames_in_chain), "a wave has no weights, or more than numbers")?;
        let mut weights = reader.budget.zeroed(2 * order * CHAINS * frames_in_chain)?;
        reader.child("weights", None, &mut weights)?;
        reader.child("errors", None, out)?;
        by_width!(width, restore(Filter { order, frames_in_chain }, &weights, out, reader.kernel));
    }
    for _ in 0..differences {
        by_width!(width, sum(out, reader.kernel));
    }
    Ok(())
}
