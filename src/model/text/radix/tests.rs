use fastrand::Rng;

use super::bid::{write_bytes, write_numbers};
use super::{HEX_NUMBERS, RADIX};
use crate::model::numbers::tests::{assert_inverts, assert_refused};
use crate::model::text::lines::tests::jumble;

#[test]
fn any_text_comes_back_from_every_alphabet() {
    let mut random = Rng::with_seed(1);
    let long = "0f".repeat(35);
    let pieces = [
        "0", "00", "7", "af", "C3", "0x", "+/", "-", "_", "=", " ", "\n", "\n", "\r\n", "\\n",
        "\\", "z", &long,
    ];
    for round in 0..1200 {
        let text = jumble(&mut random, &pieces[..pieces.len() - round / 4 % 2], 1 << (round % 9))
            + pieces[round % 17];
        let (bytes, kind) = ((text.as_bytes(), 1), (round % 4, b'~'));
        assert_inverts(bytes, |planner, input, out| {
            write_bytes(planner, input, kind, 1 + round % 7, out)
        });
        assert_inverts(bytes, |planner, input, out| {
            write_numbers(planner, input, (round % 2, b'~'), out)
        });
    }
}

#[test]
fn absurd_claims_are_refused() {
    assert_refused(&[RADIX, 4], 1, "newer ranz");
    assert_refused(&[RADIX, 2, 7, 0, 7, 7], 2, "part of a byte");
    assert_refused(&[HEX_NUMBERS, 2], 1, "newer ranz");
    assert_refused(&[HEX_NUMBERS, 0, 7, 1, 4], 1, "newer ranz");
    assert_refused(&[HEX_NUMBERS, 0, 7, 17, 0, 1], 1, "too many");
    assert_refused(&[HEX_NUMBERS, 0, 7, 1, 0, 2], 1, "longer than its text");
    assert_refused(&[HEX_NUMBERS, 0, 7, 1, 0, 1, 0, 7, 0, 16], 1, "do not match");
    assert_refused(&[HEX_NUMBERS, 0, 7, 1, 0, 1, 0, 7, 0, 15], 2, "do not match");
}
