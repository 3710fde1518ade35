//! Short runs from across an array of numbers, and what they would cost.

use super::{NUMBER_RUNS, Number, by_width};
use crate::arch::Kernel;
use crate::entropy::cost::{FRACTION, log2, sampled_entropy};

/// A price is for one number, in these parts of a bit.
pub const ONE_BIT: u64 = 256;
/// The numbers of a run that are priced, and those before them that only feed differences.
const PRICED: usize = 16;
const HISTORY: usize = 4;
const RUN: usize = HISTORY + PRICED;

/// Where the runs of a sample start.
pub struct Places(Vec<usize>);

impl Places {
    /// At most `runs` places among `count` numbers, none before `first`, if there is room for one.
    pub fn new(first: usize, count: usize, runs: usize) -> Option<Self> {
        let room = count.checked_sub(first + RUN)?;
        let runs = runs.min(room / PRICED + 1);
        // Each lies at another point of its share, so that no period in the data lines up with them.
        let place =
            |run: usize| (run as u64 * 1024 + (run as u64 * 633 + 512) % 1024) * room as u64;
        Some(Self(
            (0..runs).map(|run| first + (place(run) / 1024 / runs as u64) as usize).collect(),
        ))
    }

    /// The usual places in an array whose rows have `row` numbers, with room for two rows above.
    pub fn usual(row: usize, count: usize) -> Option<Self> {
        Self::new(2 * row + 1, count, NUMBER_RUNS)
    }

    /// What `get` finds so far `back` from each place on, in `data` whose numbers lie `stride` apart.
    #[inline(always)]
    pub fn take(
        &self,
        (data, stride): (&[u8], usize),
        (width, back): (usize, usize),
        get: impl Fn(&[u8]) -> i64,
    ) -> Sample {
        let mut values = vec![0; self.0.len() * RUN];
        for (run, place) in values.as_chunks_mut::<RUN>().0.iter_mut().zip(&self.0) {
            for (at, value) in (place - back..).zip(run) {
                *value = get(&data[at * stride..]);
            }
        }
        Sample { values, width }
    }

    /// [`Self::take`] from an array.
    pub fn of_array(&self, array: &[u8], width: usize, back: usize) -> Sample {
        fn take<N: Number>(places: &Places, array: &[u8], back: usize) -> Sample {
            places.take((array, N::WIDTH), (N::WIDTH, back), |at| N::load(N::view(at)[0]).into())
        }
        by_width!(width, take(self, array, back))
    }
}

#[derive(Clone)]
pub struct Sample {
    values: Vec<i64>,
    pub width: usize,
}

impl Sample {
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    fn runs(&self) -> &[[i64; RUN]] {
        self.values.as_chunks().0
    }

    /// Some `count` values from all over.
    pub fn scattered(&self, count: usize) -> impl Iterator<Item = i64> {
        let runs = self.runs().len();
        (0..count).map(move |at| self.runs()[at * runs / count][HISTORY + at * 7 % PRICED])
    }

    /// Each priced value, with the one before.
    pub fn pairs(&self) -> impl Iterator<Item = (i64, i64)> {
        self.runs().iter().flat_map(|run| (HISTORY..RUN).map(|at| (run[at], run[at - 1])))
    }

    /// A value in the middle: the median of three medians of three.
    pub fn centre(&self) -> i64 {
        let middle = |[a, b, c]: [i64; 3]| a.min(b).max(a.max(b).min(c));
        let mut some = self.scattered(9);
        middle([(); 3].map(|()| middle([(); 3].map(|()| some.next().unwrap_or(0)))))
    }

    /// The middle value, or 0 if that is as central as a sample can tell.
    pub fn median(&self) -> i64 {
        let (mut values, count) = (self.values().to_vec(), self.values().len());
        let below = values.iter().filter(|&&value| value < 0).count();
        if below.abs_diff(count / 2) <= count.isqrt() {
            0
        } else {
            *values.select_nth_unstable(count / 2).1
        }
    }

    pub fn map(&self, width: usize, change: impl FnMut(i64) -> i64) -> Self {
        Self::wrapping(self.values.iter().copied().map(change).collect(), width)
    }

    pub fn minus(&self, other: &Self) -> Self {
        let pairs = self.values.iter().zip(&other.values);
        Self::wrapping(pairs.map(|(own, other)| own.wrapping_sub(*other)).collect(), self.width)
    }

    /// Each value less the one before. It can be done [`HISTORY`] times.
    pub fn differences(&self) -> Self {
        let mut values = self.values.clone();
        for (value, before) in values[1..].iter_mut().zip(&self.values) {
            *value = value.wrapping_sub(*before);
        }
        Self::wrapping(values, self.width)
    }

