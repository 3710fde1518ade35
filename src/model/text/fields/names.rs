//! Tells people which column is which: by its place in the file's rows, and by what the file calls it.

use std::collections::VecDeque;

use super::STRAYS;
use super::join::{Column, Turn};
use super::link::unquoted;
use crate::model::text::lines::{self, END, Numeral};
use crate::node::{ColumnUse, Layout};

/// A header is looked for after at most so many lines of comments.
const LONGEST_PREFACE: usize = 1000;
/// A longer name loses its start.
const LONGEST_NAME: usize = 24;

/// Adds the `columns` of a decoded `text` to its `account`, and labels their nodes. The `lengths` are
/// those of each one's values and choices, and the `store` starts with the literals.
pub fn describe(
    columns: &[Column],
    lengths: &[[usize; 2]],
    (store, text): (&[u8], &[u8]),
    account: &mut Layout,
) {
    let places = places(columns, store);
    let header = header(columns, store, text);
    let names = Vec::from_iter((0..columns.len()).map(|column| {
        let titled = places[column].and_then(|place| header.get(place).copied());
        let name = titled.or_else(|| key(columns, store, column)).unwrap_or_default();
        let name = String::from_utf8_lossy(&name[name.len().saturating_sub(LONGEST_NAME)..]);
        name.replace(|letter: char| letter.is_control() || letter == '\u{feff}', "")
    }));
    let label = |column: usize| match (places[column], &names[column][..]) {
        (None, _) => "of other text".into(),
        (Some(place), "") => (place + 1).to_string(),
        (Some(place), name) => format!("{} \"{name}\"", place + 1),
    };
    let mut children = account.children.iter_mut().skip(1);
    for (number, (column, lengths)) in columns.iter().zip(lengths).enumerate() {
        let link = column.linker.as_ref().map_or(String::new(), |linker| {
            let verb = ["repeats", "follows", "adds to"][linker.link as usize - 1];
            format!(" ({verb} {})", label(linker.source))
        });
        let mut size = 0;
        for child in children.by_ref().take(lengths.iter().filter(|&&length| length > 0).count()) {
            (child.label, size) = (label(number) + &link, size + child.size);
        }
        let length = column.linker.as_ref().map_or(lengths[0], |linker| linker.length);
        let (number, name) = (places[number].map(|place| place + 1), names[number].clone());
        account.columns.extend((size > 0).then_some(ColumnUse { number, name, length, size }));
    }
}

/// How many values come before each column's in a row, at the least. Text that fitted no template has
/// no place: it is reached by no literal, and lets rows go on by none.
fn places(columns: &[Column], literals: &[u8]) -> Vec<Option<usize>> {
    let (mut places, mut queue) = (vec![None; columns.len()], VecDeque::from([(0, 0)]));
    let is_stray = |column: usize| {
        let is_bare = |turn: &Turn| matches!(literals[turn.literal.range()], [] | [END]);
        column == STRAYS && columns[column].turns.iter().all(is_bare)
    };
    while let Some((column, place)) = queue.pop_front() {
        if places[column].is_none() {
            places[column] = Some(place);
            let next = |turn: &Turn| (turn.next, if is_stray(column) { 0 } else { place + 1 });
            queue.extend(columns[column].turns.iter().map(next));
        }
    }
    // A first key is a stray until it is familiar, so its column is reached only from the end of a row.
    let starts_rows = |column: usize| {
        columns[column].turns.first().is_some_and(|turn| places[turn.next] == Some(1))
    };
    let place =
        |column: usize| places[column].map(|place| if starts_rows(column) { 0 } else { place });
    (0..columns.len()).map(|column| place(column).filter(|_| !is_stray(column))).collect()
}

/// The titles in the first full row, if one byte parts the values and none of these is a number.
fn header<'t>(columns: &[Column], literals: &[u8], text: &'t [u8]) -> Vec<&'t [u8]> {
    let separators = columns[0].turns.iter().map(|turn| &literals[turn.literal.range()]);
    let Some(&[by]) =
        separators.into_iter().find(|literal| literal.len() == 1 && *literal != [END])
    else {
        return Vec::new();
    };
    let cells = |line: std::ops::Range<usize>| {
        let mut is_quoted = false;
        let parts = move |&byte: &u8| {
            is_quoted ^= byte == b'"';
            byte == by && !is_quoted
        };
        Vec::from_iter(text[line].split(parts).map(|cell| unquoted(cell.trim_ascii()).1))
    };
    let usual = lines::spans(&text[text.len() / 2..]).nth(1);
    let width =
        usual.map_or(0, |line| cells(text.len() / 2 + line.start..text.len() / 2 + line.end).len());
    let first = lines::spans(text)
        .take(LONGEST_PREFACE)
        .map(cells)
        .find(|cells| cells.len() == width && width > 1);
    let is_number = |cell: &&[u8]| Numeral::parse(cell).is_some_and(|it| it.prefix.is_empty());
    first.filter(|cells| !cells.iter().any(is_number)).unwrap_or_default()
}

/// The last word in a literal that leads to a `column`.
fn key<'l>(columns: &[Column], literals: &'l [u8], column: usize) -> Option<&'l [u8]> {
    let before = columns.iter().flat_map(|column| &column.turns).filter(|turn| turn.next == column);
    let words = before.flat_map(|turn| {
        literals[turn.literal.range()]
            .rsplit(|byte| !byte.is_ascii_alphanumeric() && !b"_ ".contains(byte))
    });
    words.map(<[u8]>::trim_ascii).find(|word| !word.is_empty())
}
