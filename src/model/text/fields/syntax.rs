//! The ways of telling values from the template between them.
//!
//! None can be wrong, since the decoder only puts the pieces together again. One that does not suit
//! the text just makes columns that do not shrink.

use super::marked::Marked;
use crate::model::text::lines::{self, END, find};

/// Longer words before `=` are no names of fields.
const LONGEST_NAME: usize = 32;
/// A quote that is not closed within so many bytes is taken for a letter.
const LONGEST_QUOTE: usize = 4 << 10;

#[derive(Clone, Debug, PartialEq)]
pub enum Syntax {
    /// Fields parted by a byte. From the `last` on they share a column, or are one value.
    Separated { by: u8, last: usize, is_list: bool, has_quotes: bool },
    /// Fields parted by a byte, of which many start with a name and `=`.
    Pairs { by: u8 },
    /// Fields that end at these places in a line.
    Fixed(Vec<usize>),
    /// Records of so many lines, the first of which starts with a `mark`.
    Cycle { lines: usize, mark: u8 },
    /// Strings, numbers and words, between names and punctuation.
    Marked(Marked),
    /// Words that hold a digit, between other text. That text may name them.
    Numerals { are_named: bool },
}

/// Which column a value belongs to: the one so many on from a line's start, or from a name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// A hash of the name, or 0.
    pub name: u64,
    pub index: usize,
    /// Whether a quote or an element is open, because it holds a line break.
    pub is_quoted: bool,
}

/// A value, and the stretch of template that follows it.
pub struct Token {
    pub value_end: usize,
    pub end: usize,
    /// Whether the next value is out of the usual order: still in quotes, or no start of a record.
    pub is_odd: bool,
}

/// What each byte may be.
static IS_WORD: [bool; 256] = class(b"", true);

pub const fn class(members: &[u8], has_words: bool) -> [bool; 256] {
    let (mut class, mut at) = ([false; 256], 0);
    while at < 256 {
        class[at] |= has_words && (at as u8).is_ascii_alphanumeric();
        if at < members.len() {
            class[members[at] as usize] = true;
        }
        at += 1;
    }
    class
}

impl Syntax {
    /// The token from `at`, whose value belongs at `place`. It ends further on, unless the text does.
    #[inline(always)]
    pub fn token(&self, text: &[u8], at: usize, place: Place) -> Token {
        match *self {
            Self::Separated { last, is_list: false, .. } if place.index == last => {
                ended(text, at, find(text, at, [END]))
            }
            Self::Separated { by, has_quotes, .. } => {
                separated(text, at, by, has_quotes.then_some(place.is_quoted))
            }
            Self::Pairs { by } => {
                let token = separated(text, at, by, Some(place.is_quoted));
                let name = if token.is_odd { 0 } else { name_length(&text[token.end..]) };
                Token { end: token.end + name, ..token }
            }
            Self::Fixed(ref ends) => {
                let start = place.index.checked_sub(1).map_or(0, |before| ends[before]);
                let end = ends
                    .get(place.index)
                    .map_or(text.len(), |end| text.len().min(at + end - start));
                match find(&text[..text.len().min(end + 2)], at, [END]) {
                    line_end if line_end <= end || line_end == end + 1 && text[end] == b'\r' => {
                        ended(text, at, line_end)
                    }
                    _ => Token { value_end: end, end, is_odd: false },
                }
            }
            Self::Cycle { lines, mark } => {
                let token = ended(text, at, find(text, at, [END]));
                Token {
                    is_odd: place.index + 1 >= lines && text.get(token.end) != Some(&mark),
                    ..token
                }
            }
            Self::Marked(marked) => marked.token(text, at, place.is_quoted),
            Self::Numerals { .. } => numerals(text, at),
        }
    }

    /// The place of the value that follows one at `place` and its `literal`.
    pub fn next(&self, place: Place, literal: &[u8], is_odd: bool) -> Place {
        let line = literal.rsplit(|&byte| byte == END).next().unwrap_or_default();
        let named =
            |name: &[u8]| Place { name: lines::hash(name, 0..name.len()), ..Place::default() };
        let onward = |last: usize| Place {
            name: place.name,
            index: last.min(place.index + 1),
            is_quoted: false,
        };
        match *self {
            Self::Marked(marked) => marked.next(place, literal, is_odd),
            Self::Cycle { lines, .. } if is_odd => Place { index: lines, ..place },
            Self::Cycle { lines, .. } if place.index + 1 < lines => onward(lines),
            _ if is_odd => Place { is_quoted: true, ..place },
            Self::Pairs { by } if line.ends_with(b"=") => {
                named(line.strip_prefix(&[by]).unwrap_or(line))
            }
            Self::Numerals { are_named: true } if is_wordy(line) => named(line),
            // One letter is enough to say what kind of line this is.
            Self::Numerals { are_named: true }
                if line.len() < literal.len() && !line.is_empty() =>
            {
                named(line)
            }
            _ if line.len() < literal.len() => Place::default(),
            Self::Separated { last, .. } => onward(last),
            _ => onward(usize::MAX),
        }
    }

