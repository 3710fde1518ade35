//! Packs several symbols of a small alphabet into each byte.
//!
//! One table then sees them together, and a context reaches several symbols back.

#[cfg(test)]
mod tests;

use crate::entropy::bits::{ensure, take, take_byte};
use crate::error::Result;
use crate::node::{Method, Reader};
use crate::plan::tuning::PACK_TIME;
use crate::plan::{Bid, Effort, Input, Model, Origin, Planner, likeliest};
use crate::symbols::{ByteSet, Counts};

const PACK: u8 = 4;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: PACK, name: "pack", pace: 1, decode }],
    effort: Effort::Utmost,
    takes_long_blocks: false,
    bid,
};

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if !input.is_bytes() {
        return Vec::new();
    }
    let packings = Packing::all(&planner.kernel.count(input.data));
    let offer = |packing: Packing| {
        let size =
            planner.estimate(&input.trial(PACK, Origin::Stream, &packing.pack(input.sample())));
        Bid::to_write(size, PACK_TIME, move |planner, out| {
            packing.write_header(out);
            planner.code(&input.child(PACK, Origin::Stream, &packing.pack(input.data)), out)
        })
    };
    likeliest(packings.into_iter().map(offer)).into_iter().collect()
}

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

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let digits = usize::from(take_byte(&mut reader.input)?);
    let base = usize::from(take_byte(&mut reader.input)?);
    let alphabet = take(&mut reader.input, base)?;
    ensure(Packing::new(alphabet, digits).is_some(), "packed symbols do not fit a byte")?;
    reader.describe(|| format!("{digits} of {base} symbols a byte"));

    // Counting up in the base, so that nothing is divided.
    let (mut symbols_of, mut number) = ([[0; 8]; 256], [0; 8]);
    for symbols in &mut symbols_of {
        *symbols = number.map(|digit| alphabet[digit]);
        for digit in &mut number {
            *digit = if *digit + 1 == base { 0 } else { *digit + 1 };
            if *digit > 0 {
                break;
            }
        }
    }
    let length = out.len().div_ceil(digits);
    let mut scratch = reader.budget.take(length)?;
    let packed = reader.child_in_place("packed", None, &mut scratch[..length])?;
    for (at, &byte) in (0..).step_by(digits).zip(packed) {
        let symbols = &symbols_of[usize::from(byte)];
        match out[at..].first_chunk_mut() {
            // Copying all eight is one store, and the next byte overwrites the excess.
            Some(eight) => *eight = *symbols,
            None => out[at..].iter_mut().zip(symbols).for_each(|(out, &symbol)| *out = symbol),
        }
    }
    reader.budget.give_back(scratch);
    Ok(())
}
