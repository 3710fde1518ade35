//! Finds a frame's weights from its autocorrelation, by Levinson's recursion.
//!
//! Only exactly rounded arithmetic is used, in a fixed order, so every CPU finds the same.

use super::bid::{Wave, differ};
use super::filter::{Filter, MOST_ORDER, subtract_frame};
use crate::arch::Kernel;
use crate::model::numbers::{Number, ONE_BIT, fraction};

/// The stretches on which a filter is tried, and their numbers.
const WAVE_TRIALS: usize = 4;
const WAVE_TRIAL: usize = 1024;
/// About the bits of a weight, and what it must save besides on each number, in 4096ths of a bit.
const WEIGHT_BITS: u64 = 12;
const ORDER_TOLL: u64 = 24;

/// The products that are summed side by side.
const LANES: usize = 32;
/// Values over 2^this times the usual size, as at a header or a float's change of sign, are cut
/// down, since their squares would drown all else.
const OUTLYING_BITS: u32 = 4;
/// The share of noise that is assumed, which keeps weights small where rounding would blur them.
const NOISE: f64 = 1e-7;

#[derive(Default)]
pub struct Fitter {
    /// A frame under its window, with zeros on both sides.
    windowed: Vec<f32>,
}

impl Fitter {
    pub fn weights<N: Number>(
        &mut self,
        frame: &[N::Bytes],
        order: usize,
        kernel: Kernel,
    ) -> Vec<i16> {
        let (one, mut owed) = (f64::from(1 << fraction(N::WIDTH)), 0.0);
        // Each weight makes up for the rounding of the last, as neighbours are alike.
        let round = |weight: f64| {
            let exact = weight * one + owed;
            owed = exact - exact.round();
            exact.round() as i16
        };
        self.solve::<N>(frame, order, kernel).0.into_iter().map(round).collect()
    }

    /// The weights, and the share of the squared error that is left at each order from 1.
    fn solve<N: Number>(
        &mut self,
        frame: &[N::Bytes],
        order: usize,
        kernel: Kernel,
    ) -> (Vec<f64>, Vec<f64>) {
        let correlation = kernel.vectorise(
            #[inline(always)]
            || self.correlate::<N>(frame, order),
        );
        let whole = correlation[0] * (1.0 + NOISE) + f64::MIN_POSITIVE;
        let (mut weights, mut shares, mut error) = (Vec::<f64>::new(), Vec::new(), whole);
        for lag in 1..=order {
            let earlier = weights.iter().zip(correlation[1..lag].iter().rev());
            let unexplained = correlation[lag] - earlier.map(|(a, b)| a * b).sum::<f64>();
            let reflection = if unexplained.abs() < error { unexplained / error } else { 0.0 };
            let mirrored = weights.iter().zip(weights.iter().rev());
            weights =
                mirrored.map(|(own, other)| own - reflection * other).chain([reflection]).collect();
            error *= 1.0 - reflection * reflection;
            shares.push(error / whole);
        }
        (weights, shares)
    }

    #[inline(always)]
    fn correlate<N: Number>(&mut self, frame: &[N::Bytes], order: usize) -> Vec<f64> {
        self.windowed.clear();
        self.windowed.resize(MOST_ORDER + frame.len().next_multiple_of(LANES), 0.0);
        let values = &mut self.windowed[MOST_ORDER..][..frame.len()];
        let mut logs = 0;
        for (value, &number) in values.iter_mut().zip(frame) {
            *value = N::load(number).into() as f32;
            logs += (value.abs() + 1.0).to_bits() >> 20;
        }
        let usual = f32::from_bits((logs / frame.len() as u32) << 20);
        let (limit, step) = ((1 << OUTLYING_BITS) as f32, 2.0 / (frame.len() + 1) as f32);
        let scale = 1.0 / usual;
        for (at, value) in (1..).zip(values) {
            let (place, scaled) = (at as f32 * step - 1.0, *value * scale);
            let scaled = if scaled < limit { scaled } else { limit };
            *value = (if scaled > -limit { scaled } else { -limit }) * (1.0 - place * place);
        }
        let (rows, mut correlation) =
            (self.windowed[MOST_ORDER..].as_chunks::<LANES>().0, Vec::new());
        for lag in 0..=order {
            let mut sums = [0.0; LANES];
            for (now, then) in
                rows.iter().zip(self.windowed[MOST_ORDER - lag..].as_chunks::<LANES>().0)
            {
                for lane in 0..LANES {
                    sums[lane] += now[lane] * then[lane];
                }
            }
            correlation.push(sums.iter().map(|&sum| f64::from(sum)).sum());
        }
        correlation
    }
}

