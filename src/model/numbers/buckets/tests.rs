use fastrand::Rng;

use super::code::{Buckets, join, split};
use crate::Kernel;
use crate::model::numbers::by_width;
use crate::model::numbers::tests::{WIDTHS, assert_refused, extremes};
use crate::model::tests::awkward_lengths;

#[test]
fn every_number_comes_back_from_buckets_of_every_size() {
    let mut random = Rng::with_seed(1);
    for (count, width) in awkward_lengths().flat_map(|count| WIDTHS.map(|width| (count, width))) {
        let data = extremes(&mut random, count, width);
        for (mantissa, kernel) in (1..8).zip(Kernel::available().into_iter().cycle()) {
            let buckets = Buckets { mantissa, centre: random.i64(-2..=2) };
            let (mut codes, mut extra, mut out) = (vec![0; count], Vec::new(), vec![0; data.len()]);
            by_width!(width, split(buckets, &data, &mut codes, &mut extra, kernel));
            let bits = by_width!(width, join(buckets, &codes, &extra, &mut out, Kernel::best()));
            assert!(out == data && bits.div_ceil(8) == extra.len(), "{width}, {mantissa}, {count}");
        }
    }
}

#[test]
fn broken_nodes_are_refused() {
    assert_refused(&[15, 0, 0, 0, 0, 0], 1, "newer ranz");
    assert_refused(&[15, 4 | 1, 0, 0, 0, 0, 0], 3, "part of one");
    assert_refused(&[15, 4, 0, 0, 0, 254], 1, "do not match");
    assert_refused(&[15, 4, 0, 1, 0, 0, 0], 1, "do not match");
}
