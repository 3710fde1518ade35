//! Tells values from the names and punctuation that mark them, in JSON, XML, SQL, YAML and their kin.
//!
//! It knows no grammar. A word or a string is a name if a colon, an equals sign or a bracket shows it
//! to be one, and the splitter learns which names follow which.

use super::syntax::{Place, Token, class, is_wordy};
use crate::model::text::lines::{self, END, find};

/// The items of a list that get columns of their own: enough for a position or a box.
const LONGEST_TUPLE: usize = 6;
/// A name heads a list if no other comes within so many bytes.
const SHORTEST_LIST: usize = 1 << 10;
/// A string is given up after so many quotes inside it, each of which might start another search.
const MOST_INNER_QUOTES: usize = 64;

/// What lies between values, and what ends a bare one: always, and unless a name and a space led to it.
static IS_PUNCTUATION: [bool; 256] = class(b" \t\r\n,:[]{}()<>=;/?!", false);
static ENDS_PHRASE: [bool; 256] = class(b"\t\r\n,[]{}<\"\\", false);
static ENDS_WORD: [bool; 256] = class(b" \t\r\n,:[]{}()<>=;\"\\", false);
static IS_IN_NAME: [bool; 256] = class(b"_-.`", true);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Marked {
    /// Whether values with no name of their own are the cells of rows, and not the items of lists.
    pub has_rows: bool,
    /// Whether keys that are numbers count the values, and so are values themselves.
    pub has_counted_keys: bool,
}

impl Marked {
    /// The token from `at`. If it `is_content`, a line of an element's text goes on there.
    #[inline(always)]
    pub fn token(self, text: &[u8], at: usize, is_content: bool) -> Token {
        let before = |count: usize| at.checked_sub(count).map_or(0, |at| text[at]);
        let value_end = if is_content || before(1) == b'>' {
            let end = find(text, at, [b'<', END]);
            if text.get(end) == Some(&END) {
                return Token { value_end: end, end: end + 1, is_odd: true };
            }
            end
        } else if let Some(end) = string_end(text, at) {
            end
        } else {
            let ends = if [before(2), before(1)] == *b": " { &ENDS_PHRASE } else { &ENDS_WORD };
            run(text, at, ends, false)
        };
        Token { value_end, end: self.literal_end(text, value_end), is_odd: false }
    }

    /// Where the punctuation and names from `at` end. Any byte that ends a value belongs to them.
    #[inline(always)]
    fn literal_end(self, text: &[u8], mut at: usize) -> usize {
        let mut is_opening = false;
        while let Some(&byte) = text.get(at) {
            let rest = &text[at + 1..];
            at = match byte {
                b'"' | b'\'' | b'\\' => match string_end(text, at) {
                    Some(end) if self.is_key(text, at, end) => end,
                    Some(_) => break,
                    // It opens or closes a string that holds further names, or is an escape in one.
                    None => {
                        let is_escaped =
                            |next: &u8| next.is_ascii_lowercase() || b"\"'\\".contains(next);
                        at + 1 + usize::from(byte == b'\\' && rest.first().is_some_and(is_escaped))
                    }
                },
                b'<' => {
                    is_opening = rest.first() != Some(&b'/');
                    run(text, at + 1 + usize::from(!is_opening), &IS_IN_NAME, true)
                }
                b'>' => {
                    let is_empty = is_opening && text[at - 1] != b'/' && rest.starts_with(b"</");
                    if is_empty || rest.trim_ascii_start().first() != Some(&b'<') {
                        return at + 1;
                    }
                    at + 1
                }
                b'-' if rest.first() == Some(&b' ') => at + 1,
                _ if IS_PUNCTUATION[usize::from(byte)] => at + 1,
                _ => match bare_name_end(text, at) {
                    Some(end) => end,
                    None => break,
                },
            };
        }
        at
    }

    /// Whether the string from `at` to `end` names the next value.
    #[inline(always)]
    fn is_key(self, text: &[u8], at: usize, end: usize) -> bool {
        match text[end..] {
            [b':', ..] | [b' ', b':', ..] => {
                !(self.has_counted_keys && text[at + 1].is_ascii_digit())
            }
            [b'>', next, ..] => {
                next != b'<' && !next.is_ascii_whitespace() && text[at + 1].is_ascii_alphabetic()
            }
            _ => false,
        }
    }

