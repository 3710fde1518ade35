//! The kinds of step between coarse numbers, and how a sample shows them.

use std::fmt;

use crate::entropy::bits::{ensure, take, take_byte};
use crate::error::{Error, Result};
use crate::model::numbers::{self, Sample, wrap};
use crate::plan::Kind;

/// A double holds each of these exactly.
const POWERS_OF_TEN: [f64; 19] = {
    let (mut powers, mut places) = ([1.0; 19], 1);
    while places < powers.len() {
        powers[places] = powers[places - 1] * 10.0;
        places += 1;
    }
    powers
};
const MOST_BINARY_PLACES: u8 = 63;
/// Adding this to a double below 2^51 leaves the nearest integer in its low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// Integers that lie a multiple of `divisor` from `origin`.
    Multiples {
        origin: i64,
        divisor: i64,
        /// Of the divisor's odd part, modulo 2^64. It divides a multiple by multiplying.
        inverse: i64,
    },
    /// Floats with so many decimal places.
    Decimals(usize),
    /// Floats with so many binary places, as when integers were scaled by a power of two.
    Fractions(u8),
    /// Doubles that were single floats, which are then the steps.
    Widened,
}

impl Step {
    pub(super) fn multiples(origin: i64, divisor: i64) -> Self {
        let odd = divisor.unbounded_shr(divisor.trailing_zeros());
        // Each round doubles the bits that are right.
        let refine =
            |inverse: i64, _| inverse.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(inverse)));
        Self::Multiples { origin, divisor, inverse: (0..5).fold(odd, refine) }
    }

    /// The steps that most of a sample keeps to.
    pub fn suiting(sample: &Sample, kind: Kind) -> impl Iterator<Item = Self> {
        let may_be_floats = kind == Kind::Unknown && sample.width >= 4;
        let is_single =
            |number: i64| Self::Widened.number(Self::Widened.steps(number, 8), 8) == number;
        let is_widened = may_be_floats
            && sample.width == 8
            && sample.scattered(16).filter(|&number| number != 0 && is_single(number)).count() >= 8;
        let whole = if is_widened { Some(Self::Widened) } else { common_divisor(sample) };
        let scaled = || {
            binary_places(sample)
                .map(Self::Fractions)
                .or_else(|| decimal_places(sample).map(Self::Decimals))
        };
        whole.into_iter().chain(may_be_floats.then(scaled).flatten())
    }

    /// The kind of its steps, if they may be coarse in their turn. Only doubles can be narrowed and
    /// only floats scaled, so that ends.
    pub fn leaves(self) -> Option<Kind> {
        match self {
            Self::Multiples { .. } => None,
            Self::Decimals(_) | Self::Fractions(_) => Some(Kind::Integers),
            Self::Widened => Some(Kind::Unknown),
        }
    }

    /// The steps in one, for floats.
    #[inline(always)]
    fn scale(self) -> f64 {
        match self {
            Self::Decimals(places) => POWERS_OF_TEN[places],
            Self::Fractions(places) => f64::from_bits(1f64.to_bits() + (u64::from(places) << 52)),
            _ => 1.0,
        }
    }

    /// The bytes of a count of steps, for numbers of this `width`.
    pub fn width(self, width: usize) -> usize {
        if self == Self::Widened { 4 } else { width }
    }

    /// The steps to `number`. If it does not keep to them, [`Self::number`] gives another back.
    #[inline(always)]
    pub fn steps(self, number: i64, width: usize) -> i64 {
        match self {
            Self::Multiples { origin, divisor, inverse } => {
                let distance = wrap(number.wrapping_sub(origin), width);
                let steps =
                    wrap((distance >> divisor.trailing_zeros()).wrapping_mul(inverse), width);
                // Any number is some multiple once that overflows, but those steps are noise.
                let is_true = steps.checked_mul(divisor).is_some_and(|product| product == distance);
                if is_true { steps } else { 0 }
            }
            Self::Decimals(_) | Self::Fractions(_) => {
                let scaled = float(number, width) * self.scale();
                let steps =
                    ((scaled + ROUNDER).to_bits() as i64).wrapping_sub(ROUNDER.to_bits() as i64);
                if scaled.abs() < ROUNDER / 3.0 { wrap(steps, width) } else { 0 }
            }
            Self::Widened if float(number, 8).is_nan() => 0,
            Self::Widened => ((float(number, 8) as f32).to_bits() as i32).into(),
        }
    }

    #[inline(always)]
    pub fn number(self, steps: i64, width: usize) -> i64 {
        match self {
            Self::Multiples { origin, divisor, .. } => {
                origin.wrapping_add(steps.wrapping_mul(divisor))
            }
            Self::Decimals(_) | Self::Fractions(_) => {
                let value = steps as f64 / self.scale();
                if width == 4 {
                    ((value as f32).to_bits() as i32).into()
                } else {
                    value.to_bits() as i64
                }
            }
            // CPUs differ in what they keep of a NaN.
            Self::Widened if float(steps, 4).is_nan() => 0,
            Self::Widened => float(steps, 4).to_bits() as i64,
        }
    }

    pub fn write(self, width: usize, out: &mut Vec<u8>) {
        match self {
            Self::Multiples { origin, divisor, .. } => {
                out.push(numbers::width_byte(width, 0));
                out.extend(
                    [origin, divisor]
                        .iter()
                        .flat_map(|field| field.to_le_bytes().into_iter().take(width)),
                );
            }
            Self::Decimals(places) => out.extend([numbers::width_byte(width, 1), places as u8]),
            Self::Fractions(places) => out.extend([numbers::width_byte(width, 3), places]),
            Self::Widened => out.push(numbers::width_byte(width, 2)),
        }
    }

    /// The width of the numbers in a node of `length` bytes, and their step.
    pub fn read(input: &mut &[u8], length: usize) -> Result<(usize, Self)> {
        let (width, kind) = numbers::take_width(input, length)?;
        let step = match kind {
            0 => Self::multiples(
                numbers::read(take(input, width)?),
                numbers::read(take(input, width)?),
            ),
            1 => Self::Decimals(take_byte(input)?.into()),
            2 => Self::Widened,
            3 => Self::Fractions(take_byte(input)?),
            value => return Err(Error::ReservedValue { field: "kind of step", value }),
        };
        let is_valid = match step {
            Self::Multiples { .. } => true,
            Self::Decimals(places) => width >= 4 && places < POWERS_OF_TEN.len(),
            Self::Fractions(places) => width >= 4 && places <= MOST_BINARY_PLACES,
            Self::Widened => width == 8,
        };
        ensure(is_valid, "a step does not suit its numbers")?;
        Ok((width, step))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Multiples { divisor, .. } => write!(f, "multiples of {divisor}"),
            Self::Decimals(0) | Self::Fractions(0) => f.write_str("floats that are whole numbers"),
            Self::Decimals(1) => f.write_str("floats with 1 decimal place"),
            Self::Decimals(places) => write!(f, "floats with {places} decimal places"),
            Self::Fractions(places) => write!(f, "floats in steps of 1/{}", 1u64 << places),
            Self::Widened => f.write_str("doubles widened from single floats"),
        }
    }
}

