//! Each kind of node from sequences that no parser need have chosen, and nodes that break a rule.

use fastrand::Rng;

use super::sequences::Found;
use super::{Match, Sequences, based};
use crate::budget::Ceiling;
use crate::model::BlockDecoder;
use crate::model::tests::{assert_decodes_to, planner};
use crate::node::STORED;
use crate::plan::{Input, Level};
use crate::{Error, Kernel, Result};

fn decode(body: &[u8], length: usize, stale: u8, kernel: Kernel) -> Result<Vec<u8>> {
    let mut block = vec![stale; length];
    BlockDecoder::default().decode(body, (kernel, Ceiling::NONE), &mut block).map(|()| block)
}

/// A block of `count` random sequences, and its matches.
fn random_parse(random: &mut Rng, count: usize) -> (Vec<u8>, Vec<Found>) {
    let number = |random: &mut Rng| {
        let most = [1, 4, 36, 36, 70, 700][random.usize(..6)];
        random.usize(..most)
    };
    let (mut block, mut matches, mut offsets) = (vec![random.u8(..)], Vec::new(), vec![1]);
    for _ in 0..count {
        (0..number(random)).for_each(|_| block.push(random.u8(..)));
        let recent = offsets[offsets.len().saturating_sub(random.usize(1..5))];
        let near = block.len().min(1 + number(random));
        let offset = [recent, near, random.usize(1..=block.len())][random.usize(..3)];
        let found = Match { length: 2 + number(random), offset };
        offsets.push(offset);
        matches.push(Found::new(block.len(), found));
        (0..found.length).for_each(|_| block.push(block[block.len() - offset]));
    }
    (0..number(random)).for_each(|_| block.push(random.u8(..)));
    (block, matches)
}

/// Such a block, and its body as each kind of node without bases.
fn random_nodes(random: &mut Rng, count: usize) -> (Vec<u8>, [Vec<u8>; 2]) {
    let ((block, matches), mut sequences) = (random_parse(random, count), Sequences::default());
    matches.chunks(100).for_each(|batch| sequences.extend(&block, batch, Kernel::best()));
    sequences.finish(&block);
    let store = |data: &[u8], body: &mut Vec<u8>| body.extend([STORED].iter().chain(data));
    let (mut few, mut streams) = (Vec::new(), Vec::new());
    sequences.write_if_few(&mut few);
    sequences.write_header(Kernel::best(), &mut streams);
    for codes in [&sequences.run_codes, &sequences.offset_codes, &sequences.length_codes] {
        store(codes, &mut streams);
    }
    store(&sequences.literals, &mut few);
    store(&sequences.literals, &mut streams);
    (block, [few, streams])
}

#[test]
fn any_sequences_invert_on_any_bases() {
    let (mut random, mut planner) = (Rng::with_seed(2), planner(Kernel::best()));
    for count in (1..40).chain([500, 3000]) {
        let ((block, matches), mut sequences) =
            (random_parse(&mut random, count), Sequences::default());
        let (mut end, bases) = (0, random.u8(..4)..4);
        let path = Vec::from_iter(matches.into_iter().map(|found| {
            let is_empty = std::mem::replace(&mut end, found.at + found.length) == found.at;
            (found, if is_empty { 0 } else { random.u8(bases.clone()) })
        }));
        sequences.start(block.len(), true);
        path.chunks(100).for_each(|path| sequences.extend_with_bases(&block, path, Kernel::best()));
        sequences.finish(&block);
        let (input, mut body) = (Input::block(&block, Level::of(9)), Vec::new());
        based::write(&mut planner, &input, &mut sequences, &mut body).unwrap();
        assert_decodes_to(&body, &block);
    }
}

#[test]
fn any_sequences_invert() {
    let mut random = Rng::with_seed(1);
    for count in (1..200).chain([255, 256, 257, 512, 513, 4096]) {
        let (block, bodies) = random_nodes(&mut random, count);
        for body in bodies {
            for kernel in Kernel::available() {
                assert!(decode(&body, block.len(), 0xEE, kernel).unwrap() == block, "{count}");
            }
        }
    }
}