    /// Whether a value at `place` with this `first` byte just runs to a separator or the line's end.
    #[inline(always)]
    pub fn is_plain(&self, first: u8, place: Place) -> bool {
        matches!(*self, Self::Separated { last, is_list, .. } if is_list || place.index != last)
            && first != b'"'
            && !place.is_quoted
    }
}

/// The bytes of the name and `=` that `field` starts with, or 0.
#[inline(always)]
pub fn name_length(field: &[u8]) -> usize {
    let is_in_name = |byte: &&u8| IS_WORD[usize::from(**byte)] || b"_.".contains(byte);
    let length = field.iter().take(LONGEST_NAME).take_while(is_in_name).count();
    if length > 0 && field.get(length) == Some(&b'=') { length + 1 } else { 0 }
}

pub fn is_wordy(literal: &[u8]) -> bool {
    literal.iter().filter(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii()).nth(1).is_some()
}

/// The token of a value from `at` that the byte at `stop` ends, or the end of the text.
#[inline(always)]
fn ended(text: &[u8], at: usize, stop: usize) -> Token {
    let has_return = text.get(stop) == Some(&END) && stop > at && text[stop - 1] == b'\r';
    Token {
        value_end: stop - usize::from(has_return),
        end: text.len().min(stop + 1),
        is_odd: false,
    }
}

/// If fields may be quoted, `quote` says whether one is open.
#[inline(always)]
fn separated(text: &[u8], at: usize, by: u8, quote: Option<bool>) -> Token {
    let mut from = at;
    while by == b' ' && text.get(from) == Some(&b' ') {
        from += 1;
    }
    if let Some(is_quoted) = quote
        && (is_quoted || text.get(from) == Some(&b'"'))
    {
        let open = from + usize::from(!is_quoted);
        if let Some(close) = closing_quote(text, open, by) {
            let line_end = find(&text[..close], open, [END]);
            if line_end < close {
                return Token { is_odd: true, ..ended(text, at, line_end) };
            }
            from = close;
        }
    }
    ended(text, at, find(text, from, [by, END]))
}

/// The quote that closes a field, within which a quote is doubled or escaped.
#[inline(always)]
fn closing_quote(text: &[u8], mut at: usize, by: u8) -> Option<usize> {
    let text = &text[..text.len().min(at + LONGEST_QUOTE)];
    loop {
        at = find(text, at, [b'"']);
        match text[at..] {
            [_] => return Some(at),
            [_, b'"', ..] => at += 2,
            [_, next, ..] if next == by || next == END || next == b'\r' => return Some(at),
            [_, _, ..] if at > 0 && text[at - 1] == b'\\' => at += 1,
            _ => return None,
        }
    }
}

#[inline(always)]
fn numerals(text: &[u8], at: usize) -> Token {
    let byte = |at: usize| text.get(at).copied().unwrap_or(0);
    let (is_digit, is_word) = (|at| byte(at).is_ascii_digit(), |at| IS_WORD[usize::from(byte(at))]);
    // A `T` parts a date from its time.
    let is_inner = |at: usize| {
        is_word(at)
            && !(byte(at) == b'T'
                && is_digit(at.wrapping_sub(1))
                && is_digit(at + 1)
                && byte(at + 3) == b':')
    };
    let word_end = |at: usize| (at..).find(|&at| !is_inner(at)).unwrap_or(at);

    let mut value_end = word_end(at + usize::from(byte(at) == b'-'));
    if byte(value_end) == b'.' && is_digit(value_end + 1) && byte(at.wrapping_sub(1)) != b'.' {
        // A second point shows an address or a version, which is no decimal.
        let end = word_end(value_end + 1);
        value_end = if byte(end) == b'.' && is_digit(end + 1) { value_end } else { end };
    }
    let mut end = (value_end..text.len()).find(|&at| is_digit(at)).unwrap_or(text.len());
    while end < text.len() && end > value_end && is_inner(end - 1) {
        end -= 1;
    }
    if end > value_end + 1 && byte(end - 1) == b'-' && !is_word(end - 2) {
        end -= 1;
    }
    Token { value_end, end, is_odd: false }
}
