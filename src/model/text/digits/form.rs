//! One way of writing numbers: all about a line but its value.

use crate::entropy::bits::{ensure, take, take_byte};
use crate::error::Result;
use crate::model::text::lines::{MOST_DIGITS, Numeral, POWERS_OF_TEN};

#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    /// Spaces lead a line until it is this long.
    pub width: usize,
    pub prefix: Vec<u8>,
    /// Zeros lead the whole part until it has so many digits.
    pub whole_digits: usize,
    pub point: u8,
    /// Zeros that end a fraction are dropped down to so many places. Any beyond the node's scale
    /// come from a number of their own.
    pub places: usize,
    pub suffix: Vec<u8>,
}

impl Form {
    /// The loosest form of a `line` that holds this `number`. A whole one will take the usual `point`.
    pub fn of(number: &Numeral, line: &[u8], scale: usize, point: u8) -> Self {
        let is_fixed =
            number.places > scale || number.places > 0 && number.fraction.is_multiple_of(10);
        Self {
            width: if number.spaces > 0 { line.len() } else { 0 },
            prefix: number.prefix.into(),
            whole_digits: if number.has_leading_zero() { number.whole_digits } else { 1 },
            point: if number.places > 0 { number.point } else { point },
            places: if is_fixed { number.places } else { 0 },
            suffix: number.suffix.into(),
        }
    }

    /// Whether this form writes the value of `number` as `line`.
    #[inline(always)]
    pub fn suits(&self, number: &Numeral, line: &[u8], scale: usize) -> bool {
        let is_trimmed = number.places > self.places
            && number.places <= scale
            && !number.fraction.is_multiple_of(10);
        let are_alike = |own: &[u8], other: &[u8]| own.len() == other.len() && own.iter().eq(other);
        (number.places == self.places || is_trimmed)
            & (number.places == 0 || number.point == self.point)
            & (number.whole_digits == self.whole_digits
                || number.whole_digits > self.whole_digits && !number.has_leading_zero())
            & (line.len() == self.width || line.len() > self.width && number.spaces == 0)
            && are_alike(&self.prefix, number.prefix)
            && are_alike(&self.suffix, number.suffix)
    }

    /// Whether its numbers have more places than the `scale`.
    #[inline(always)]
    pub fn has_rest(&self, scale: usize) -> bool {
        self.places > scale
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend([self.width as u8, self.whole_digits as u8, self.point, self.places as u8]);
        for affix in [&self.prefix, &self.suffix] {
            out.push(affix.len() as u8);
            out.extend(affix);
        }
    }

    pub fn read(input: &mut &[u8], scale: usize) -> Result<Self> {
        let &[width, whole_digits, point, places] = take(input, 4)? else {
            unreachable!("it took four")
        };
        let [width, whole_digits, places] = [width, whole_digits, places].map(usize::from);
        ensure(
            whole_digits >= 1 && whole_digits + scale <= MOST_DIGITS && places <= MOST_DIGITS,
            "a number has too many digits",
        )?;
        let mut affix =
            || take_byte(input).and_then(|length| take(input, length.into())).map(Vec::from);
        Ok(Self { width, prefix: affix()?, whole_digits, point, places, suffix: affix()? })
    }
}

/// The value of `number` in units of the `scale`'s last place, and its digits beyond, if it fits.
///
/// With such digits a negative value is one less, so that the sign survives when it rounds to zero.
#[inline(always)]
pub fn split(number: &Numeral, scale: usize) -> Option<(i64, u64)> {
    if number.whole_digits + scale > MOST_DIGITS {
        return None;
    }
    let (fraction, rest, less) = match number.places.checked_sub(scale + 1) {
        None => (number.fraction * POWERS_OF_TEN[scale - number.places], 0, 0),
        Some(more) => (
            number.fraction / POWERS_OF_TEN[more + 1],
            number.fraction % POWERS_OF_TEN[more + 1],
            1,
        ),
    };
    let magnitude = (number.whole * POWERS_OF_TEN[scale] + fraction) as i64;
    Some((if number.is_negative { -magnitude - less } else { magnitude }, rest))
}
