//! Reads a column's numbers, and writes each in its form.

use super::form::Form;
use super::print::{Array, Column};
use super::{WORDS, cost};
use crate::budget::Cost;
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::Reader;

fn read_array(reader: &mut Reader, role: &'static str, count: usize) -> Result<Array> {
    let log = if count == 0 { 0 } else { take_byte(&mut reader.input)? };
    if log > 3 {
        return Err(Error::ReservedValue { field: "width of numbers", value: log.into() });
    }
    let (width, length) = (1 << log, count << log);
    let mut room = reader.budget.take(length)?;
    if count > 0 {
        reader.child(role, None, &mut room[..length])?;
    }
    Ok(Array { room, length, width })
}

pub fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (scale, form_count) =
        (usize::from(take_byte(&mut reader.input)?), take_byte(&mut reader.input)?);
    let before = reader.input.len();
    let forms = (0..form_count).map(|_| Form::read(&mut reader.input, scale));
    let forms = forms.collect::<Result<Vec<_>>>()?;
    let written = before - reader.input.len();
    let (count, length) = (take_length(&mut reader.input)?, take_length(&mut reader.input)?);
    ensure(count <= out.len() && length <= out.len(), "there are more lines than text")?;
    reader.describe(|| match scale {
        0 => "whole numbers".into(),
        1 => "numbers with 1 decimal place".into(),
        _ => format!("numbers with {scale} decimal places"),
    });
    let Cost { steps, bytes } = cost(count, forms.len(), written);
    reader.budget.spend(steps)?;
    reader.budget.hold(bytes)?;
    let (mut choices, mut words) = (reader.budget.zeroed(count)?, reader.budget.zeroed(length)?);
    if forms.len() > 1 || length > 0 {
        reader.child("forms", None, &mut choices)?;
    }
    if length > 0 {
        reader.child("words", None, &mut words)?;
    }
    let counts = reader.kernel.count(&choices).map(|count| count as usize);
    let rest_count = forms
        .iter()
        .zip(counts)
        .filter(|(form, _)| form.has_rest(scale))
        .map(|(_, count)| count)
        .sum();
    let value_count = count - counts[usize::from(WORDS)];
    ensure(value_count <= out.len() / 2, "there are more lines than text")?;
    let values = read_array(reader, "numbers", value_count)?;
    let rests = read_array(reader, "further digits", rest_count)?;
    let column = Column { scale, forms, choices, values, rests, words };
    let is_whole = column.print(reader.kernel, out);
    reader.budget.give_back(column.rests.room);
    reader.budget.give_back(column.values.room);
    ensure(is_whole == Some(true), "numbers do not match their text")
}
