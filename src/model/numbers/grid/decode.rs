//! Reads a node.

use super::{Grid, SHORTEST_ROW};
use crate::arch::Kernel;
use crate::entropy::bits::{ensure, take_length};
use crate::error::Result;
use crate::model::numbers::{self, Number, by_width};
use crate::node::Reader;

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

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
