//! Reads a column's numbers, and writes each in its form.

use super::WORDS;
use super::form::Form;
use super::print::Column;
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::model::numbers::{Number, by_width};
use crate::node::Reader;

fn widen<N: Number>(array: &[u8]) -> Vec<i64> {
    N::view(array).iter().map(|&number| N::load(number).into()).collect()
}

fn read_array(reader: &mut Reader, role: &'static str, count: usize) -> Result<Vec<i64>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let width = match take_byte(&mut reader.input)? {
        log @ ..4 => 1 << log,
        value => {
            return Err(Error::ReservedValue { field: "width of numbers", value: value.into() });
        }
    };
    let mut scratch = reader.pool.take(count * width);
    let numbers =
        by_width!(width, widen(reader.child_in_place(role, None, &mut scratch[..count * width])?));
    reader.pool.give_back(scratch);
    Ok(numbers)
}

pub fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (scale, form_count) =
        (usize::from(take_byte(&mut reader.input)?), take_byte(&mut reader.input)?);
    let forms = (0..form_count).map(|_| Form::read(&mut reader.input, scale));
    let forms = forms.collect::<Result<Vec<_>>>()?;
    let (count, length) = (take_length(&mut reader.input)?, take_length(&mut reader.input)?);
    ensure(count <= out.len() && length <= out.len(), "there are more lines than text")?;
    reader.describe(|| match scale {
        0 => "whole numbers".into(),
        1 => "numbers with 1 decimal place".into(),
        _ => format!("numbers with {scale} decimal places"),
    });
    let (mut choices, mut words) = (vec![0; count], vec![0; length]);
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
    ensure(is_whole == Some(true), "numbers do not match their text")
}