    /// Extends each sign without a shift, which not every vector has for 64 bits.
    fn wrapping(mut values: Vec<i64>, width: usize) -> Self {
        if width < 8 {
            let sign = 1 << (8 * width - 1);
            values.iter_mut().for_each(|value| *value = (*value & (2 * sign - 1) ^ sign) - sign);
        }
        Self { values, width }
    }

    /// What `buckets` would charge: by the lengths of all values, or by each run's mean size.
    pub fn price(&self, kernel: Kernel) -> u64 {
        let (runs, centre, spare) = (self.runs(), self.centre(), 64 - 8 * self.width as u32);
        let (mut codes, mut by_runs) = (vec![[0; PRICED]; runs.len()], 0);
        let extra = kernel.vectorise(
            #[inline(always)]
            || {
                for (run, codes) in runs.iter().zip(&mut codes) {
                    let (mut sizes, mut signs) = ([0.0; PRICED], [0; PRICED]);
                    for at in 0..PRICED {
                        let value = run[HISTORY + at].wrapping_sub(centre) << spare;
                        let magnitude = (if value < 0 { !value } else { value }) as u64 >> spare;
                        (sizes[at], signs[at]) = (as_float(magnitude), u32::from(value < 0));
                    }
                    for at in 0..PRICED {
                        let length = ((sizes[at] + 0.5).to_bits() >> 23) - 126;
                        codes[at] = (2 * length + signs[at]) as u8;
                        sizes[at] = 2.0 * sizes[at] + signs[at] as f32;
                    }
                    for half in [8, 4, 2, 1] {
                        (0..half).for_each(|at| sizes[at] += sizes[at + half]);
                    }
                    by_runs += geometric_bits(sizes[0] as u64);
                }
                let extra = codes.as_flattened().iter().map(|code| (code / 2).saturating_sub(1));
                extra.map(u32::from).sum::<u32>()
            },
        );
        let codes = sampled_entropy(&kernel.count(codes.as_flattened()), kernel);
        self.share_of(by_runs.min(u64::from(extra) + codes))
    }

    /// The entropy of each byte of a value, the lowest first.
    pub fn byte_prices(&self, kernel: Kernel) -> impl Iterator<Item = u64> {
        (0..self.width).map(move |byte| {
            let mut counts = [0; 256];
            for run in self.runs() {
                run[HISTORY..]
                    .iter()
                    .for_each(|value| counts[usize::from((value >> (8 * byte)) as u8)] += 1);
            }
            self.share_of(sampled_entropy(&counts, kernel))
        })
    }

    /// The price of the values, and of their first, second and third differences while those gain.
    pub fn prices_by_differences(&self, kernel: Kernel) -> Vec<u64> {
        let (mut prices, mut sample) = (vec![self.price(kernel)], self.differences());
        loop {
            let price = sample.price(kernel);
            if prices.len() == HISTORY || prices.last().is_some_and(|&last| price >= last) {
                return prices;
            }
            prices.push(price);
            sample = sample.differences();
        }
    }

    /// The price that the simplest predictions reach, given the values in the row `above`.
    pub fn outlook(&self, above: Option<&Self>, kernel: Kernel) -> u64 {
        let along = self.prices_by_differences(kernel).pop().unwrap_or(0);
        let down = above.map(|above| self.minus(above).outlook(None, kernel));
        along.min(down.unwrap_or(u64::MAX))
    }

    fn share_of(&self, bits: u64) -> u64 {
        bits * ONE_BIT / (self.runs().len() * PRICED) as u64
    }
}

/// The bits of a run with this `sum`, in the geometric distribution that suits it best.
#[inline(always)]
fn geometric_bits(sum: u64) -> u64 {
    /// For saying which that is, and for the luck of having chosen it afterwards.
    const CHOICE: u64 = 3;
    let drop = (sum | 1).ilog2().saturating_sub(8);
    let (sum, count) = ((sum >> drop) as u32, PRICED as u32);
    let weighted = |value: u32| u64::from(value) * u64::from(log2(value));
    let bits = (weighted(sum + count) - weighted(sum) - weighted(count)) >> FRACTION;
    bits + u64::from(drop * count) + CHOICE * u64::from(sum.min(1))
}

/// About a `magnitude` below 2^63, by conversions that have a vector form.
#[inline(always)]
fn as_float(magnitude: u64) -> f32 {
    let (high, low) = ((magnitude >> 32) as i32, magnitude as u32);
    high as f32 * (1u64 << 32) as f32 + (low >> 1) as i32 as f32 * 2.0 + (low & 1) as i32 as f32
}