#[inline(always)]
fn float(bits: i64, width: usize) -> f64 {
    if width == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

/// The middle one of the divisors of several groups, so that a few odd values do no harm.
fn common_divisor(sample: &Sample) -> Option<Step> {
    const GROUPS: usize = 7;
    /// So many share a further factor by chance one time in sixty.
    const GROUP: usize = 6;
    const CHECKED: usize = 96;
    /// A value that asks for steps finer by more than this is taken for an exception.
    const MOST_REFINEMENT: u64 = 60;
    let (origin, mut divisors) = (sample.centre(), [0; GROUPS]);
    for (at, number) in sample.scattered(GROUPS * GROUP).enumerate() {
        let divisor = &mut divisors[at % GROUPS];
        *divisor = gcd(*divisor, wrap(number.wrapping_sub(origin), sample.width).unsigned_abs());
        if divisors.iter().filter(|&&divisor| divisor == 1).count() > GROUPS / 2 {
            return None;
        }
    }
    divisors.sort_unstable();
    let found = &divisors[divisors.partition_point(|&divisor| divisor == 0)..];
    let mut divisor = *found.get(found.len().saturating_sub(1) / 2)?;
    // Round values may be so common that they pass for the step.
    let mut strays = 0;
    for number in sample.scattered(CHECKED) {
        let common =
            gcd(divisor, wrap(number.wrapping_sub(origin), sample.width).unsigned_abs() % divisor);
        if common > 1 && common < divisor && divisor / common <= MOST_REFINEMENT {
            strays += 1;
            if strays > CHECKED / 32 {
                (divisor, strays) = (common, 0);
            }
        }
    }
    let divisor = divisor as i64;
    (divisor > 1 && wrap(divisor, sample.width) == divisor)
        .then(|| Step::multiples(origin, divisor))
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 || a == 1 {
        return if a == 0 { b } else { a };
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

/// The binary places that nearly all of a sample's floats keep to, with bits to spare.
fn binary_places(sample: &Sample) -> Option<u8> {
    const TRIED: usize = 32;
    let most_steps = if sample.width == 4 { 1u64 << 22 } else { 1 << 44 } as f64;
    let (mut places, mut sizes) = (Vec::new(), Vec::new());
    for value in sample.scattered(TRIED).map(|number| float(number, sample.width).abs()) {
        if value.is_normal() {
            let lowest_one = (value.to_bits() | 1 << 52).trailing_zeros();
            places.push((1075 - lowest_one).saturating_sub((value.to_bits() >> 52) as u32));
            sizes.push(value.to_bits());
        }
    }
    let nearly_last = places.len().checked_sub(1 + places.len() / 16)?;
    let places = u8::try_from(*places.select_nth_unstable(nearly_last).1).ok()?;
    let size = f64::from_bits(*sizes.select_nth_unstable(nearly_last).1);
    (places <= MOST_BINARY_PLACES && size * Step::Fractions(places).scale() < most_steps)
        .then_some(places)
}

/// The decimal places that nearly all of a sample's floats keep to.
fn decimal_places(sample: &Sample) -> Option<usize> {
    const TRIED: usize = 64;
    // With more steps, any float would pass for a decimal. Arithmetic leaves the last bits astray.
    let (most_steps, astray) = if sample.width == 4 { (1u64 << 20, 1) } else { (1 << 44, 4) };
    let (mut found, mut misses) = (Vec::new(), 0);
    for number in sample.scattered(TRIED) {
        let value = float(number, sample.width).abs();
        if value == 0.0 || value.is_nan() {
            continue;
        }
        let scaled = POWERS_OF_TEN.iter().map(|power| value * power).enumerate();
        let mut possible = scaled
            .take_while(|&(_, steps)| steps < most_steps as f64)
            .filter(|&(_, steps)| steps > 0.5);
        let keeps_to = |step: Step| {
            step.number(step.steps(number, sample.width), sample.width).abs_diff(number) <= astray
        };
        match possible.find(|&(places, _)| keeps_to(Step::Decimals(places))) {
            Some((places, _)) => found.push(places),
            None => misses += 1,
        }
        if misses > 6 + found.len() / 2 {
            return None;
        }
    }
    found.sort_unstable();
    (found.len() > misses).then(|| found[found.len() - 1 - found.len() / 32])
}
