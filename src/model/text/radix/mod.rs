//! Takes bytes and numbers that are written in hexadecimal or base64 out of text.
//!
//! A *stencil* is left: the same text with a *hole*, a byte that it did not have, wherever something
//! was taken. Whatever wraps, groups or quotes the digits stays there, and mostly repeats.

mod bid;
mod decode;
mod runs;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;

const RADIX: u8 = 26;
const HEX_NUMBERS: u8 = 27;
/// The hexadecimal digits of the largest number, and what a decoder takes to print one.
const MOST_DIGITS: usize = 16;
const NUMBER_STEPS: u64 = 32;

pub(in crate::model) const METHODS: &[Method] = &[
    Method { number: RADIX, name: "radix", pace: 8, decode: decode::bytes },
    Method { number: HEX_NUMBERS, name: "hex numbers", pace: 2, decode: decode::numbers },
];

/// The digits of a radix.
struct Alphabet {
    name: &'static str,
    digits: &'static [u8],
    /// The value of each byte, or [`NO_DIGIT`].
    values: [u8; 256],
}

const NO_DIGIT: u8 = 255;

/// In the order of their numbers in the format.
static ALPHABETS: [Alphabet; 4] = [
    Alphabet::of("hexadecimal", b"0123456789abcdef"),
    Alphabet::of("hexadecimal in capitals", b"0123456789ABCDEF"),
    Alphabet::of("base64", b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"),
    Alphabet::of(
        "base64 for URLs",
        b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
    ),
];

impl Alphabet {
    const fn of(name: &'static str, digits: &'static [u8]) -> Self {
        let (mut values, mut value) = ([NO_DIGIT; 256], 0);
        while value < digits.len() {
            (values[digits[value] as usize], value) = (value as u8, value + 1);
        }
        Self { name, digits, values }
    }

    fn is_hex(&self) -> bool {
        self.digits.len() == 16
    }

    /// The fewest digits that make whole bytes, and those bytes.
    fn group(&self) -> (usize, usize) {
        if self.is_hex() { (2, 1) } else { (4, 3) }
    }

    #[inline(always)]
    fn has(&self, byte: u8) -> bool {
        self.values[usize::from(byte)] != NO_DIGIT
    }

    /// The bytes of the whole groups in `digits`.
    fn read(&self, digits: &[u8]) -> Vec<u8> {
        let value = |digit: u8| self.values[usize::from(digit)];
        if self.is_hex() {
            return digits
                .as_chunks()
                .0
                .iter()
                .map(|&[high, low]| value(high) << 4 | value(low))
                .collect();
        }
        let bytes = |group: &[u8; 4]| {
            let [a, b, c, d] = group.map(value);
            [a << 2 | b >> 4, b << 4 | c >> 2, c << 6 | d]
        };
        Vec::from_iter(digits.as_chunks().0.iter().map(bytes)).into_flattened()
    }

    /// Undoes [`Self::read`].
    #[inline(always)]
    fn spell(&self, bytes: &[u8], digits: &mut [u8]) {
        if self.is_hex() {
            let letters = self.digits[10] - 10;
            let digit = |value: u8| value + if value < 10 { b'0' } else { letters };
            for (pair, byte) in digits.as_chunks_mut().0.iter_mut().zip(bytes) {
                *pair = [digit(byte >> 4), digit(byte & 15)];
            }
        } else if let Some(alphabet) = self.digits.first_chunk::<64>() {
            for (group, &[a, b, c]) in digits.as_chunks_mut().0.iter_mut().zip(bytes.as_chunks().0)
            {
                let bits = u32::from_be_bytes([0, a, b, c]) as usize;
                *group = [18, 12, 6, 0].map(|shift| alphabet[bits >> shift & 63]);
            }
        }
    }
}
