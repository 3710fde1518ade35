//! How a value may be given by the latest of another column, its source.

use crate::model::text::lines::{self, Numeral, Span, Text, Values};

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

impl Link {
    /// How many values it remembers.
    pub fn memory(self) -> usize {
        if self == Self::Follows { 1 << MEMORY } else { 1 }
    }
}

pub struct Linker {
    pub link: Link,
    pub source: usize,
    /// The last value, for each hash of the source's.
    memory: Vec<Span>,
    /// The source's value that was last hashed, and its place in that memory. However many values
    /// follow it, it is read once.
    hashed: (Span, usize),
    /// The bytes of the values that it has decoded, with their ends.
    pub length: usize,
}

impl Linker {
    /// The `memory` has as many empty values as [`Link::memory`] says.
    pub fn new(link: Link, source: usize, memory: Vec<Span>) -> Self {
        Self { link, source, memory, hashed: (Span::default(), 0), length: 0 }
    }

    /// Whether the link gives `value`. If so, what else that needs is added to the `column`.
    #[inline(always)]
    pub fn take(&mut self, text: &[u8], source: Span, value: Span, column: &mut Vec<u8>) -> bool {
        if self.link == Link::Adds {
            let difference = difference(&text[value.range()], &text[source.range()]);
            return difference.map(|difference| append_number(column, difference)).is_some();
        }
        text[std::mem::replace(self.given(text, source), value).range()] == text[value.range()]
    }

    /// Where the next value lies in the `store`: the one that is given, or one of the column's `own`.
    #[inline(always)]
    pub fn next(
        &mut self,
        is_given: bool,
        source: Span,
        own: &mut Values,
        store: &mut Text,
    ) -> Option<Span> {
        let value = if is_given && self.link == Link::Adds {
            put_sum(source, own.next(store.bytes)?, store)?
        } else {
            let given = self.given(store.bytes, source);
            if !is_given {
                *given = own.next(store.bytes)?;
            }
            *given
        };
        self.length += value.length as usize + 1;
        Some(value)
    }

    /// The value that is given for that of the `source`, to be replaced with the true one.
    #[inline(always)]
    fn given(&mut self, text: &[u8], source: Span) -> &mut Span {
        if self.link != Link::Follows {
            self.memory[0] = source;
        } else if source.length <= 8 || source != self.hashed.0 {
            self.hashed = (source, (lines::hash(text, source.range()) >> (64 - MEMORY)) as usize);
        }
        &mut self.memory[self.hashed.1]
    }
}

/// Appends the sum of two numbers in the `store`, written as the `source` is.
fn put_sum(source: Span, difference: Span, store: &mut Text) -> Option<Span> {
    let difference =
        Numeral::parse(&store.bytes[difference.range()]).filter(|number| number.places == 0);
    let (is_quoted, source) = unquoted(&store.bytes[source.range()]);
    let (source, start) = (Numeral::parse(source)?, store.end);
    let (sum, point, places) =
        (source.units()? + difference?.units()?, source.point, source.places);
    store.put_word(b'"'.into(), is_quoted.into())?;
    put_number(sum, point, places, store)?;
    store.put_word(b'"'.into(), is_quoted.into())?;
    Some(Span::of(start..store.end))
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
