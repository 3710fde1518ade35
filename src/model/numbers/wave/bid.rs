//! Decides whether to bid, and writes the node.

use super::filter::{Filter, MOST_ORDER, subtract};
use super::{MOST_DIFFERENCES, WAVE, fit};
use crate::arch::Kernel;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::numbers::{self, BUCKETS_ERROR, Number, Places, by_width};
use crate::plan::{Bid, Input, Numbers, Planner};

/// What it adds to the time of each byte.
const WAVE_TIME: u64 = 4;
/// Fewer numbers cannot repay the weights of every chain.
const SHORTEST_FOR_FILTERS: usize = 4096;
/// Numbers that cost less, in 256ths of a bit, lose more by a filter's rounding than it gains.
const LEAST_PRICE_FOR_FILTERS: u64 = 512;
/// The share that a filter must save, since it takes as long to undo as all else.
const FILTER_SHARE: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Wave {
    pub width: usize,
    pub differences: usize,
    /// The weights of each filter, or 0 for none.
    pub order: usize,
}

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let Some(Numbers { width, .. }) = input.numbers else { return Vec::new() };
    let (count, kernel) = (input.length / width, planner.kernel);
    let Some(places) = Places::usual(0, count) else { return Vec::new() };
    let prices = places.of_array(input.data, width, 0).prices_by_differences(kernel);
    let mut wave = Wave { width, differences: prices.len() - 1, order: 0 };
    let mut price = prices[wave.differences];
    let most_order = input.level.filter_order.min(MOST_ORDER);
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

pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    wave: Wave,
    out: &mut Vec<u8>,
) -> Result<()> {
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
pub(super) fn differ<N: Number>(data: &[u8], times: usize, out: &mut [u8], kernel: Kernel) {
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
