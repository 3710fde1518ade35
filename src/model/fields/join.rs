//! Puts the columns together again.

use std::ops::Range;

use super::link::{Link, Linker};
use super::{MOST_COLUMNS, MOST_GROWTH, MOST_LINKS, MOST_TURNS};
use crate::arch::baseline::{GLANCE, equal};
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::model::lines::{END, Text};
use crate::node::Reader;

#[derive(Clone, Copy)]
struct Turn {
    /// Where its literal lies.
    start: u32,
    length: u32,
    next: u32,
}

/// Its size is a power of two, so that each step finds the next sooner.
#[repr(align(128))]
struct Column {
    /// Its places among all the turns.
    turns: Range<usize>,
    /// What is left, in the one buffer that holds all columns.
    choices: Range<usize>,
    values: Range<u32>,
    has_choices: bool,
    linker: Option<Box<Linker>>,
    /// Its last value in the text.
    latest: Range<u32>,
    /// Its turn and the literal, if it has only one and that is short.
    shortcut: Option<(Turn, [u8; GLANCE])>,
}

fn widened(span: &Range<u32>) -> Range<usize> {
    span.start as usize..span.end as usize
}

pub fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (mut columns, turns, [literal_bytes, length]) = read_columns(&mut reader.input, out.len())?;
    reader.describe(|| {
        format!("{} columns", columns.iter().filter(|column| !column.turns.is_empty()).count())
    });
    let mut scratch = reader.pool.take(length + literal_bytes + GLANCE);
    let (bytes, literals) = scratch.split_at_mut(length);
    reader.child("template", None, &mut literals[..literal_bytes])?;
    for (number, column) in columns.iter().enumerate() {
        for (role, span) in
            [("choices", column.choices.clone()), ("column", widened(&column.values))]
        {
            if !span.is_empty() {
                reader.child(role, None, &mut bytes[span])?;
                reader.label_child(|| label(&columns, &turns, literals, number));
            }
        }
    }
    for column in columns.iter_mut().filter(|column| !column.has_choices && column.linker.is_none())
    {
        let turn =
            turns[column.turns.clone()].first().filter(|turn| turn.length as usize <= GLANCE);
        column.shortcut =
            turn.and_then(|&turn| Some((turn, *literals[turn.start as usize..].first_chunk()?)));
    }
    let is_whole = reader.kernel.vectorise(
        #[inline(always)]
        || join(&mut columns, &turns, (bytes, literals), out),
    );
    reader.pool.give_back(scratch);
    let is_spent =
        |column: &Column| column.values.start == column.values.end && column.choices.is_empty();
    ensure(
        is_whole == Some(true) && columns.iter().all(is_spent),
        "columns do not match their text",
    )
}

/// The columns, all their turns, and the bytes of all literals and of all choices and values.
fn read_columns(
    input: &mut &[u8],
    text_length: usize,
) -> Result<(Vec<Column>, Vec<Turn>, [usize; 2])> {
    let count = take_length(input)?;
    ensure((1..=MOST_COLUMNS).contains(&count), "text has no columns, or too many")?;
    let take_column = |input: &mut &[u8]| {
        take_length(input)
            .and_then(|number| ensure(number < count, "there is no such column").map(|()| number))
    };
    let (mut columns, mut turns, mut totals, mut links) = (Vec::new(), Vec::new(), [0; 2], 0);
    let mut take_span = |input: &mut &[u8], total: usize| {
        let start = totals[total];
        totals[total] += take_length(input)?;
        ensure(
            totals[0] + totals[1] <= MOST_GROWTH * text_length,
            "columns are too long for their text",
        )?;
        Ok::<_, Error>(start..totals[total])
    };
    for _ in 0..count {
        let (first, turn_count) = (turns.len(), usize::from(take_byte(input)?));
        let link = match take_byte(input)? {
            0 => None,
            number @ 1..=3 => {
                Some([Link::Repeats, Link::Follows, Link::Adds][usize::from(number - 1)])
            }
            value => {
                return Err(Error::ReservedValue { field: "kind of link", value: value.into() });
            }
        };
        links += usize::from(link.is_some());
        ensure(
            turn_count <= MOST_TURNS && links <= MOST_LINKS,
            "there are too many turns or links",
        )?;
        let linker = link
            .map(|link| take_column(input).map(|source| Box::new(Linker::new(link, source))))
            .transpose()?;
        for _ in 0..turn_count {
            let (literal, next) = (take_span(input, 0)?, take_column(input)? as u32);
            turns.push(Turn { start: literal.start as u32, length: literal.len() as u32, next });
        }
        let (values, choices) = (take_span(input, 1)?, take_span(input, 1)?);
        let (values, has_choices) = (values.start as u32..values.end as u32, !choices.is_empty());
        columns.push(Column {
            turns: first..turns.len(),
            choices,
            values,
            has_choices,
            linker,
            latest: 0..0,
            shortcut: None,
        });
    }
    Ok((columns, turns, totals))
}

