//! Decides whether to bid, and writes the node.

use super::form::Form;
use super::{DIGITS, WORDS, cost, form};
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::numbers::{Number, by_width};
use crate::model::text::lines::{self, END, MOST_DIGITS, Numeral};
use crate::model::text::{FEWEST_LINES, WORDY_SHARE};
use crate::plan::{Bid, Input, Kind, Numbers, Origin, Planner};

/// The ways in which one column's numbers may be written, each of which is tried in turn.
const MOST_FORMS: usize = 48;

pub fn bid<'a>(_: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let sample = if input.is_column { lines::sample(input.data) } else { Vec::new() };
    if sample.len() < FEWEST_LINES || !lines::are_numbers(&sample) {
        return Vec::new();
    }
    let mut numbers: Vec<_> = sample.iter().filter_map(|line| Numeral::parse(line)).collect();
    numbers.sort_by_key(|number| number.places);
    let (usual, finest) = (numbers[numbers.len() / 2], numbers[numbers.len() - 1]);
    let scale = usual.places.min(MOST_DIGITS - usual.whole_digits);
    let mut table = Table { scale, point: finest.point.max(b','), ..Table::default() };
    table.add(&sample.join(&END));
    // Words with a digit in them need a form each.
    if table.forms.len() > sample.len() / WORDY_SHARE {
        return Vec::new();
    }
    let table = Table { scale, point: table.point, ..Table::default() };
    vec![Bid::unmeasured(move |planner, out| write(planner, input, table, out))]
}

/// A column taken apart.
#[derive(Default)]
pub(super) struct Table {
    /// The decimal places of the values.
    pub scale: usize,
    pub point: u8,
    pub forms: Vec<Form>,
    /// The form of each line.
    pub choices: Vec<u8>,
    pub values: Vec<i64>,
    /// The digits beyond the scale, of the values that have any.
    pub rests: Vec<i64>,
    pub words: Vec<u8>,
}

impl Table {
    #[inline(always)]
    pub fn add(&mut self, column: &[u8]) {
        let mut last = 0;
        for span in lines::spans(column) {
            let line = &column[span.clone()];
            let choice = self.add_number(line, &mut last);
            if choice.is_none() {
                lines::append(&mut self.words, column, span);
            }
            self.choices.push(choice.unwrap_or(WORDS));
        }
    }

    /// The form of `line`, if it is a number. The `last` one is kept while it suits.
    #[inline(always)]
    fn add_number(&mut self, line: &[u8], last: &mut usize) -> Option<u8> {
        let number = Numeral::parse(line)?;
        let (value, rest) = form::split(&number, self.scale)?;
        if !matches!(self.forms.get(*last), Some(form) if form.suits(&number, line, self.scale)) {
            *last = self.find_form(&number, line)?;
        }
        self.values.push(value);
        if number.places > self.scale {
            self.rests.push(rest as i64);
        }
        Some(*last as u8)
    }

    fn find_form(&mut self, number: &Numeral, line: &[u8]) -> Option<usize> {
        self.forms.iter().position(|form| form.suits(number, line, self.scale)).or_else(|| {
            (self.forms.len() < MOST_FORMS).then(|| {
                self.forms.push(Form::of(number, line, self.scale, self.point));
                self.forms.len() - 1
            })
        })
    }
}

pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    mut table: Table,
    out: &mut Vec<u8>,
) -> Result<()> {
    planner.kernel.vectorise(
        #[inline(always)]
        || table.add(input.data),
    );
    out.extend([DIGITS, table.scale as u8, table.forms.len() as u8]);
    let before = out.len();
    table.forms.iter().for_each(|form| form.write(out));
    let Cost { steps, bytes } = cost(table.choices.len(), table.forms.len(), out.len() - before);
    planner.spent.add(Cost { steps, bytes: bytes + table.choices.len() });
    put_length(out, table.choices.len());
    put_length(out, table.words.len());
    if table.forms.len() > 1 || !table.words.is_empty() {
        planner.code(&input.child(DIGITS, Origin::Stream, &table.choices), out)?;
    }
    if !table.words.is_empty() {
        planner.code(&input.column(DIGITS, &table.words).without(DIGITS), out)?;
    }
    for numbers in [table.values, table.rests].into_iter().filter(|numbers| !numbers.is_empty()) {
        let bits =
            65 - numbers.iter().fold(0, |any, number| any | number ^ number >> 63).leading_zeros();
        let width = (bits as usize).div_ceil(8).next_power_of_two();
        let array = by_width!(width, narrow(&numbers));
        drop(numbers);
        out.push(width.ilog2() as u8);
        planner.code(
            &input.numbers(DIGITS, &array, Numbers { width, row: None, kind: Kind::Integers }),
            out,
        )?;
    }
    Ok(())
}

fn narrow<N: Number>(numbers: &[i64]) -> Vec<u8> {
    let mut array = vec![0; numbers.len() * N::WIDTH];
    N::view_mut(&mut array)
        .iter_mut()
        .zip(numbers)
        .for_each(|(out, &number)| *out = N::wrap(number).store());
    array
}