    /// The place of the value that follows one at `place` and its `literal`.
    pub fn next(self, place: Place, literal: &[u8], is_odd: bool) -> Place {
        let name = name_in(literal).map_or(place.name, |name| lines::hash(name, 0..name.len()));
        let has = |marks: &[u8]| literal.iter().any(|byte| marks.contains(byte));
        let index = if is_odd {
            place.index
        } else if name != place.name || has(b"[({") {
            0
        } else if self.has_counted_keys && place.index < 2 && !has(b"}") {
            usize::from(has(b":"))
        } else if self.has_rows {
            place.index + 1
        } else {
            name_in(literal).map_or(LONGEST_TUPLE.min(place.index + 1), |_| 0)
        };
        Place { name, index, is_quoted: is_odd }
    }

    /// Whether many values with no names follow from `at`.
    pub fn starts_list(self, text: &[u8], start: usize) -> bool {
        let (mut at, text) = (start, &text[..text.len().min(start + 2 * SHORTEST_LIST)]);
        while at < text.len().min(start + SHORTEST_LIST) {
            let token = self.token(text, at, false);
            if is_wordy(&text[token.value_end..token.end]) {
                return false;
            }
            at = token.end;
        }
        at >= start + SHORTEST_LIST
    }
}

/// The end of the bytes from `at` that are, or are not, `in_class`.
#[inline(always)]
fn run(text: &[u8], at: usize, class: &[bool; 256], in_class: bool) -> usize {
    at + text[at..].iter().take_while(|&&byte| class[usize::from(byte)] == in_class).count()
}

/// What in a `literal` names the next value. Closing tags speak of the last.
fn name_in(literal: &[u8]) -> Option<&[u8]> {
    let mut rest = literal;
    loop {
        rest = match rest {
            [b'<', b'/', tag @ ..] => &tag[tag.iter().position(|&byte| byte == b'>')?..],
            [b'"' | b'\'', next, ..] if !IS_PUNCTUATION[usize::from(*next)] => break,
            [first, ..] if first.is_ascii_alphabetic() => break,
            _ => rest.get(1..)?,
        };
    }
    Some(rest.trim_ascii_end())
}

/// The end of the word `at`, if it is a name: that of an attribute, a key, or part of a statement.
#[inline(always)]
fn bare_name_end(text: &[u8], at: usize) -> Option<usize> {
    let first =
        Some(text[at]).filter(|&byte| byte.is_ascii_alphabetic() || b"_`".contains(&byte))?;
    let end = run(text, at, &IS_IN_NAME, true);
    let is_assigned = matches!(text[..at], [.., b'='] | [.., b':', b' ']);
    let is_name = match text[end..] {
        [b'=' | b':' | b'(', ..] => true,
        [b' ', next, ..] => next.is_ascii_alphabetic() || b"=(`\"".contains(&next),
        _ => false,
    };
    (first == b'`' || is_name && !is_assigned).then_some(end)
}

/// Just past the string that opens `at`, if it is closed on its line, is followed by punctuation and
/// holds no keys. Inside another string, its quotes are escaped or doubled.
#[inline(always)]
fn string_end(text: &[u8], at: usize) -> Option<usize> {
    match text[at..] {
        [b'"', b'"', next, ..] if next.is_ascii_alphanumeric() => {
            inner_string_end(text, at, *b"\"\"")
        }
        [b'\\', b'"', ..] => inner_string_end(text, at, *b"\\\""),
        [quote @ (b'"' | b'\''), ..] => {
            let (mut at, mut doubled) = (at, 0);
            loop {
                at = find(text, at + 1, [quote, b'\\', END]);
                match text[at..] {
                    [b'\\' | b'"', b'"', b':', ..] | [END, ..] => return None,
                    [b'\\', escaped, ..] if escaped != END => at += 1,
                    [b'\\', ..] => return None,
                    [_, next, ..] if IS_PUNCTUATION[usize::from(next)] => return Some(at + 1),
                    [_, next, ..] if next == quote && doubled < MOST_INNER_QUOTES => {
                        (at, doubled) = (at + 1, doubled + 1)
                    }
                    _ => return None,
                }
            }
        }
        _ => None,
    }
}

fn inner_string_end(text: &[u8], at: usize, quote: [u8; 2]) -> Option<usize> {
    let mut close = find(text, at + 2, [quote[0], b'"', END]);
    for _ in 0..MOST_INNER_QUOTES {
        match text[close..] {
            [first, second, next, ..]
                if [first, second] == quote && IS_PUNCTUATION[usize::from(next)] =>
            {
                return Some(close + 2);
            }
            [b'\\', escaped, ..] if escaped != END => {
                close = find(text, close + 2, [quote[0], b'"', END])
            }
            _ => break,
        }
    }
    None
}
