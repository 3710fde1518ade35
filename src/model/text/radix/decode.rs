//! Reads the nodes.

use super::{ALPHABETS, Alphabet, MOST_DIGITS, NUMBER_STEPS};
use crate::arch::baseline::{GLANCE, equal};
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::model::text::lines::{Span, Text, find};
use crate::node::Reader;

/// The alphabet, which must be one of the `first` so many, and the hole.
fn read_header(reader: &mut Reader, first: usize) -> Result<(&'static Alphabet, u8)> {
    let number = take_byte(&mut reader.input)?;
    let alphabet = ALPHABETS[..first].get(usize::from(number));
    let alphabet =
        alphabet.ok_or(Error::ReservedValue { field: "alphabet", value: number.into() })?;
    reader.describe(|| alphabet.name.into());
    Ok((alphabet, take_byte(&mut reader.input)?))
}

pub(super) fn bytes(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (alphabet, hole) = read_header(reader, ALPHABETS.len())?;
    reader.child("stencil", None, out)?;
    let (count, (digits_in_group, bytes_in_group)) =
        (memchr::memchr_iter(hole, out).count(), alphabet.group());
    ensure(count.is_multiple_of(digits_in_group), "digits end in part of a byte")?;
    let length = count / digits_in_group * bytes_in_group;
    let mut bytes = reader.budget.take(length)?;
    reader.child("bytes", None, &mut bytes[..length])?;
    let mut digits = reader.budget.take(count + GLANCE)?;
    reader.kernel.vectorise(
        #[inline(always)]
        || {
            alphabet.spell(&bytes[..length], &mut digits);
            fill(out, hole, &digits);
        },
    );
    reader.budget.give_back(digits);
    reader.budget.give_back(bytes);
    Ok(())
}

/// Puts `digits` in the holes of a `stencil`. A glance of any bytes follows them.
#[inline(always)]
fn fill(stencil: &mut [u8], hole: u8, mut digits: &[u8]) {
    let (glances, rest) = stencil.as_chunks_mut::<GLANCE>();
    for glance in glances {
        let mut holes = equal(glance, &[hole; GLANCE]);
        // Each run is followed by the bytes that were there, which mend what its whole glance overwrote.
        let (mut before, mut after) = ([0; 2 * GLANCE], [0; 2 * GLANCE]);
        (before[..GLANCE]).copy_from_slice(glance);
        (after[..GLANCE]).copy_from_slice(glance);
        while holes != 0 {
            let start = holes.trailing_zeros() as usize;
            let end = start + (holes >> start).trailing_ones() as usize;
            after[start..][..GLANCE].copy_from_slice(&digits[..GLANCE]);
            after[end..][..GLANCE].copy_from_slice(&before[end..][..GLANCE]);
            (digits, holes) = (&digits[end - start..], holes & holes.wrapping_add(1 << start));
        }
        glance.copy_from_slice(&after[..GLANCE]);
    }
    rest.iter_mut()
        .filter(|byte| **byte == hole)
        .zip(digits)
        .for_each(|(byte, &digit)| *byte = digit);
}

pub(super) fn numbers(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (alphabet, hole) = read_header(reader, 2)?;
    let (least, log) = (usize::from(take_byte(&mut reader.input)?), take_byte(&mut reader.input)?);
    if log > 3 {
        return Err(Error::ReservedValue { field: "width of numbers", value: log.into() });
    }
    let (length, width) = (take_length(&mut reader.input)?, 1 << log);
    ensure((1..=MOST_DIGITS).contains(&least), "a number has no digits, or too many")?;
    ensure(length <= out.len(), "a stencil is longer than its text")?;
    let mut stencil = reader.budget.take(length)?;
    reader.child("stencil", None, &mut stencil[..length])?;
    let count = memchr::memchr_iter(hole, &stencil[..length]).count();
    reader.budget.spend(NUMBER_STEPS * count as u64)?;
    let mut numbers = reader.budget.take(count * width)?;
    reader.child("numbers", None, &mut numbers[..count * width])?;

    let (mut text, mut at) = (Text::new(out), 0);
    let is_printed = numbers[..count * width].chunks(width).try_for_each(|bytes| {
        let place = find(&stencil[..length], at, [hole]);
        text.put::<GLANCE>(&stencil, Span::of(std::mem::replace(&mut at, place + 1)..place))?;
        let number = bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
        let mut digits = [0; 2 * MOST_DIGITS];
        alphabet.spell(&number.to_be_bytes(), &mut digits);
        let zeros = (number.leading_zeros() as usize / 4).min(MOST_DIGITS - least);
        text.put::<MOST_DIGITS>(&digits, Span::of(zeros..MOST_DIGITS))
    });
    let is_whole = is_printed.and_then(|()| text.put::<GLANCE>(&stencil, Span::of(at..length)));
    reader.budget.give_back(numbers);
    reader.budget.give_back(stencil);
    ensure(is_whole.is_some() && text.is_full(), "numbers do not match their text")
}