/// The filter that suits a few stretches of `data`, and what it saves on the price of `plain`.
pub fn trial<N: Number>(
    data: &[u8],
    plain: Wave,
    most_order: usize,
    kernel: Kernel,
) -> (Wave, u64) {
    let count = data.len() / N::WIDTH;
    let length = WAVE_TRIAL.min(count / WAVE_TRIALS);
    let stretches = |differences: usize| -> [Vec<u8>; WAVE_TRIALS] {
        std::array::from_fn(|number| {
            let start = (count - length) * (2 * number + 1) / (2 * WAVE_TRIALS);
            let mut errors = vec![0; length * N::WIDTH];
            differ::<N>(
                &data[start * N::WIDTH..][..errors.len()],
                differences,
                &mut errors,
                kernel,
            );
            errors.split_off(super::MOST_DIFFERENCES * N::WIDTH)
        })
    };
    // One round of differences removes a constant, and a filter does better than any further one.
    let differences = plain.differences.min(1);
    let (mut fitter, mut frames) = (Fitter::default(), stretches(differences));

    // What each weight takes to store and to apply, and what chance alone lets it seem to gain.
    let frame = Filter::suiting(count, 0).frame(count) as u64;
    let toll = WEIGHT_BITS * ONE_BIT * 16 / frame + ORDER_TOLL;
    let mut costs: Vec<_> =
        (1..=most_order as u64).map(|order| order * toll * WAVE_TRIALS as u64).collect();
    for frame in &frames {
        for (cost, share) in
            costs.iter_mut().zip(fitter.solve::<N>(N::view(frame), most_order, kernel).1)
        {
            *cost += 16 * logarithm(share as f32) / 2;
        }
    }
    let order = (1..).zip(costs).min_by_key(|&(_, cost)| cost).map_or(1, |(order, _)| order);
    for frame in frames.iter_mut().map(|frame| N::view_mut(frame)) {
        let weights = fitter.weights::<N>(frame, order, kernel);
        subtract_frame(&weights, &mut [N::default(); MOST_ORDER], frame, kernel);
    }
    let price = |frames: &[Vec<u8>]| {
        let errors = frames.iter().flat_map(|frame| &N::view(frame)[MOST_ORDER..]);
        let errors = errors.map(|&error| N::load(error).into());
        // A constant costs nothing, and a filter must get no credit for finding it.
        let mut some: Vec<i64> = errors.clone().step_by(17).collect();
        let middle = some.len() / 2;
        let centre = *some.select_nth_unstable(middle).1;
        let sum: u64 =
            errors.map(|error| logarithm((error.wrapping_sub(centre) as f32).abs() + 0.5)).sum();
        sum / (WAVE_TRIALS * length) as u64
    };
    let saved = price(&stretches(plain.differences))
        .saturating_sub(price(&frames) + order as u64 * toll / 16);
    (Wave { differences, order, ..plain }, saved)
}

/// About the logarithm of a positive `value`, as a price, plus a constant.
fn logarithm(value: f32) -> u64 {
    u64::from(value.to_bits() >> (23 - ONE_BIT.ilog2()))
}
