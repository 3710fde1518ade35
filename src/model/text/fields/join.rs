//! Puts the columns together again.
//!
//! A batch of steps is worked out, each a value and a literal, and then copied. Most text goes round
//! the same columns in the same way for many rows, and those are worked out a column at a time.

use std::ops::Range;

use super::link::Linker;
use crate::arch::Kernel;
use crate::model::text::lines::{Span, Text, Values};

/// The most steps in a batch. They fill half of the first cache.
const BATCH: usize = 1024;
/// Fewer rows are quicker one step at a time.
const FEWEST_ROWS: usize = 4;
/// The steps that are taken one at a time before rows are looked for again.
const WALK: usize = 128;

type Step = [Span; 2];

#[derive(Clone, Copy, Default)]
pub struct Turn {
    pub literal: Span,
    pub next: usize,
}

#[derive(Default)]
pub struct Column {
    pub turns: Box<[Turn]>,
    pub values: Values,
    /// Those that are left in the store, if it ever had any.
    pub choices: Option<Range<u32>>,
    pub linker: Option<Box<Linker>>,
    /// Its last value.
    pub latest: Span,
}

impl Column {
    /// The next choice, unless the text ends here.
    #[inline(always)]
    fn choose(&mut self, store: &[u8]) -> Option<u8> {
        match &mut self.choices {
            Some(choices) => choices.next().map(|at| store[at as usize]),
            None => (self.values.left() > 0).then_some(0),
        }
    }

    /// The next turn, and how many times in a row it will be taken, up to the `most`.
    fn run(&self, store: &[u8], most: usize) -> Option<(Turn, usize)> {
        let Some(choices) = &self.choices else {
            return Some((*self.turns.first()?, most.min(self.values.left())));
        };
        let choices = &store[choices.start as usize..][..choices.len().min(most)];
        let turn = choices.first()? / 2;
        let is_alike =
            |choices: &[u8]| choices.iter().fold(0, |any, choice| any | (choice / 2) ^ turn) == 0;
        let count = if is_alike(choices) {
            choices.len()
        } else {
            choices.iter().take_while(|&choice| choice / 2 == turn).count()
        };
        Some((*self.turns.get(usize::from(turn))?, count))
    }
}

/// Whether the columns, whose bytes are in the `store`, just fill `out`. Each step uses up a choice
/// or a line of its own column, so this ends.
pub fn join(
    columns: &mut [Column],
    store: &mut Text,
    kernel: Kernel,
    out: &mut [u8],
) -> Option<bool> {
    let (mut text, mut steps) = (Text::new(out), [Step::default(); BATCH]);
    let mut joiner = Joiner { columns, store, current: 0, round: Vec::new() };
    loop {
        let count = kernel.vectorise(
            #[inline(always)]
            || match joiner.find_rows() {
                Some(rows) => joiner.go_round(&mut steps[..rows * joiner.round.len()]),
                None => joiner.walk(&mut steps[..WALK]),
            },
        )?;
        if count == 0 {
            let is_spent = |column: &Column| {
                column.values.is_spent() && column.choices.as_ref().is_none_or(Range::is_empty)
            };
            return Some(text.is_full() && columns.iter().all(is_spent));
        }
        text.put_all(joiner.store.bytes, &steps[..count])?;
    }
}

struct Joiner<'a, 's> {
    columns: &'a mut [Column],
    store: &'a mut Text<'s>,
    /// The column of the next value.
    current: usize,
    /// The columns of a row, each with its literal.
    round: Vec<(usize, Span)>,
}

impl Joiner<'_, '_> {
    /// Fills `steps` one by one, unless the text ends first, and returns their count.
    #[inline(always)]
    fn walk(&mut self, steps: &mut [Step]) -> Option<usize> {
        for (count, step) in steps.iter_mut().enumerate() {
            let mut column = &mut self.columns[self.current];
            let Some(choice) = column.choose(self.store.bytes) else { return Some(count) };
            let turn = *column.turns.get(usize::from(choice / 2))?;
            let value = if let Some(source) = column.linker.as_ref().map(|linker| linker.source) {
                let source = self.columns[source].latest;
                column = &mut self.columns[self.current];
                column.linker.as_mut()?.next(
                    choice % 2 == 1,
                    source,
                    &mut column.values,
                    self.store,
                )?
            } else {
                column.values.next(self.store.bytes)?
            };
            (*step, column.latest, self.current) = ([value, turn.literal], value, turn.next);
        }
        Some(steps.len())
    }

    /// How many rows of a batch will take the same round from here, if they are enough.
    #[inline(always)]
    fn find_rows(&mut self) -> Option<usize> {
        let (mut number, mut rows) = (self.current, BATCH / self.round.len().max(1));
        self.round.clear();
        while self.round.len() < self.columns.len() && rows >= FEWEST_ROWS {
            let (turn, run) = self.columns[number].run(self.store.bytes, rows)?;
            self.round.push((number, turn.literal));
            (number, rows) = (turn.next, run.min(BATCH / self.round.len()));
            if number == self.current {
                return (rows >= FEWEST_ROWS).then_some(rows);
            }
        }
        None
    }

    /// Fills `steps` with whole rows of the round that was found, and returns their count.
    #[inline(always)]
    fn go_round(&mut self, steps: &mut [Step]) -> Option<usize> {
        let (width, rows, mut linked) =
            (self.round.len(), steps.len() / self.round.len(), Vec::new());
        for (place, &(number, literal)) in self.round.iter().enumerate() {
            let column = &mut self.columns[number];
            if let Some(linker) = &column.linker {
                // How many steps before its own the source takes one, if it is in the round.
                let source = self.round.iter().position(|&(other, _)| other == linker.source);
                let lag = source.map_or(BATCH, |source| (place + width - source - 1) % width + 1);
                linked.push((place, lag, linker.source));
                continue;
            }
            column.choices.iter_mut().for_each(|choices| choices.start += rows as u32);
            let mut at = place;
            column.values.take(rows, self.store.bytes, |value| {
                (steps[at], at) = ([value, literal], at + width)
            })?;
        }
        // Links may lead to each other, so they keep their order.
        for row in (0..steps.len()).step_by(width).filter(|_| !linked.is_empty()) {
            for &(place, lag, source) in &linked {
                let source = (row + place)
                    .checked_sub(lag)
                    .map_or_else(|| self.columns[source].latest, |at| steps[at][0]);
                let (number, literal) = self.round[place];
                let column = &mut self.columns[number];
                let is_given = column.choose(self.store.bytes)? % 2 == 1;
                steps[row + place] = [
                    column.linker.as_mut()?.next(
                        is_given,
                        source,
                        &mut column.values,
                        self.store,
                    )?,
                    literal,
                ];
            }
        }
        for (&(number, _), step) in self.round.iter().zip(&steps[steps.len() - width..]) {
            self.columns[number].latest = step[0];
        }
        Some(steps.len())
    }
}
