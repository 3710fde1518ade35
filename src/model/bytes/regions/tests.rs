use fastrand::Rng;

use super::{REGIONS, Region, borders, write};
use crate::model::numbers::tests::{assert_inverts, assert_refused};
use crate::model::tests::chain;
use crate::plan::{Origin, Planner};

#[test]
fn any_regions_give_the_bytes_back() {
    let mut random = Rng::with_seed(1);
    for round in 0..200 {
        let (groups, longest) = (255 >> (round % 9), 1 << (round % 10));
        let region =
            |_| Region { group: random.u8(..=groups as u8), length: random.usize(1..=longest) };
        let regions = Vec::from_iter((0..=round).map(region));
        let data = chain(&mut random, regions.iter().map(|region| region.length).sum(), 200);
        assert_inverts((&data, 1), |planner, input, out| {
            let code = |planner: &mut Planner, group: &[u8], out: &mut Vec<u8>| {
                planner.code(&input.child(REGIONS, Origin::Stretch, group), out)
            };
            write(planner, input, &regions, code, out)
        });
    }
}

#[test]
fn joined_records_keep_their_step() {
    let mut random = Rng::with_seed(2);
    let records = Vec::from_iter(
        (0..600u16).flat_map(|at| [random.u8(..), (at / 9) as u8, 0, 100, random.u8(..9)]),
    );
    for cut in 0..5 {
        assert_eq!(borders::lead(&records[..1500], &records[1500 + cut..], 5), (5 - cut) % 5);
    }
}

#[test]
fn absurd_claims_are_refused() {
    let body = |lengths: [u32; 2]| {
        [&[REGIONS, 2, 0, 0, 1, 0], lengths.map(u32::to_le_bytes).as_flattened()].concat()
    };
    assert_refused(&[REGIONS, 10], 9, "more regions than bytes");
    assert_refused(&[REGIONS, 0, 0, 0], 9, "do not fill");
    assert_refused(&body([4, 4]), 9, "do not fill");
    assert_refused(&body([9, 0]), 9, "empty or runs past");
    assert_refused(&body([4, u32::MAX]), 9, "empty or runs past");
}
