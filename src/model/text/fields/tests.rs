use fastrand::Rng;

use super::bid::write;
use super::link::Link;
use super::marked::Marked;
use super::split::Splitter;
use super::syntax::{Place, Syntax};
use crate::Kernel;
use crate::model::numbers::tests::{assert_inverts, assert_refused};
use crate::model::text::lines::tests::jumble;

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
        "<a",
        "</",
        ">",
        "'",
        "\\\"",
        "),(",
        ": ",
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
        Syntax::Marked(Marked::default()),
        Syntax::Marked(Marked { has_rows: true, has_counted_keys: true }),
        Syntax::Numerals { are_named: false },
        Syntax::Numerals { are_named: true },
    ];
    let place = |index| Place { index, ..Place::default() };
    let mut split = 0;
    for (round, syntax) in syntaxes.iter().cycle().take(2700).enumerate() {
        let text = jumble(&mut random, &pieces[..pieces.len() - round % 2], 1 << (round % 11))
            + pieces[round % 26];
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
fn strings_that_never_close_are_not_searched_again_for_each_quote() {
    // A search from each would take hours.
    for piece in ["\\'", "\\\"", "\\\"x", "''", "\"\"a", "> ", "a "] {
        let text = "'\"".to_owned() + &piece.repeat(400_000) + "x";
        assert_inverts((text.as_bytes(), 1), |planner, input, out| {
            write(planner, input, &Syntax::Marked(Marked::default()), &[], out)
        });
    }
}

#[test]
fn regular_rows_come_back_with_every_link() {
    let mut random = Rng::with_seed(2);
    let syntax = Syntax::Separated { by: b',', last: usize::MAX, is_list: true, has_quotes: true };
    let place = |index| Place { index, ..Place::default() };
    for round in 0..120 {
        let (width, end) = (1 + round % 5, ["\n", "\r\n"][round % 2]);
        let mut value = |_| match random.usize(..600) {
            0 => "1,odd".into(),
            1 => "\"a,b\"".into(),
            2 => "cr\r".into(),
            length @ ..12 => "long".repeat(length * length),
            number => (number % 7).to_string(),
        };
        let text: String =
            (0..900).map(|_| Vec::from_iter((0..width).map(&mut value)).join(",") + end).collect();
        let link = |index| {
            (
                place(index),
                place(random.usize(..=width)),
                [Link::Repeats, Link::Follows, Link::Adds][random.usize(..3)],
            )
        };
        let links: Vec<_> = (0..round % 4).map(link).collect();
        let node = assert_inverts((text.as_bytes(), 1), |planner, input, out| {
            write(planner, input, &syntax, &links, out)
        });
        assert_eq!(node[0], super::FIELDS);
    }
}

#[test]
fn plain_values_are_split_as_any_others() {
    let mut random = Rng::with_seed(3);
    let pieces = ["1", "ab", "ab", ",", ",", ",", " ", "\"", "\r", "\n", "\r\n", &"long".repeat(7)];
    for round in 0..600 {
        let (by, last) = ([b',', b' '][round % 2], [2, usize::MAX][round / 2 % 2]);
        let syntax =
            Syntax::Separated { by, last, is_list: round % 3 > 0, has_quotes: round % 5 > 0 };
        let text = jumble(&mut random, &pieces, 900);
        let [mut quick, mut slow] = [(); 2].map(|()| Splitter::new(&syntax, text.len(), &[]));
        quick.split(text.as_bytes(), Kernel::best());
        slow.observe(text.as_bytes(), |_, _| ());
        let dealt = |splitter: Splitter| {
            Vec::from_iter(
                splitter.columns.into_iter().map(|column| (column.values, column.choices)),
            )
        };
        assert!(dealt(quick) == dealt(slow), "{text:?}");
    }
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
