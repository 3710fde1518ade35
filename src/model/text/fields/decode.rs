//! Reads the template and the columns.

use super::cost::{COLUMN_BYTES, hashing_steps, joining_steps, room_for_sums};
use super::join::{Column, Turn, join};
use super::link::{Link, Linker};
use super::{MOST_COLUMNS, MOST_GROWTH, MOST_LINKS, MOST_TURNS, names};
use crate::arch::baseline::GLANCE;
use crate::budget::{self, Budget};
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::model::text::dictionary::{self, DICTIONARY};
use crate::model::text::lines::{Span, Text, Values};
use crate::node::Reader;

/// What comes before the children.
#[derive(Default)]
struct Header {
    columns: Vec<Column>,
    /// The bytes of each column's values and of its choices.
    lengths: Vec<[usize; 2]>,
    /// The bytes of all literals, and of all else.
    totals: [usize; 2],
}

pub fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let Header { mut columns, lengths, totals: [literals, others] } =
        Header::read(&mut reader.input, out.len(), reader.budget)?;
    reader.describe(|| {
        format!("{} columns", columns.iter().filter(|column| !column.turns.is_empty()).count())
    });
    let links = || columns.iter().map(|column| column.linker.as_ref().map(|linker| linker.link));
    let sums = room_for_sums(links().zip(lengths.iter().map(|lengths| lengths[0])), out.len());
    reader.budget.spend(hashing_steps(links(), out.len()))?;
    let mut scratch = reader.budget.take(literals + others + sums + GLANCE)?;
    let mut store = Text::new(&mut scratch);
    reader.child("template", None, store.grow(literals))?;
    for (number, &[values, choices]) in lengths.iter().enumerate() {
        if choices > 0 {
            columns[number].choices = Some(store.end as u32..(store.end + choices) as u32);
            reader.child("choices", None, store.grow(choices))?;
        }
        if values > 0 {
            columns[number].values = read_values(reader, values, &mut store)?;
        }
        let column = &columns[number];
        let values = if choices > 0 { choices } else { column.values.left() };
        reader.budget.spend(joining_steps(values, column.linker.is_some()))?;
    }
    let is_whole = join(&mut columns, &mut store, reader.kernel, out);
    if let Some(account) = reader.account().filter(|_| is_whole == Some(true)) {
        names::describe(&columns, &lengths, (store.bytes, out), account);
    }
    reader.budget.give_back(scratch);
    ensure(is_whole == Some(true), "columns do not match their text")
}

/// Reads a column of `length` bytes into the `store`. Of a dictionary, only the list goes there.
fn read_values(reader: &mut Reader, length: usize, store: &mut Text) -> Result<Values> {
    reader.child_with("column", length, |reader, method| {
        if method.number == DICTIONARY {
            return dictionary::read(reader, length, store);
        }
        let (first, column) = (store.end, store.grow(length));
        reader.decode(method, None, column)?;
        Values::in_order(column, first, reader)
    })
}

impl Header {
    fn read(input: &mut &[u8], text_length: usize, budget: &mut Budget) -> Result<Self> {
        let count = take_length(input)?;
        ensure((1..=MOST_COLUMNS).contains(&count), "text has no columns, or too many")?;
        let take_column = |input: &mut &[u8]| {
            take_length(input).and_then(|number| {
                ensure(number < count, "there is no such column").map(|()| number)
            })
        };
        let (mut header, mut links) = (Self::default(), 0);
        let Self { columns, lengths, totals } = &mut header;
        budget.hold(count * COLUMN_BYTES)?;
        budget::reserve(columns, count)?;
        lengths.reserve_exact(count);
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
            let turn_count = usize::from(take_byte(input)?);
            let link = match take_byte(input)? {
                0 => None,
                number @ 1..=3 => {
                    Some([Link::Repeats, Link::Follows, Link::Adds][usize::from(number - 1)])
                }
                value => {
                    return Err(Error::ReservedValue {
                        field: "kind of link",
                        value: value.into(),
                    });
                }
            };
            links += usize::from(link.is_some());
            ensure(
                turn_count <= MOST_TURNS && links <= MOST_LINKS,
                "there are too many turns or links",
            )?;
            let linker = link.map(|link| {
                let (source, memory) = (take_column(input)?, budget.filled(link.memory())?);
                Ok::<_, Error>(Box::new(Linker::new(link, source, memory)))
            });
            let (linker, mut turns) = (linker.transpose()?, budget.filled(turn_count)?);
            for turn in &mut turns {
                *turn = Turn { literal: Span::of(take_span(input, 0)?), next: take_column(input)? };
            }
            columns.push(Column { turns: turns.into(), linker, ..Column::default() });
            lengths.push([take_span(input, 1)?.len(), take_span(input, 1)?.len()]);
        }
        Ok(header)
    }
}
