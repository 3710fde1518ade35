//! Writes numbers as lines.
//!
//! The digits of a batch are worked out in vectors. Each line is then cut from them with no branch.

use super::WORDS;
use super::form::Form;
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};
use crate::budget::Scratch;
use crate::model::numbers::{self, Number, by_width};
use crate::model::text::lines::{self, END, POWERS_OF_TEN, Span, Text};

const BATCH: usize = 256;
/// Three words of digits hold any number.
const DIGITS: usize = 24;
/// So many, before or after the point, take one copy.
const PLAIN_DIGITS: usize = 16;
const EIGHT: u64 = POWERS_OF_TEN[8];

/// A number's [`DIGITS`] as text, and then room to read on.
type Digits = [[u8; 8]; 8];
/// Where a line is put together. Its places are small enough to need no check.
type Room = [u8; 256];

/// What the lines of a column are made from.
pub struct Column {
    pub scale: usize,
    pub forms: Vec<Form>,
    pub choices: Vec<u8>,
    pub values: Array,
    pub rests: Array,
    pub words: Vec<u8>,
}

/// Numbers as they were decoded.
pub struct Array {
    pub room: Scratch,
    pub length: usize,
    pub width: usize,
}

impl Array {
    fn bytes(&self) -> &[u8] {
        &self.room[..self.length]
    }
}

/// All the bits that the magnitudes of the numbers have.
#[inline(always)]
fn any_bits<N: Number>(array: &[u8]) -> u64 {
    N::view(array).iter().fold(0, |any, &number| any | N::load(number).into().unsigned_abs())
}

#[inline(always)]
fn widen<N: Number>(array: &[u8], wide: &mut [i64]) {
    wide.iter_mut().zip(N::view(array)).for_each(|(wide, &number)| *wide = N::load(number).into());
}

/// How to cut a form's line from the digits.
#[repr(align(32))]
struct Stencil {
    /// A bit for the first and for the last digit that must be written even if it is 0.
    first: u32,
    last: u32,
    point: u8,
    /// Whether the rest of the form is just these affixes, each a word and its length.
    is_plain: bool,
    lengths: [u8; 2],
    affixes: [[u8; 8]; 2],
}

impl Stencil {
    /// The stencil for numbers of up to so many `digits`.
    fn of(form: &Form, scale: usize, digits: usize) -> Self {
        let affixes = [&form.prefix[..], &[&form.suffix[..], &[END]].concat()];
        Self {
            first: 1 << (DIGITS - scale - form.whole_digits),
            last: 1 << (DIGITS - scale + form.places.min(scale) - 1),
            point: form.point,
            is_plain: form.width == 0
                && digits.max(form.whole_digits).max(scale) <= PLAIN_DIGITS
                && !form.has_rest(scale)
                && affixes.iter().all(|affix| affix.len() <= 8),
            lengths: affixes.map(|affix| affix.len() as u8),
            affixes: affixes.map(|affix| lines::word(affix, 0, affix.len()).to_le_bytes()),
        }
    }

    /// Writes a number from `at`, and returns where it ends. With no places, its point lies there.
    #[inline(always)]
    fn cut<const MOST: usize>(
        &self,
        (is_negative, digits): (bool, &Digits),
        scale: usize,
        room: &mut Room,
        at: usize,
    ) -> usize {
        let (digits, point) = (digits.as_flattened(), DIGITS - scale.min(DIGITS));
        let telling = !equal(digits.first_chunk().expect("it is longer"), &[b'0'; GLANCE]);
        let first = (telling | self.first).trailing_zeros() as usize;
        let places = (32 - (telling | self.last).leading_zeros()) as usize - point;
        room[at] = b'-';
        let at = at + usize::from(is_negative);
        room[at..at + MOST].copy_from_slice(&digits[first..first + MOST]);
        let at = at + (point - first) % GLANCE;
        room[at] = self.point;
        room[at + 1..at + 1 + MOST].copy_from_slice(&digits[point..point + MOST]);
        at + (places + usize::from(places > 0)) % GLANCE
    }
}

impl Column {
    /// Whether the lines fill `out`, and use all the words.
    pub fn print(&self, kernel: Kernel, out: &mut [u8]) -> Option<bool> {
        let (array, width, mut wide) = (self.values.bytes(), self.values.width, [0; BATCH]);
        let any = kernel.vectorise(
            #[inline(always)]
            || by_width!(width, any_bits(array)),
        );
        let (digits, mut used) = ((any | 1).ilog10() as usize + 1, 0);
        let stencils =
            Vec::from_iter(self.forms.iter().map(|form| Stencil::of(form, self.scale, digits)));
        let (mut text, mut batch) =
            (Text::new(out), vec![[[b'0'; 8]; 8]; BATCH.min(array.len() / width)]);
        let (mut choices, mut rests, mut words) = (
            &self.choices[..],
            self.rests.bytes().chunks(self.rests.width),
            lines::spans(&self.words),
        );
        // The last lines may be words.
        for array in array.chunks(BATCH * width).chain([&[][..]]) {
            let values = &mut wide[..array.len() / width];
            kernel.vectorise(
                #[inline(always)]
                || {
                    by_width!(width, widen(array, values));
                    spell(values, digits.div_ceil(8), &mut batch);
                },
            );
            let mut done = 0;
            while let Some(&choice) = choices.first()
                && (done < values.len() || choice == WORDS)
            {
                let lines = match stencils.get(usize::from(choice)) {
                    _ if choice == WORDS => {
                        let line = words.next()?;
                        used = line.end + 1;
                        text.put::<GLANCE>(&self.words, Span::of(line.start..used))?;
                        choices = &choices[1..];
                        continue;
                    }
                    Some(stencil)
                        if stencil.is_plain && text.bytes.len() - text.end >= size_of::<Room>() =>
                    {
                        kernel.vectorise(
                            #[inline(always)]
                            || {
                                put_plain(
                                    choices,
                                    &stencils,
                                    (&values[done..], &batch[done..]),
                                    self.scale,
                                    &mut text,
                                )
                            },
                        )
                    }
                    stencil => {
                        let (stencil, form) = (stencil?, &self.forms[usize::from(choice)]);
                        let rest = if form.has_rest(self.scale) {
                            Some(numbers::read(rests.next()?) as u64)
                        } else {
                            None
                        };
                        self.put_any((form, stencil), (values[done], &batch[done]), rest, &mut text)
                            .map(|()| 1)?
                    }
                };
                (choices, done) = (&choices[lines..], done + lines);
            }
        }
        Some(text.is_full() && choices.is_empty() && used == self.words.len())
    }

