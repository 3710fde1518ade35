use fastrand::Rng;

use super::Grid;
use super::bid::write;
use crate::model::numbers::tests::{WIDTHS, assert_inverts, assert_refused, extremes};

#[test]
fn any_rows_and_weights_invert() {
    let mut random = Rng::with_seed(1);
    for (row, width) in
        [8, 9, 31, 64, 101].into_iter().flat_map(|row| WIDTHS.map(|width| (row, width)))
    {
        for count in [row, row + 1, 2 * row, 2 * row + 1, 7 * row - 3] {
            let data = extremes(&mut random, count, width);
            let weights = [(); 3].map(|()| random.i16(..) * i16::from(count % 4 > 0));
            assert_inverts((&data, width), |planner, input, out| {
                write(planner, input, width, Grid { row, weights }, out)
            });
        }
    }
}

#[test]
fn absurd_rows_are_refused() {
    for row in [&[0][..], &[7], &[101], &[0xFF, 0xFF, 0xFF, 0x7F]] {
        assert_refused(&[&[13, 0], row].concat(), 100, "do not fit");
    }
    assert_refused(&[13, 4, 8], 100, "newer ranz");
}
