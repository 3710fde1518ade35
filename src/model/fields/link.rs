//! How a value may be given by the latest of another column, its source.

use std::ops::Range;

use crate::model::lines::{self, END, Numeral, Text};

/// The logarithm of the values that a link remembers.
const MEMORY: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    /// It is the source's value.
    Repeats = 1,
    /// It is what it was when the source last had its value.
    Follows = 2,
    /// It is the source's number, plus one that the column holds in its place.
    Adds = 3,
}

pub struct Linker {
    pub link: Link,
    pub source: usize,
    /// The start and end of the last value, for each hash of the source's.
    memory: Vec<[u32; 2]>,
}

impl Linker {
    pub fn new(link: Link, source: usize) -> Self {
        Self {
            link,
            source,
            memory: vec![[0; 2]; if link == Link::Follows { 1 << MEMORY } else { 0 }],
        }
    }

    /// Whether the link gives `value`. If so, what else that needs is added to the `column`.
    #[inline(always)]
    pub fn take(
        &mut self,
        text: &[u8],
        source: Range<usize>,
        value: Range<usize>,
        column: &mut Vec<u8>,
    ) -> bool {
        if self.link == Link::Adds {
            let difference = difference(&text[value], &text[source]);
            return difference.map(|difference| append_number(column, difference)).is_some();
        }
        let (given, slot) = self.given(text, source);
        self.remember(slot, value.clone());
        text[given] == text[value]
    }

    /// Appends a value to `text`: the one that is given, or the line `at` in the `columns`.
    #[inline(always)]
    pub fn put(
        &mut self,
        is_given: bool,
        source: Range<usize>,
        (columns, at): (&[u8], &mut usize),
        text: &mut Text,
    ) -> Option<()> {
        let (start, (given, slot)) = (text.end, self.given(text.bytes, source.clone()));
        if !is_given {
            *at = text.put_line(columns, *at)?;
        } else if self.link == Link::Adds {
            let end = lines::find(columns, *at, [END]);
            let difference = Numeral::parse(&columns[*at..end]).filter(|number| number.places == 0);
            *at = columns.len().min(end + 1);
            let (is_quoted, source) = unquoted(&text.bytes[source]);
            let source = Numeral::parse(source)?;
            let (sum, point, places) =
                (source.units()? + difference?.units()?, source.point, source.places);
            text.put_word(b'"'.into(), is_quoted.into())?;
            put_number(sum, point, places, text)?;
            text.put_word(b'"'.into(), is_quoted.into())?;
        } else {
            text.repeat(given)?;
        }
        self.remember(slot, start..text.end);
        Some(())
    }

    /// The text that is given for a value of the `source`, and where the link remembers it.
    #[inline(always)]
    fn given(&self, text: &[u8], source: Range<usize>) -> (Range<usize>, usize) {
        if self.link != Link::Follows {
            return (source, 0);
        }
        let slot = (lines::hash(text, source) >> (64 - MEMORY)) as usize;
        (self.memory[slot][0] as usize..self.memory[slot][1] as usize, slot)
    }

    #[inline(always)]
    fn remember(&mut self, slot: usize, value: Range<usize>) {
        if let Some(memory) = self.memory.get_mut(slot) {
            *memory = [value.start as u32, value.end as u32];
        }
    }
}

/// Whether a value is in quotes, and what is within them.
#[inline(always)]
pub fn unquoted(value: &[u8]) -> (bool, &[u8]) {
    match value {
        [b'"', inner @ .., b'"'] => (true, inner),
        _ => (false, value),
    }
}

/// By how many of their last place two bare numbers differ, if they have the same places.
#[inline(always)]
fn difference(value: &[u8], source: &[u8]) -> Option<i64> {
    let ((is_quoted, value), (is_also_quoted, source)) = (unquoted(value), unquoted(source));
    let (value, source) =
        (Numeral::parse(value)?, Numeral::parse(source).filter(|_| is_quoted == is_also_quoted)?);
    let difference = value.units()? - source.units()?;
    // It must be no longer than the value, to keep the columns within their bound.
    let is_short =
        difference.unsigned_abs() < lines::POWERS_OF_TEN[value.whole_digits + value.places];
    ((value.point, value.places) == (source.point, source.places) && is_short).then_some(difference)
}

#[inline(always)]
fn append_number(column: &mut Vec<u8>, number: i64) {
    let mut bytes = [0; 64];
    let mut text = Text::new(&mut bytes);
    put_number(number, 0, 0, &mut text).expect("it has room");
    let length = text.end;
    lines::append(column, &bytes, 0..length);
}

#[inline(always)]
fn put_number(units: i64, point: u8, places: usize, text: &mut Text) -> Option<()> {
    text.put_word(b'-'.into(), (units < 0).into())?;
    if places == 0 {
        return text.put_digits(units.unsigned_abs(), 1);
    }
    text.put_digits(units.unsigned_abs() / lines::POWERS_OF_TEN[places], 1)?;
    text.push(point)?;
    text.put_digits(units.unsigned_abs() % lines::POWERS_OF_TEN[places], places)
}
