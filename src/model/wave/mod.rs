//! Predicts each number from those just before it: by differences, and then by a linear filter.

mod filter;
mod fit;
#[cfg(test)]
mod tests;

use self::filter::{CHAINS, Filter, MOST_ORDER, restore, subtract};
use super::numbers::{self, Number, Places, by_width};
use crate::arch::{DELTA_BIAS, Kernel};
use crate::entropy::bits::{ensure, put_length, take_byte, take_length};
use crate::error::Result;
use crate::node::{Method, Reader};
use crate::plan::tuning::*;
use crate::plan::{Bid, Effort, Input, Model, Numbers, Planner};

const WAVE: u8 = 14;
const MOST_DIFFERENCES: usize = 3;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: WAVE, name: "wave", pace: 6, decode }],
    effort: Effort::Light,
    takes_long_blocks: false,
    bid,
};

#[derive(Clone, Copy)]
struct Wave {
    width: usize,
    differences: usize,
    /// The weights of each filter, or 0 for none.
    order: usize,
}

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let Some(Numbers { width, .. }) = input.numbers else { return Vec::new() };
    let (count, kernel) = (input.length / width, planner.kernel);
    let Some(places) = Places::usual(0, count) else { return Vec::new() };
    let prices = places.of_array(input.data, width, 0).prices_by_differences(kernel);
    let mut wave = Wave { width, differences: prices.len() - 1, order: 0 };
    let mut price = prices[wave.differences];
    let most_order = match input.level.effort {
        Effort::Utmost => MOST_ORDER,
        effort if effort >= Effort::Heavy => USUAL_ORDER,
        _ => 0,
    };
    if most_order > 0 && count >= SHORTEST_FOR_FILTERS && price > LEAST_PRICE_FOR_FILTERS {
        use fit::trial;
        let (filtered, saved) = by_width!(width, trial(input.data, wave, most_order, kernel));
        if saved > price / FILTER_SHARE {
            (wave, price) = (filtered, price.saturating_sub(saved));
        }
    }
    if wave.differences + wave.order == 0 {
        return Vec::new();
    }
    let size = numbers::estimate(input, width, price, BUCKETS_ERROR);
    vec![Bid::to_write(size, WAVE_TIME, move |planner, out| write(planner, input, wave, out))]
}

fn write(planner: &mut Planner, input: &Input, wave: Wave, out: &mut Vec<u8>) -> Result<()> {
    let (Wave { width, differences, order }, kernel) = (wave, planner.kernel);
    out.extend([WAVE, numbers::width_byte(width, differences as u32), order as u8]);
    let mut scratch = planner.pool.take(input.length);
    let errors = &mut scratch[..input.length];
    by_width!(width, differ(input.data, differences, errors, kernel));
    if order > 0 {
        let filter = Filter::suiting(input.length / width, order);
        put_length(out, filter.frames_in_chain);
        let weights = by_width!(width, subtract(filter, errors, kernel));
        planner.code(&input.numbers(WAVE, &weights, Numbers::errors(2)), out)?;
    }
    planner.code(&input.numbers(WAVE, errors, Numbers::errors(width)), out)?;
    planner.pool.give_back(scratch);
    Ok(())
}

/// Takes from each number the one before, so many `times`.
fn differ<N: Number>(data: &[u8], times: usize, out: &mut [u8], kernel: Kernel) {
    const TILE: usize = 512;
    let mut befores = [N::default().store(); MOST_DIFFERENCES];
    kernel.vectorise(
        #[inline(always)]
        || {
            let mut tile = [N::default().store(); TILE + 1];
            for (numbers, out) in N::view(data).chunks(TILE).zip(N::view_mut(out).chunks_mut(TILE))
            {
                out.copy_from_slice(numbers);
                for before in &mut befores[..times] {
                    tile[0] = std::mem::replace(before, out[out.len() - 1]);
                    tile[1..=out.len()].copy_from_slice(out);
                    for (out, &before) in out.iter_mut().zip(&tile) {
                        *out = N::load(*out).minus(N::load(before)).store();
                    }
                }
            }
        },
    );
}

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

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
