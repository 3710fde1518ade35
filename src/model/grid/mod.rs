//! Predicts each number from the two rows above it.
//!
//! A row then needs nothing from itself, so it is undone a vector at a time. What the neighbour to
//! the left can add is for `wave` to find in the errors.

#[cfg(test)]
mod tests;

use super::numbers::{self, Number, Places, by_width};
use crate::arch::Kernel;
use crate::entropy::bits::{ensure, put_length, take_length};
use crate::error::Result;
use crate::node::{Method, Reader};
use crate::plan::tuning::{GRID_ERROR, GRID_TIME};
use crate::plan::{Bid, Effort, Input, Model, Numbers, Planner};

const GRID: u8 = 13;
/// Shorter rows would be undone too few numbers at a time.
pub(super) const SHORTEST_ROW: usize = 8;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: GRID, name: "grid", pace: 4, decode }],
    effort: Effort::Light,
    takes_long_blocks: false,
    bid,
};

#[derive(Clone, Copy)]
struct Grid {
    row: usize,
    /// For how far the [`Self::neighbours`] lie from the number above.
    weights: [i16; 3],
}

impl Grid {
    /// How far back the numbers above left, above right and two above are.
    fn neighbours(row: usize) -> [usize; 3] {
        [row + 1, row - 1, 2 * row]
    }

    /// Gives `apply` each of `count` numbers' predictions, from the end of those that are `known`.
    #[inline(always)]
    fn predict<N: Number>(
        self,
        known: &[N::Bytes],
        at: usize,
        out: &mut [N::Bytes],
        apply: impl Fn(N, N) -> N,
    ) {
        let (count, weights) = (out.len(), self.weights);
        let behind = |distance: usize| &known[at - distance..][..count];
        let above = behind(if at < self.row { 1 } else { self.row });
        if at < 2 * self.row || weights == [0; 3] {
            for (out, &above) in out.iter_mut().zip(above) {
                *out = apply(N::load(*out), N::load(above)).store();
            }
            return;
        }
        let [left, right, twice] = Self::neighbours(self.row);
        let (left, right, twice) = (behind(left), behind(right), behind(twice));
        for at in 0..count {
            let above = N::load(above[at]);
            let sum = N::load(left[at]).minus(above).weigh(weights[0], N::Sum::default());
            let sum = N::load(right[at]).minus(above).weigh(weights[1], sum);
            let sum = N::load(twice[at]).minus(above).weigh(weights[2], sum);
            out[at] = apply(N::load(out[at]), above.plus(N::round(sum))).store();
        }
    }

    /// Stretches of `count` numbers, in order, each of which depends only on those before it.
    fn stretches(self, count: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let length = move |at: usize| match at / self.row {
            0 => 1,
            1 => self.row,
            _ => self.row - 1,
        };
        let starts = std::iter::successors(Some(1), move |&at| Some(at + length(at)));
        starts.take_while(move |&at| at < count).map(move |at| at..count.min(at + length(at)))
    }
}

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let Some(Numbers { width, row: Some(row), .. }) = input.numbers else { return Vec::new() };
    let Some(places) = Places::usual(row, input.length / width) else { return Vec::new() };
    let (take, kernel) = (|back| places.of_array(input.data, width, back), planner.kernel);
    let (above, neighbours) = (take(row), Grid::neighbours(row).map(take));
    let errors = take(0).minus(&above);
    let (weights, saved) =
        numbers::fit(&errors, neighbours.map(|other| other.minus(&above)).each_ref(), kernel);
    let size = numbers::estimate(
        input,
        width,
        errors.outlook(None, kernel).saturating_sub(saved),
        GRID_ERROR,
    );
    vec![Bid::to_write(size, GRID_TIME, move |planner, out| {
        write(planner, input, width, Grid { row, weights }, out)
    })]
}

fn write(
    planner: &mut Planner,
    input: &Input,
    width: usize,
    grid: Grid,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.extend([GRID, numbers::width_byte(width, 0)]);
    put_length(out, grid.row);
    out.extend(grid.weights.iter().flat_map(|weight| weight.to_le_bytes()));
    let mut scratch = planner.pool.take(input.length);
    let errors = &mut scratch[..input.length];
    errors.copy_from_slice(input.data);
    by_width!(width, subtract(grid, input.data, errors, planner.kernel));
    planner.code(&input.numbers(GRID, errors, Numbers::errors(width)), out)?;
    planner.pool.give_back(scratch);
    Ok(())
}

fn subtract<N: Number>(grid: Grid, data: &[u8], errors: &mut [u8], kernel: Kernel) {
    let (data, errors) = (N::view(data), N::view_mut(errors));
    kernel.vectorise(
        #[inline(always)]
        || {
            for stretch in grid.stretches(data.len()) {
                grid.predict(data, stretch.start, &mut errors[stretch], N::minus);
            }
        },
    );
}

fn restore<N: Number>(grid: Grid, numbers: &mut [u8], kernel: Kernel) {
    let numbers = N::view_mut(numbers);
    kernel.vectorise(
        #[inline(always)]
        || {
            for stretch in grid.stretches(numbers.len()) {
                let (known, rest) = numbers.split_at_mut(stretch.start);
                grid.predict(known, stretch.start, &mut rest[..stretch.len()], N::plus);
            }
        },
    );
}

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (width, kind) = numbers::take_width(&mut reader.input, out.len())?;
    if kind != 0 {
        return Err(crate::error::Error::ReservedValue { field: "kind of grid", value: kind });
    }
    let mut grid = Grid { row: take_length(&mut reader.input)?, weights: [0; 3] };
    ensure((SHORTEST_ROW..=out.len() / width).contains(&grid.row), "a grid's rows do not fit it")?;
    for weight in &mut grid.weights {
        *weight = numbers::take_weight(&mut reader.input)?;
    }
    reader.describe(|| format!("{} wide", grid.row));
    reader.child("errors", None, out)?;
    by_width!(width, restore(grid, out, reader.kernel));
    Ok(())
}
