use fastrand::Rng;

use super::{NARROW, RECENT, WIDE, bid};
use crate::model::numbers::tests::assert_refused;
use crate::model::text::lines::tests::column_nodes;

#[test]
fn every_kind_of_places_inverts() {
    let mut random = Rng::with_seed(1);
    for (values, word, kind) in [
        (1, "", NARROW),
        (256, "", NARROW),
        (257, "", WIDE),
        (256, "a1 ", NARROW),
        (900, "a1 ", RECENT),
    ] {
        let mut last = 0;
        let mut line = |at: usize| {
            last = [last, (last + 1) % values, at % values][random.usize(..3)];
            format!("{}{last}\n", word.repeat(1 + last % 17))
        };
        let column: String = (0..9000).map(&mut line).collect();
        assert_eq!(column_nodes(bid, &column)[0][1], kind, "{values} values");
    }
}

#[test]
fn long_values_that_differ_in_one_byte_stay_apart() {
    for length in [7, 8, 9, 31, 32, 33, 64, 65, 300] {
        let line = |at: usize| {
            "x".repeat(at % length) + "y" + &"x".repeat(length - 1 - at % length) + "\n"
        };
        assert_eq!(column_nodes(bid, &String::from_iter((0..3000).map(line))).len(), 1);
    }
}

#[test]
fn values_that_never_repeat_get_no_bid() {
    assert!(column_nodes(bid, &String::from_iter((0..999).map(|at| format!("{at}\n")))).is_empty());
}

#[test]
fn absurd_claims_are_refused() {
    assert_refused(&[17, 3], 4, "newer ranz");
    assert_refused(&[17, 0, 5, 1], 4, "larger than its text");
    assert_refused(&[17, 0, 2, 2, 0, b'a', b'b'], 4, "values are broken");
    assert_refused(&[17, 0, 2, 3, 0, b'a', 10, 10, 0, 0, 2], 4, "do not match");
}