    /// Appends the line of a `value`, and the `rest` of its digits.
    fn put_any(
        &self,
        (form, stencil): (&Form, &Stencil),
        (value, digits): (i64, &Digits),
        rest: Option<u64>,
        text: &mut Text,
    ) -> Option<()> {
        let (mut room, mut digits) = ([0; size_of::<Room>()], *digits);
        if rest.is_some() && value < 0 {
            // A borrow, from the last digit on.
            for digit in digits.as_flattened_mut()[..DIGITS].iter_mut().rev() {
                *digit = if *digit == b'0' { b'9' } else { *digit - 1 };
                if *digit != b'9' {
                    break;
                }
            }
        }
        let length = stencil.cut::<DIGITS>((value < 0, &digits), self.scale, &mut room, 0)
            + usize::from(rest.is_some() && self.scale == 0);
        let more = form.places.saturating_sub(self.scale);
        for _ in form.prefix.len() + length + more + form.suffix.len()..form.width {
            text.push(b' ')?;
        }
        form.prefix.iter().try_for_each(|&byte| text.push(byte))?;
        text.put::<GLANCE>(&room, Span::of(0..length))?;
        rest.map_or(Some(()), |rest| text.put_digits(rest, more))?;
        form.suffix.iter().try_for_each(|&byte| text.push(byte))?;
        text.push(END)
    }
}

/// Appends lines while their forms are plain and the text has room, and returns how many.
#[inline(always)]
fn put_plain(
    choices: &[u8],
    stencils: &[Stencil],
    (values, digits): (&[i64], &[Digits]),
    scale: usize,
    text: &mut Text,
) -> usize {
    let (out, mut end, mut done) = (&mut *text.bytes, text.end as u32, 0);
    for ((&choice, &value), digits) in choices.iter().zip(values).zip(digits) {
        let Some(stencil) = stencils.get(usize::from(choice)).filter(|stencil| stencil.is_plain)
        else {
            break;
        };
        let Some(Ok(room)) =
            out.get_mut(end as usize..end as usize + size_of::<Room>()).map(<&mut Room>::try_from)
        else {
            break;
        };
        room[..8].copy_from_slice(&stencil.affixes[0]);
        let at = stencil.cut::<PLAIN_DIGITS>(
            (value < 0, digits),
            scale,
            room,
            usize::from(stencil.lengths[0] % 16),
        );
        room[at..at + 8].copy_from_slice(&stencil.affixes[1]);
        (end, done) = (end + at as u32 + u32::from(stencil.lengths[1]), done + 1);
    }
    text.end = end as usize;
    done
}

/// Writes the last so many `words` of digits of each value's magnitude. Each loop works in the
/// narrowest lanes that it can.
#[inline(always)]
fn spell(values: &[i64], words: usize, batch: &mut [Digits]) {
    let (mut magnitudes, mut eights, count) = ([0; BATCH], [0; BATCH], values.len());
    let (mut fours, mut twos, mut pairs) =
        ([[0; 2]; BATCH], [[0; 2]; 2 * BATCH], [[0; 2]; 4 * BATCH]);
    magnitudes
        .iter_mut()
        .zip(values)
        .for_each(|(magnitude, value)| *magnitude = value.unsigned_abs());
    for word in 1..=words {
        for (eight, magnitude) in eights.iter_mut().zip(&mut magnitudes[..count]) {
            let high = if word < words { *magnitude / EIGHT } else { 0 };
            (*eight, *magnitude) = ((*magnitude - high * EIGHT) as u32, high);
        }
        for (fours, eight) in fours.iter_mut().zip(&eights[..count]) {
            *fours = [(eight / 10_000) as u16, (eight % 10_000) as u16];
        }
        for (twos, four) in twos.iter_mut().zip(fours[..count].as_flattened()) {
            *twos = [four / 100, four % 100];
        }
        for (pair, &two) in pairs.iter_mut().zip(twos[..2 * count].as_flattened()) {
            // The tens go in the first byte, and what they leave in the second.
            let tens: u16 = (two * 103) >> 10;
            *pair = (u16::from_le_bytes(*b"00") + (two << 8) - tens * (10 * 256 - 1)).to_le_bytes();
        }
        for (digits, &eight) in batch.iter_mut().zip(&pairs.as_flattened().as_chunks().0[..count]) {
            digits[DIGITS / 8 - word] = eight;
        }
    }
}
