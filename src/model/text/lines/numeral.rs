//! A number as it is written.

/// So many digits fit a signed 64-bit integer.
pub const MOST_DIGITS: usize = 18;
pub const POWERS_OF_TEN: [u64; MOST_DIGITS + 1] = {
    let (mut powers, mut digits) = ([1; MOST_DIGITS + 1], 1);
    while digits <= MOST_DIGITS {
        powers[digits] = powers[digits - 1] * 10;
        digits += 1;
    }
    powers
};
/// More text than this beside a number is no unit or label.
const LONGEST_AFFIX: usize = 24;

/// Spaces, a prefix, a minus sign, digits, a point with more digits, and a suffix.
#[derive(Clone, Copy)]
pub struct Numeral<'a> {
    pub spaces: usize,
    pub prefix: &'a [u8],
    pub is_negative: bool,
    pub whole: u64,
    pub whole_digits: usize,
    /// A full stop or a comma, or 0 for none.
    pub point: u8,
    pub fraction: u64,
    pub places: usize,
    pub suffix: &'a [u8],
}

impl<'a> Numeral<'a> {
    /// The one number in `line`. Only an exponent may bring further digits.
    #[inline(always)]
    pub fn parse(line: &'a [u8]) -> Option<Self> {
        let start = line.iter().take(LONGEST_AFFIX).position(u8::is_ascii_digit)?;
        let (whole, whole_digits) = digits(&line[start..])?;
        let (mut rest, mut point, mut fraction, mut places) =
            (&line[start + whole_digits..], 0, 0, 0);
        if let [mark @ (b'.' | b','), b'0'..=b'9', ..] = *rest {
            (point, (fraction, places)) = (mark, digits(&rest[1..])?);
            rest = &rest[1 + places..];
        }
        let is_exponent = || rest.len() <= 6 && matches!(rest, [b'e' | b'E', b'+' | b'-', ..]);
        if rest.len() > LONGEST_AFFIX || rest.iter().any(u8::is_ascii_digit) && !is_exponent() {
            return None;
        }
        // The sign of a zero has no number to hold it.
        let is_negative = line[..start].last() == Some(&b'-') && whole | fraction != 0;
        let spaces = line.iter().take_while(|&&byte| byte == b' ').count();
        let prefix = &line[spaces..start - usize::from(is_negative)];
        Some(Self {
            spaces,
            prefix,
            is_negative,
            whole,
            whole_digits,
            point,
            fraction,
            places,
            suffix: rest,
        })
    }

    /// The value in units of its last place, if it is a bare number with no leading zero.
    #[inline(always)]
    pub fn units(&self) -> Option<i64> {
        let is_bare = self.spaces + self.prefix.len() + self.suffix.len() == 0;
        (is_bare && !self.has_leading_zero() && self.whole_digits + self.places <= MOST_DIGITS)
            .then(|| {
                let magnitude = (self.whole * POWERS_OF_TEN[self.places] + self.fraction) as i64;
                if self.is_negative { -magnitude } else { magnitude }
            })
    }

    #[inline(always)]
    pub fn has_leading_zero(&self) -> bool {
        self.whole_digits > 1 && self.whole < POWERS_OF_TEN[self.whole_digits - 1]
    }

    /// About its value.
    pub fn rough(&self) -> f64 {
        let magnitude =
            self.whole as f64 + self.fraction as f64 / POWERS_OF_TEN[self.places] as f64;
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// A key that sorts numbers by their values.
    pub fn order(&self) -> i128 {
        let fraction = self.fraction * POWERS_OF_TEN[MOST_DIGITS - self.places];
        let magnitude = i128::from(self.whole) << 64 | i128::from(fraction);
        if self.is_negative { -magnitude } else { magnitude }
    }
}

/// The value of the digits that `text` starts with, and their count, unless they are too many.
#[inline(always)]
fn digits(text: &[u8]) -> Option<(u64, usize)> {
    let (mut value, mut count) = (0u64, 0);
    while count <= MOST_DIGITS
        && let Some(digit @ ..10) = text.get(count).map(|byte| byte.wrapping_sub(b'0'))
    {
        (value, count) = (value.wrapping_mul(10).wrapping_add(digit.into()), count + 1);
    }
    (count <= MOST_DIGITS).then_some((value, count))
}