#[test]
fn fixed_codes_hold_sequences_too_long_for_one_word() {
    let mut random = Rng::with_seed(3);
    let mut block = Vec::from_iter((0..300_000).map(|_| random.u8(..)));
    let mut matches = Vec::new();
    for (run, length) in [(0, 3), (70_000, 90_000), (1, 2), (0, 40_000), (2, 4), (3, 3), (1, 5)] {
        block.extend((0..run).map(|_| random.u8(..)));
        let found = Match { length, offset: random.usize(1..=block.len()) };
        matches.push(Found::new(block.len(), found));
        (0..length).for_each(|_| block.push(block[block.len() - found.offset]));
    }
    let (mut sequences, mut body) = (Sequences::default(), Vec::new());
    sequences.extend(&block, &matches, Kernel::best());
    sequences.write_if_few(&mut body);
    body.extend([STORED].iter().chain(&sequences.literals));
    assert_decodes_to(&body, &block);
}

#[test]
fn damage_neither_panics_nor_shows_what_the_buffer_held() {
    let (mut random, mut accepted, mut refused) = (Rng::with_seed(2), 0, 0);
    for count in 1..40 {
        let (block, bodies) = random_nodes(&mut random, count);
        for body in bodies {
            for _ in 0..500 {
                let (mut body, at) = (body.clone(), random.usize(1..body.len().min(8 + 6 * count)));
                body[at] ^= [1 << random.u8(..8), random.u8(1..)][random.usize(..2)];
                let [first, second] =
                    [0, 0xFF].map(|stale| decode(&body, block.len(), stale, Kernel::best()).ok());
                assert!(first == second);
                *if first.is_some() { &mut accepted } else { &mut refused } += 1;
            }
            let cut = &body[..random.usize(..body.len())];
            assert!(decode(cut, block.len(), 0, Kernel::best()).is_err());
        }
    }
    assert!(accepted > 1000 && refused > 1000, "{accepted} and {refused}");
}

/// The format document's example: `abc`, seven bytes from three back, and `!`.
const EXAMPLE: [u8; 18] = [9, 1, 4, 0, 0, 1, 0, 0, 3, 0, 5, 0, 5, 0, b'a', b'b', b'c', b'!'];

#[test]
fn the_documented_examples_decode() {
    assert_eq!(decode(&EXAMPLE, 11, 0, Kernel::best()).unwrap(), b"abcabcabca!");
    let few = [8, 0x01, 0x17, 0xA0, 0x1F, 0, b'a', b'b', b'c', b'!'];
    let mut ours = Vec::new();
    super::few::encode(&[(3, Match { length: 7, offset: 3 })], &mut ours);
    assert_eq!(ours, few[..ours.len()]);
    assert_eq!(decode(&few, 11, 0, Kernel::best()).unwrap(), b"abcabcabca!");
}

#[test]
fn each_broken_rule_is_named() {
    for (at, byte, expected) in [
        (1, 0, "the counts of matches and literals do not fit their block"),
        (1, 4, "the counts of matches and literals do not fit their block"),
        (3, 0x22, "an offset's code holds too many of its bits"),
        (6, 1, "a match starts outside its block"),
        (8, 2, "a match starts outside its block"),
        (8, 5, "a run of literals goes past the end"),
        (8, 108, "a length's code is out of range"),
        (10, 28, "a match starts outside its block"),
        (10, 3, "the extra bits do not match their codes"),
        (12, 4, "the last literals do not fill their block"),
        (12, 7, "a match goes past the end"),
        (13, 9, "a method is nested where it may not be"),
    ] {
        let mut body = EXAMPLE;
        body[at] = byte;
        let result = decode(&body, 11, 0, Kernel::best());
        assert!(
            matches!(result, Err(Error::Malformed { reason }) if reason == expected),
            "byte {at} as {byte}: {result:?}"
        );
    }
}
