//! Decides whether to bid, and writes the node.

use super::{GRID, GRID_TIME, Grid};
use crate::arch::Kernel;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::numbers::{self, GRID_ERROR, Number, Places, by_width};
use crate::plan::{Bid, Input, Numbers, Planner};

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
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

pub(super) fn write(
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
