use fastrand::Rng;

use super::{MODEL, split};
use crate::model::tests::{awkward_lengths, chain, nodes};

#[test]
fn runs_invert() {
    let mut random = Rng::with_seed(9);
    for length in awkward_lengths() {
        for (base, longest) in [(1, 1), (2, 4), (256, 40), (256, 600)] {
            let runs = chain(&mut random, length, base).into_iter();
            let runs = runs.flat_map(|byte| vec![byte; 1 + random.usize(1..=longest)]);
            assert_eq!(nodes(&MODEL, &runs.take(length).collect::<Vec<_>>(), 9).len(), 1);
        }
    }
}

#[test]
fn a_long_run_is_cut() {
    assert_eq!(split(&[[7; 257], [8; 257]].concat()[..260]), (vec![7, 7, 8], vec![255, 0, 2]));
}

#[test]
fn bytes_that_seldom_repeat_get_no_bid() {
    assert!(nodes(&MODEL, &b"abcdd".repeat(100), 9).is_empty());
}
