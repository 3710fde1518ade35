//! What the tests of the models for text share, and those of lines.

use fastrand::Rng;

use super::{Text, spans};
use crate::model::tests::nodes_of;
use crate::plan::{Bidder, Input, Level};

/// Up to `most` pieces, picked from a list.
pub fn jumble(random: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..random.usize(..=most)).map(|_| pieces[random.usize(..pieces.len())]).collect()
}

/// The nodes that `model` offers for a column. Each is checked to decode.
pub fn column_nodes(bid: Bidder, column: &str) -> Vec<Vec<u8>> {
    let mut input = Input::block(column.as_bytes(), Level::of(6));
    input.is_column = true;
    nodes_of(bid, &input)
}

#[test]
fn lines_of_every_length_are_found() {
    let lines: Vec<_> = (0..100).map(|length| "x".repeat(length * 7 % 71) + "\n").collect();
    let found: Vec<_> = spans(lines.concat().as_bytes()).map(|span| span.len() + 1).collect();
    assert_eq!(found, Vec::from_iter(lines.iter().map(String::len)));
}

#[test]
fn digits_are_written_as_the_standard_library_does() {
    let mut random = Rng::with_seed(1);
    for _ in 0..20_000 {
        let (value, least) = (random.u64(..) >> random.u32(..64), random.usize(1..=24));
        let expected = format!("{value:0least$}");
        let mut bytes = vec![0; expected.len() + random.usize(..12)];
        let mut text = Text::new(&mut bytes);
        text.put_digits(value, least).unwrap();
        assert_eq!(text.bytes[..text.end], *expected.as_bytes());
    }
}
