use fastrand::Rng;

use super::bid;
use super::bid::split;
use crate::model::tests::{awkward_lengths, chain, nodes, nodes_of};
use crate::plan::{Input, Level, Origin};

#[test]
fn runs_invert() {
    let mut random = Rng::with_seed(9);
    for length in awkward_lengths() {
        for (base, longest) in [(1, 1), (2, 4), (256, 40), (256, 600)] {
            let runs = chain(&mut random, length, base).into_iter();
            let runs = runs.flat_map(|byte| vec![byte; 1 + random.usize(1..=longest)]);
            assert_eq!(nodes(bid, &runs.take(length).collect::<Vec<_>>(), 9).len(), 1);
        }
    }
}

#[test]
fn a_long_run_is_cut() {
    assert_eq!(split(&[[7; 257], [8; 257]].concat()[..260]), (vec![7, 7, 8], vec![255, 0, 2]));
}

#[test]
fn bytes_that_seldom_repeat_get_no_bid() {
    assert!(nodes(bid, &b"abcdd".repeat(100), 9).is_empty());
}

#[test]
fn the_default_takes_only_streams_of_long_runs() {
    let block = Input::block(&[], Level::of(6));
    for (run, bids) in [(40, 0), (400, 1), (9000, 0)] {
        let data = Vec::from_iter((0..9000).map(|at| (at / run) as u8));
        let stream = block.child(16, Origin::Stream, &data);
        assert_eq!(nodes_of(bid, &stream).len(), bids, "runs of {run}");
        assert!(nodes(bid, &data, 6).is_empty());
    }
}
