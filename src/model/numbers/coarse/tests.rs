use fastrand::Rng;

use super::Step;
use super::bid::write;
use crate::model::numbers::Places;
use crate::model::numbers::tests::{WIDTHS, array, assert_inverts, assert_refused, extremes};
use crate::plan::Kind;

fn suiting(values: impl Iterator<Item = i64>, width: usize) -> Vec<String> {
    let data = array(values.take(3000), width);
    let sample = Places::usual(0, 3000).unwrap().of_array(&data, width, 0);
    Step::suiting(&sample, Kind::Unknown).map(|step| step.to_string()).collect()
}

#[test]
fn every_step_gives_back_any_bits() {
    let mut random = Rng::with_seed(1);
    let odd =
        [f64::NAN, -f64::NAN, f64::INFINITY, -0.0, 5e-324, 1e-40, 0.1 + 0.2, 3e38, 1e300, 2.5];
    for width in WIDTHS {
        let mut steps = vec![Step::multiples(5, 12), Step::multiples(-1, 127)];
        steps.extend(
            [Step::Decimals(0), Step::Decimals(18), Step::Fractions(63)]
                .iter()
                .filter(|_| width >= 4),
        );
        steps.extend((width == 8).then_some(Step::Widened));
        let bits =
            |x: f64| if width == 8 { x.to_bits() as i64 } else { (x as f32).to_bits().into() };
        let payloads = odd.iter().flat_map(|&x| [bits(x), bits(x) ^ 1, bits(x) ^ 1 << 21, bits(x)]);
        let data = [array(payloads, width), extremes(&mut random, 500, width)].concat();
        for step in steps {
            assert_inverts((&data, width), |planner, input, out| {
                write(planner, input, input.numbers.unwrap(), step, out)
            });
        }
    }
}

#[test]
fn a_divisor_is_found_despite_exceptions_and_round_values() {
    let mut random = Rng::with_seed(2);
    let time = |_| match random.u8(..100) {
        0 => random.i64(..),
        1..20 => 17 + 60 * random.i64(0..9999),
        _ => 17 + 300 * random.i64(0..9999),
    };
    assert_eq!(suiting((0..).map(time), 8), ["multiples of 60"]);
}

#[test]
fn full_floats_have_no_step() {
    let mut random = Rng::with_seed(3);
    assert!(suiting((0..).map(|_| (random.f64() * 1.1).to_bits() as i64), 8).is_empty());
    assert!(suiting((0..).map(|_| (random.f32() * 1.1).to_bits().into()), 4).is_empty());
}

#[test]
fn broken_nodes_are_refused() {
    assert_refused(&[12, 4 << 2], 8, "newer ranz");
    for unsuited in
        [&[12, 1 << 2 | 1, 0][..], &[12, 1 << 2 | 3, 19], &[12, 2 << 2 | 2], &[12, 3 << 2 | 3, 64]]
    {
        assert_refused(unsuited, 8, "does not suit");
    }
    assert_refused(&[12, 0, 0, 2, 2], 1, "more exceptions");
    assert_refused(&[12, 0, 0, 2, 0, 0, 255, 0, 0], 1, "do not match");
}