/// Whether the columns fill `out`. Each step uses up a choice or a line of its own column, so this ends.
#[inline(always)]
fn join(
    columns: &mut [Column],
    turns: &[Turn],
    (bytes, literals): (&[u8], &[u8]),
    out: &mut [u8],
) -> Option<bool> {
    let (mut text, mut current) = (Text::new(out), 0);
    loop {
        current = take_shortcuts(columns, current, bytes, &mut text);
        let (mut column, start) = (&mut columns[current], text.end);
        let choice = match column.choices.next() {
            Some(at) => bytes[at],
            None if column.has_choices || column.values.is_empty() => return Some(text.is_full()),
            None => 0,
        };
        let mut at = column.values.start as usize;
        if let Some(source) = column.linker.as_ref().map(|linker| linker.source) {
            let source = widened(&columns[source].latest);
            column = &mut columns[current];
            column.linker.as_mut()?.put(choice % 2 == 1, source, (bytes, &mut at), &mut text)?;
        } else {
            at = text.put_line(bytes, at)?;
        }
        let turn = turns[column.turns.clone()].get(usize::from(choice / 2))?;
        (column.values.start, column.latest) = (at as u32, start as u32..text.end as u32);
        if column.values.start > column.values.end {
            return None;
        }
        text.put(literals, turn.start as usize, turn.length as usize)?;
        current = turn.next as usize;
    }
}

/// Goes on from the `current` column while steps are short and certain, and returns where it stops.
#[inline(always)]
fn take_shortcuts(
    columns: &mut [Column],
    mut current: usize,
    bytes: &[u8],
    text: &mut Text,
) -> usize {
    let mut end = text.end as u32;
    while let Column { shortcut: Some((turn, literal)), values, latest, .. } = &mut columns[current]
        && values.start < values.end
        && let Some(glance) = bytes.get(values.start as usize..values.start as usize + GLANCE)
        && let Some(out) = text.bytes.get_mut(end as usize..end as usize + 2 * GLANCE)
        && let ends @ 1.. = equal(glance.first_chunk().expect("it is one"), &[END; GLANCE])
    {
        let length = ends.trailing_zeros();
        out[..GLANCE].copy_from_slice(glance);
        out[length as usize..][..GLANCE].copy_from_slice(literal);
        (values.start, *latest) = (values.start + length + 1, end..end + length);
        (end, current) = (end + length + turn.length, turn.next as usize);
    }
    text.end = end as usize;
    current
}

/// A column's name for people: the words before it, or else its number, and its link.
fn label(columns: &[Column], turns: &[Turn], literals: &[u8], number: usize) -> String {
    let name = |number: usize| {
        let before = turns.iter().filter(|turn| turn.next as usize == number);
        let literal = before.map(|turn| &literals[turn.start as usize..][..turn.length as usize]);
        let words = literal.flat_map(|literal| {
            literal.rsplit(|byte| !byte.is_ascii_alphanumeric() && !b"_ ".contains(byte))
        });
        let word = words.map(<[u8]>::trim_ascii).find(|word| word.len() > 1);
        let ordinal = || {
            (1 + columns[..number].iter().filter(|column| !column.turns.is_empty()).count())
                .to_string()
        };
        word.map_or_else(ordinal, |word| {
            format!("\"{}\"", word[word.len().saturating_sub(24)..].escape_ascii())
        })
    };
    let link = columns[number].linker.as_ref().map_or(String::new(), |linker| {
        let verb = ["repeats", "follows", "adds to"][linker.link as usize - 1];
        format!(" ({verb} {})", name(linker.source))
    });
    name(number) + &link
}
