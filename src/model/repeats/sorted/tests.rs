use fastrand::Rng;

use super::bid::write;
use super::order::Order;
use super::{bid, suffixes, transform};
use crate::Kernel;
use crate::model::tests::{assert_decodes_to, awkward_lengths, chain, decode, nodes, planner};
use crate::plan::{Input, Level};

fn node(data: &[u8]) -> Vec<u8> {
    let mut node = Vec::new();
    write(&mut planner(Kernel::best()), &Input::block(data, Level::of(9)), &mut node).unwrap();
    node
}

fn fibonacci(length: usize) -> Vec<u8> {
    let (mut word, mut shorter) = (b"ab".to_vec(), 1);
    while word.len() < length {
        let longer = word.len();
        word.extend_from_within(..shorter);
        shorter = longer;
    }
    word[..length].to_vec()
}

/// Texts that recurse deeply, or would but for one byte.
fn nearly_periodic(random: &mut Rng, length: usize) -> Vec<Vec<u8>> {
    let cycle = |period: &[u8]| period.iter().copied().cycle().take(length).collect();
    let exact = [
        fibonacci(length),
        cycle(b"\0"),
        cycle(b"ba"),
        cycle(b"\xffaab"),
        chain(random, length, 3),
    ];
    let mut changed = exact.clone();
    changed.iter_mut().for_each(|text| text[random.usize(..length)] = random.u8(..));
    [exact, changed].concat()
}

#[test]
fn suffixes_come_in_the_order_that_comparing_them_gives() {
    let mut random = Rng::with_seed(1);
    let every_short = (1..=9).flat_map(|length| {
        (0..3_u32.pow(length))
            .map(move |code| (0..length).map(|at| (code / 3_u32.pow(at) % 3) as u8).collect())
    });
    for text in
        awkward_lengths().flat_map(|length| nearly_periodic(&mut random, length)).chain(every_short)
    {
        let mut expected: Vec<u32> = (0..text.len() as u32).collect();
        expected.sort_by_key(|&start| &text[start as usize..]);
        assert!(suffixes::sort(&text) == expected, "{text:?}");
    }
}

#[test]
fn banana_sorts_as_the_format_says() {
    assert_eq!(transform::sort(b"banana", 4), (b"annbaa".to_vec(), vec![3, 4]));
}

#[test]
fn any_bytes_invert_in_any_number_of_chains() {
    let mut random = Rng::with_seed(2);
    for length in [1, 2, 3, 31, 32, 33, 64, 65, 1000, 32_768, 32_769, 98_303] {
        let noise = (0..length).map(|_| random.u8(..)).collect();
        for data in nearly_periodic(&mut random, length).into_iter().chain([noise]) {
            assert_decodes_to(&node(&data), &data);
        }
    }
}

#[test]
fn the_order_is_that_of_the_stamps_before_and_after_the_clock_is_put_back() {
    let (mut random, mut order, mut last) = (Rng::with_seed(3), Order::new(), 0);
    let (mut stamps, mut clock) = ([1_u32; 256], 16);
    for run in 0..1_600_000 {
        // Most bytes come so seldom that their stamps run out.
        let step =
            if random.u32(..20_000) == 0 || run < 200 { random.u8(1..) } else { random.u8(1..4) };
        let (byte, length) = (
            if last < 4 && step < 4 {
                last ^ step
            } else {
                last.wrapping_add(step) % 4 + step / 4 * 4
            },
            random.usize(1..6),
        );
        if byte == last {
            continue;
        }
        let ((rank, key), stamp) = (order.find(byte), stamps[usize::from(byte)]);
        if step >= 4 || run % 64 == 0 {
            let is_before = |other: u8| (stamps[usize::from(other)], byte) > (stamp, other);
            let expected =
                (0..=255).filter(|&other| is_before(other) && (other != last || clock == 16));
            assert_eq!(
                (usize::from(rank), order.key(rank).unwrap().byte()),
                (expected.count(), byte)
            );
        }
        order.add(rank, key, length);
        (clock, last) = (clock + 16, byte);
        stamps[usize::from(byte)] = clock - ((clock - stamp) >> length.min(4));
        if clock == (1 << 24) - 16 {
            (clock, stamps) =
                (clock - (1 << 23), stamps.map(|stamp| stamp.saturating_sub(1 << 23)));
        }
    }
}

#[test]
fn a_wrong_start_is_an_error() {
    let data = chain(&mut Rng::with_seed(4), 200, 5);
    let (sorted, starts) = transform::sort(&data, 64);
    for (chain, wrong) in
        (0..starts.len()).flat_map(|chain| (0..=200).map(move |wrong| (chain, wrong)))
    {
        let (mut bytes, mut changed) = (sorted.clone(), starts.clone());
        changed[chain] = wrong;
        let mut steps = vec![0; bytes.len()];
        let result = transform::unsort(&mut bytes, 64, &changed, &mut steps, Kernel::best());
        assert_eq!(result.is_ok(), changed == starts, "chain {chain} from {wrong}");
    }
}

#[test]
fn absurd_headers_are_refused() {
    for (body, reason) in [
        (&[19, 25][..], "longer than any block"),
        (&[19, 1], "too many"),
        (&[19, 7, 0, 101], "more runs than bytes"),
    ] {
        let error = decode(body, 100, Kernel::best()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn bytes_that_do_not_depend_on_others_get_no_bid() {
    let mut random = Rng::with_seed(5);
    for letters in [20, 256] {
        let data: Vec<u8> = (0..300_000)
            .map(|_| (random.usize(..letters) * random.usize(1..=letters) / letters) as u8)
            .collect();
        assert!(nodes(bid, &data, 9).is_empty(), "{letters}");
    }
}
