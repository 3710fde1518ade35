//! What the tests of the models for numbers share, and those of the sample.

use fastrand::Rng;

use super::{ONE_BIT, Places};
use crate::Kernel;
use crate::error::Result;
use crate::model::tests::{assert_decodes_to, decode, planner};
use crate::plan::{Input, Kind, Level, Numbers, Planner};

pub const WIDTHS: [usize; 4] = [1, 2, 4, 8];

pub fn array(values: impl IntoIterator<Item = i64>, width: usize) -> Vec<u8> {
    values.into_iter().flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect()
}

/// Numbers of every size, and now and then the most or the least that fits.
pub fn extremes(random: &mut Rng, count: usize, width: usize) -> Vec<u8> {
    let (least, largest) = (i64::MIN >> (64 - 8 * width), random.u32(..8 * width as u32));
    let mut value = || match random.u8(..50) {
        0 => least,
        1 => !least,
        _ => random.i64(..) >> (63 - random.u32(..=largest)),
    };
    array((0..count).map(|_| value()), width)
}

/// Checks that what `write` makes of an array is the same on every kernel, and decodes.
pub fn assert_inverts(
    (data, width): (&[u8], usize),
    write: impl Fn(&mut Planner, &Input, &mut Vec<u8>) -> Result<()>,
) -> Vec<u8> {
    let mut input = Input::block(data, Level::of(3));
    input.numbers = Some(Numbers { width, row: None, kind: Kind::Unknown });
    let node = |kernel| {
        let mut node = Vec::new();
        write(&mut planner(kernel), &input, &mut node).map(|()| node).unwrap()
    };
    let first = node(Kernel::best());
    Kernel::available().into_iter().for_each(|kernel| assert!(node(kernel) == first, "{kernel}"));
    assert_decodes_to(&first, data);
    first
}

pub fn assert_refused(body: &[u8], length: usize, reason: &str) {
    let error = decode(body, length, Kernel::best()).unwrap_err().to_string();
    assert!(error.contains(reason), "{body:?}: {error}");
}

#[test]
fn a_price_is_close_to_the_entropy() {
    let mut random = Rng::with_seed(1);
    for (width, bits) in [(1, 3), (2, 11), (4, 25), (8, 2), (8, 57)] {
        let data = array((0..5000).map(|_| 77 + random.i64(..).rem_euclid(1 << bits)), width);
        let price = Places::usual(0, 5000).unwrap().of_array(&data, width, 0).price(Kernel::best());
        assert!(price.abs_diff(bits * ONE_BIT) < ONE_BIT / 2, "{bits} bits: {price}");
    }
}

#[test]
fn differences_are_taken_while_they_gain() {
    for power in 0..4 {
        let mut random = Rng::with_seed(2);
        let mut values: Vec<i64> = (0..5000).map(|_| random.i64(-50..=50)).collect();
        for at in (0..power).flat_map(|_| 1..5000) {
            values[at] += values[at - 1];
        }
        let sample = Places::usual(0, 5000).unwrap().of_array(&array(values, 8), 8, 0);
        assert_eq!(sample.prices_by_differences(Kernel::best()).len(), power + 1);
    }
}
