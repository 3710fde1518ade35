//! What the models' tests share, and the rules that hold for every model.

use fastrand::Rng;

use super::{BlockDecoder, MODELS, parts, plain};
use crate::budget::Ceiling;
use crate::node::{self, STORED};
use crate::plan::{
    Bid, Bidder, Estimate, Input, Kind, Level, Model, Models, Numbers, Origin, Planner, Takes,
};
use crate::{Error, Kernel, Result};

/// Lengths around the widths of registers, tiles and chains.
pub fn awkward_lengths() -> impl Iterator<Item = usize> {
    (8..=80).chain([255, 256, 257, 511, 512, 513, 519, 1023, 1025, 4095, 4096, 4104, 4111, 9001])
}

/// Bytes below `base` that often repeat or follow from the one before.
pub fn chain(random: &mut Rng, length: usize, base: usize) -> Vec<u8> {
    let mut last = 0;
    let mut next = || {
        last = [last, last, (last * 3 + 1) % base, random.usize(..base)][random.usize(..4)];
        last as u8
    };
    (0..length).map(|_| next()).collect()
}

pub fn store(data: &[u8], body: &mut Vec<u8>) {
    body.push(STORED);
    body.extend(data);
}

pub fn decode(body: &[u8], length: usize, kernel: Kernel) -> Result<Vec<u8>> {
    let mut block = vec![0xEE; length];
    BlockDecoder::default().decode(body, (kernel, Ceiling::NONE), &mut block).map(|()| block)
}

pub fn assert_decodes_to(body: &[u8], data: &[u8]) {
    for kernel in Kernel::available() {
        assert!(
            decode(body, data.len(), kernel).unwrap() == data,
            "{kernel}, {} bytes",
            data.len()
        );
    }
}

pub fn planner(kernel: Kernel) -> Planner {
    let mut planner = Planner::default();
    (planner.models, planner.kernel) = (MODELS, kernel);
    planner
}

/// The node of each bid that `model` makes for `data`, win or lose. Each is checked to decode.
pub fn nodes(bid: Bidder, data: &[u8], level: u8) -> Vec<Vec<u8>> {
    nodes_of(bid, &Input::block(data, Level::of(level)))
}

pub fn nodes_of(bid: Bidder, input: &Input) -> Vec<Vec<u8>> {
    let (data, mut planner) = (input.data, planner(Kernel::best()));
    let bids = bid(&mut planner, input);
    let nodes: Vec<_> = bids.into_iter().flat_map(|bid| bid.every_node(&mut planner)).collect();
    nodes.iter().for_each(|node| assert_decodes_to(node, data));
    nodes
}

#[test]
fn each_method_has_its_own_number_and_name() {
    let methods: Vec<_> = MODELS.iter().flat_map(|model| model.methods).collect();
    for (place, method) in methods.iter().enumerate() {
        assert!(method.number < 128);
        for other in &methods[..place] {
            assert!(other.number != method.number && other.name != method.name, "{}", method.name);
        }
    }
}

#[test]
fn every_bid_of_every_model_gives_the_bytes_back() {
    let (mut random, mut written) = (Rng::with_seed(6), vec![0; MODELS.len()]);
    let mut inputs = vec![
        [
            chain(&mut random, 150_000, 3),
            (0..75_000u32).flat_map(|n| (n as u16).to_le_bytes()).collect(),
        ]
        .concat(),
    ];
    for length in [1, 2, 7, 24, 255, 256, 2048, 4097, 20_001] {
        inputs.extend([1, 2, 5, 256].map(|base| chain(&mut random, length, base)));
    }
    inputs.push((0..3000u32).flat_map(|n| (6 * n).to_be_bytes()).collect());
    inputs.push((0..3000u32).flat_map(|n| (6 * n).to_le_bytes()).collect());
    inputs
        .push((0..2000i32).flat_map(|n| [&[0xE8], &(-5 * n).to_le_bytes()[..]].concat()).collect());
    for column in [|n| format!("{}\n", n % 7), |n| format!("{n},{n}\n"), |n| format!("{n}\n")]
        as [fn(u32) -> String; 3]
    {
        let column: String = (0..2000).map(column).collect();
        for (model, written) in MODELS.iter().zip(&mut written) {
            *written += super::text::lines::tests::column_nodes(model.bid, &column).len();
        }
    }
    let hexadecimal = (0..900u32).map(|n| format!("{:08x}\r", n.wrapping_mul(0x9E37_79B9)));
    let hexadecimal = String::from_iter(hexadecimal).into_bytes();
    let paged = (0..9000u32).flat_map(|n| {
        [
            &[1, 9, 4, 2][..],
            &(7 * n).to_be_bytes(),
            &[random.u8(..)][..usize::from(n % 23 == 0)],
            &[0; 3],
        ]
        .concat()
    });
    inputs.extend([
        paged.collect(),
        [b"1,2\n".repeat(10_000), chain(&mut random, 40_000, 256)].concat(),
        hexadecimal,
    ]);
    inputs.push([b"1,2\n".repeat(40_000), chain(&mut random, 150_000, 256)].concat());
    for data in inputs {
        let level = match data.len() {
            ..=90_000 => 9,
            300_000 => 3,
            _ => 6,
        };
        let bytes = Input::block(&data, Level::of(level));
        let mut numbers = bytes.clone();
        numbers.numbers = Some(Numbers { width: 4, row: Some(9), kind: Kind::Unknown });
        for (model, written) in MODELS.iter().zip(&mut written) {
            *written += nodes_of(model.bid, &bytes).len();
            if data.len() == 12_000 {
                *written += nodes_of(model.bid, &numbers).len();
            }
        }
    }
    // The first bids only for megabytes, and has a test of its own.
    assert!(!written[1..].contains(&0), "{written:?}");
}

