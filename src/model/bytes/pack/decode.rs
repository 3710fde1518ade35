//! Reads a node.

use super::Packing;
use crate::entropy::bits::{ensure, take, take_byte};
use crate::error::Result;
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
