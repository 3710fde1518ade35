use fastrand::Rng;

use super::{Link, Place, Syntax, write};
use crate::model::lines::tests::jumble;
use crate::model::numbers::tests::{assert_inverts, assert_refused};

#[test]
fn every_syntax_and_link_gives_back_any_text() {
    let mut random = Rng::with_seed(1);
    let pieces = [
        "1",
        "-0",
        "2.5",
        "-7.25",
        "907",
        "ab",
        "k=",
        "\"k\":",
        "T",
        ",",
        ",",
        ",",
        " ",
        "\"",
        "\\",
        "[",
        "\n",
        "\r\n",
        "@",
        &"long ".repeat(9),
    ];
    let separated = |by, last, is_list| Syntax::Separated { by, last, is_list, has_quotes: true };
    let syntaxes = [
        separated(b',', usize::MAX, true),
        separated(b' ', 1, true),
        separated(b' ', 2, false),
        Syntax::Pairs { by: b',' },
        Syntax::Fixed(vec![1, 4, 5]),
        Syntax::Cycle { lines: 3, mark: b'@' },
        Syntax::Json,
        Syntax::Numerals { are_named: false },
        Syntax::Numerals { are_named: true },
    ];
    let place = |index| Place { index, ..Place::default() };
    let mut split = 0;
    for (round, syntax) in syntaxes.iter().cycle().take(2700).enumerate() {
        let text = jumble(&mut random, &pieces[..pieces.len() - round % 2], 1 << (round % 11))
            + pieces[round % 19];
        let link = |index| {
            (
                place(index),
                place(random.usize(..3)),
                [Link::Repeats, Link::Follows, Link::Adds][random.usize(..3)],
            )
        };
        let links: Vec<_> = (0..round % 4).map(link).collect();
        let node = assert_inverts((text.as_bytes(), 1), |planner, input, out| {
            write(planner, input, syntax, &links, out)
        });
        split += usize::from(node[0] == super::FIELDS);
    }
    assert!(split > 2500, "{split}");
}

#[test]
fn absurd_claims_are_refused() {
    assert_refused(&[16, 0], 9, "no columns, or too many");
    assert_refused(&[16, 0xC0, 0x84, 0x3D], 9, "no columns, or too many");
    assert_refused(&[16, 1, 129, 0], 9, "too many turns");
    assert_refused(&[16, 1, 1, 4], 9, "newer ranz");
    assert_refused(&[16, 1, 1, 0, 0, 1], 9, "no such column");
    assert_refused(&[16, 1, 1, 0, 0, 0, 28], 9, "too long for their text");
    // Empty values and literals for ever would write nothing.
    assert_refused(&[16, 1, 1, 0, 0, 0, 2, 0, 0, 0, 10, 10], 9, "do not match");
}