#[test]
fn an_encoder_never_reckons_less_than_a_decoder_is_charged() {
    let mut random = Rng::with_seed(7);
    let mut line = |n: usize| match n / 4000 {
        0 => format!("{n},{},k{};{}:{}\n", n + random.usize(..3), n % 300, n % 7, random.u8(..)),
        1 => format!("{}\n", ",".repeat(20) + &random.u32(..).to_string()),
        _ => format!("{{\"a\":{:.3},\"b\":\"{}\"}}\n", random.f64(), n * n % 5000),
    };
    let mut inputs = Vec::from_iter((0..3).map(|part| {
        (4000 * part..4000 * (part + 1)).flat_map(|n| line(n).into_bytes()).collect::<Vec<u8>>()
    }));
    let golden =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/v1")).unwrap();
    let content = |path| crate::decompress(&std::fs::read::<std::path::PathBuf>(path).unwrap());
    inputs.extend(golden.map(|file| content(file.unwrap().path()).unwrap()));
    for mut data in inputs.into_iter().filter(|data| !data.is_empty()) {
        for level in [1, 3, 6, 9] {
            let (mut planner, mut body) = (planner(Kernel::best()), Vec::new());
            planner.code(&Input::block(&data, Level::of(level)), &mut body).unwrap();
            let mut decoder = BlockDecoder::default();
            let root = decoder.inspect(&body, (Kernel::best(), Ceiling::NONE), &mut data).unwrap();
            let (reckoned, charged) = (planner.spent.cost, decoder.0.spent);
            let context = format!("{} at -{level}: {reckoned:?}, {charged:?}", root.method);
            assert!(charged.steps <= reckoned.steps, "{context}");
            assert!(charged.bytes <= reckoned.bytes + planner.spent.tables, "{context}");
        }
    }
}

/// A body of parts nested so deep, around one stored byte.
fn nested_parts(depth: usize) -> Vec<u8> {
    let inner = [node::first_byte(7, Some(7)), 1].repeat(depth - 1);
    [&[7, 1], &inner[..], &[STORED, b'x']].concat()
}

#[test]
fn any_method_nests_in_any_other_if_it_is_marked() {
    assert_decodes_to(&nested_parts(2), b"x");
    for wrongly_marked in [&[7, 1, 7, 1, 0, b'x'][..], &[7, 1, 0x80, b'x'], &[0x87, 1, 0, b'x']] {
        let error = decode(wrongly_marked, 1, Kernel::best()).unwrap_err();
        assert!(error.to_string().contains("nested where it may not be"), "{error}");
    }
}

#[test]
fn nesting_is_bounded() {
    assert_decodes_to(&nested_parts(15), b"x");
    for depth in [16, 100_000] {
        let error = decode(&nested_parts(depth), 1, Kernel::best()).unwrap_err();
        assert!(error.to_string().contains("nested too deeply"), "{error}");
    }
}

#[test]
fn the_work_of_a_shallow_tree_is_bounded_too() {
    // Runs of one byte have two children as long as themselves, so each level doubles the work.
    fn runs(depth: usize, parent: Option<u8>) -> Vec<u8> {
        let children = || runs(depth - 1, Some(5)).repeat(2);
        if depth == 0 {
            vec![STORED, 0]
        } else {
            [vec![node::first_byte(5, parent), 1], children()].concat()
        }
    }
    assert_decodes_to(&runs(3, None), &[0]);
    let result = decode(&runs(4, None), 1, Kernel::best());
    assert!(
        matches!(result, Err(Error::Malformed { reason }) if reason.contains("too many bytes"))
    );
}

#[test]
fn reserved_values_ask_for_a_newer_version() {
    let predictor = [1, 2, 0xC9, 0x03, 1, 0, 0, 1, 0];
    for (body, field) in [
        (&[200][..], "block method"),
        (&[6, 0x0C], "transform"),
        (&[1, 0, 10], "lane setting"),
        (&predictor, "table predictor"),
    ] {
        let error = decode(body, 8, Kernel::best()).unwrap_err().to_string();
        assert!(error.starts_with(field) && error.ends_with("needs a newer ranz"), "{error}");
    }
}

#[test]
fn a_tree_that_a_decoder_would_refuse_is_not_kept() {
    fn endless<'a>(_: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
        let write = |planner: &mut Planner, out: &mut Vec<u8>| {
            out.extend([7, 3]);
            planner.code(&input.child(7, Origin::Stretch, input.data).open_to_parent(), out)
        };
        let is_deep = |planner: &Planner| !planner.spent.is_allowed(2 * input.length);
        vec![Bid::new(Estimate::default(), 0, move |planner, _, out| {
            if is_deep(planner) {
                store(input.data, out)
            } else {
                write(planner, out)?
            }
            Ok(Vec::new())
        })]
    }
    static NESTING: [Model; 2] = [
        Model { is: Models::PACK, takes: Takes::Blocks, methods: parts::METHODS, bid: endless },
        Model { is: Models::PLAIN, takes: Takes::Blocks, methods: plain::METHODS, bid: plain::bid },
    ];
    let (mut planner, mut body) = (Planner::default(), Vec::new());
    planner.models = &NESTING;
    super::code_within_bounds(&mut planner, b"abc", (9, Models::ALL), &mut body).unwrap();
    assert!(!planner.spent.is_allowed(3));
    assert_decodes_to(&body, b"abc");
}
