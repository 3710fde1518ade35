//! Packs several symbols of a small alphabet into each byte.
//!
//! One table then sees them together, and a context reaches several symbols back.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;
use crate::symbols::{ByteSet, Counts};

/// What it adds to the time of each byte.
const PACK_TIME: u64 = 2;

const PACK: u8 = 4;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: PACK, name: "pack", pace: 1, decode: decode::decode }];

/// Symbols as the digits of a byte, the first least significant.
struct Packing {
    alphabet: Vec<u8>,
    digits: usize,
}

impl Packing {
    /// Every packing that data with these counts allows.
    fn all(counts: &Counts) -> Vec<Self> {
        let alphabet: Vec<u8> = ByteSet::of_nonzero(counts).iter().collect();
        (2..=8).filter_map(|digits| Self::new(&alphabet, digits)).collect()
    }

    fn new(alphabet: &[u8], digits: usize) -> Option<Self> {
        let is_valid = (2..=16).contains(&alphabet.len())
            && (2..=8).contains(&digits)
            && (alphabet.len() as u64).pow(digits as u32) <= 256;
        is_valid.then(|| Self { alphabet: alphabet.to_vec(), digits })
    }

    fn write_header(&self, out: &mut Vec<u8>) {
        out.extend([PACK, self.digits as u8, self.alphabet.len() as u8]);
        out.extend(&self.alphabet);
    }

    fn pack(&self, data: &[u8]) -> Vec<u8> {
        let mut digit_of = [0; 256];
        (0..)
            .zip(&self.alphabet)
            .for_each(|(digit, &symbol)| digit_of[usize::from(symbol)] = digit);
        let base = self.alphabet.len() as u8;
        let pack = |symbols: &[u8]| {
            symbols.iter().rfold(0, |byte, &symbol| byte * base + digit_of[usize::from(symbol)])
        };
        data.chunks(self.digits).map(pack).collect()
    }
}
