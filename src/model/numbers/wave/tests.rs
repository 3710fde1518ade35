use fastrand::Rng;

use super::bid::{Wave, write};
use crate::model::numbers::tests::{WIDTHS, array, assert_inverts, assert_refused, extremes};

#[test]
fn every_order_inverts_on_any_numbers() {
    let mut random = Rng::with_seed(1);
    for (count, order) in [(1, 0), (513, 0), (4096, 1), (4099, 7), (5000, 32), (70_001, 2)] {
        for (differences, width) in (0..4).cycle().skip(order).zip(WIDTHS) {
            let (data, wave) =
                (extremes(&mut random, count, width), Wave { width, differences, order });
            assert_inverts((&data, width), |planner, input, out| write(planner, input, wave, out));
        }
    }
}

#[test]
fn a_filter_learns_a_tone() {
    let tone = array((0..20_000).map(|at| (9000.0 * (f64::from(at) * 0.9).sin()) as i64), 2);
    let wave = Wave { width: 2, differences: 0, order: 4 };
    let node = assert_inverts((&tone, 2), |planner, input, out| write(planner, input, wave, out));
    assert!(node.len() < tone.len() * 2 / 5, "{}", node.len());
}

#[test]
fn absurd_orders_are_refused() {
    assert_refused(&[14, 4 << 2, 0], 4096, "too high");
    assert_refused(&[14, 0, 33], 4096, "too high");
    assert_refused(&[14, 0, 32, 0], 4096, "no weights");
    assert_refused(&[14, 0, 32, 5], 4096, "more than numbers");
}
