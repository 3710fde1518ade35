use fastrand::Rng;

use super::UTF_16;
use super::bid::{write_line_ends, write_utf_16};
use crate::model::numbers::tests::{assert_inverts, assert_refused};
use crate::model::tests::{awkward_lengths, chain};

#[test]
fn any_bytes_come_back_from_any_spelling() {
    let mut random = Rng::with_seed(1);
    for (round, length) in awkward_lengths().chain(1..8).enumerate() {
        let mut data = chain(&mut random, length, [2, 16, 256][round % 3]);
        data.iter_mut().step_by(2).filter(|_| round % 5 > 0).for_each(|byte| *byte = 0);
        for flags in 0..4 {
            assert_inverts((&data, 1), |planner, input, out| {
                write_utf_16(planner, input, flags, out)
            });
        }
        assert_inverts((&data, 1), |planner, input, out| {
            write_line_ends(planner, input, round as u8 % 16, out)
        });
    }
}

#[test]
fn absurd_claims_are_refused() {
    assert_refused(&[UTF_16, 4], 2, "newer ranz");
    assert_refused(&[UTF_16, 0, 4], 2, "too long");
    for text in [&b"ab"[..], b"", b"\x80", b"\xE0\x80", b"\xF0\x80\x80"] {
        assert_refused(&[&[UTF_16, 0, text.len() as u8, 0], text].concat(), 2, "does not match");
    }
}
