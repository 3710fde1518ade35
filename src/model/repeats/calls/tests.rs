use fastrand::Rng;

use super::bid::{shifted, write_header};
use super::{Machine, bid};
use crate::Kernel;
use crate::model::tests::{assert_decodes_to, awkward_lengths, decode, nodes, planner};

#[test]
fn any_stretches_of_bytes_that_are_nearly_calls_invert() {
    let mut random = Rng::with_seed(1);
    for length in awkward_lengths() {
        let byte = |_| [0xE8, 0xE8, 0, 0xFF, 0x94, 0x97, random.u8(..)][random.usize(..7)];
        let data: Vec<u8> = (0..length).map(byte).collect();
        for machine in Machine::ALL {
            let (start, middle, end) = (random.usize(..4), length / 2, length - random.usize(..4));
            let mut code = vec![(machine, start..end)];
            if length > 256 {
                code = vec![(machine, start..middle), (Machine::X86, middle..end)];
            }
            let mut node = Vec::new();
            write_header(&mut planner(Kernel::best()), &code, &mut node);
            crate::model::tests::store(&shifted(&data, &code, Kernel::best()), &mut node);
            assert_decodes_to(&node, &data);
        }
    }
}

#[test]
fn calls_of_one_function_come_out_alike() {
    for (machine, code, expected) in [
        (Machine::X86, &b"\xe8\x02\0\0\0\xe8\xfd\xff\xff\xff"[..], b"\xe8\x03\0\0\0".repeat(2)),
        (Machine::Aarch64, b"\0\0\0\x94\xff\xff\xff\x97", b"\0\0\0\x94".repeat(2)),
    ] {
        let mut bytes = code.to_vec();
        machine.shift(&mut bytes, 0..code.len(), u32::wrapping_add, Kernel::best());
        assert_eq!(bytes, expected);
    }
}

#[test]
fn only_calls_that_share_their_targets_get_a_bid() {
    let calls = |distance: fn(i32) -> i32| -> Vec<u8> {
        (0..4000)
            .flat_map(|call| {
                [&[0x90, 0x90, 0x90, 0xE8], &distance(call).to_le_bytes()[..]].concat()
            })
            .collect()
    };
    assert_eq!(nodes(bid, &calls(|call| call % 9 * 1000 - 8 * call), 6).len(), 1);
    assert!(nodes(bid, &calls(|call| 300 + call % 9 * 1000), 6).is_empty());
    assert!(nodes(bid, &calls(|call| call * call), 6).is_empty());
}

#[test]
fn absurd_stretches_are_refused() {
    for (body, reason) in [
        (&[20, 2][..], "too many"),
        (&[20, 1, 2], "newer ranz"),
        (&[20, 1, 0, 50, 51], "past the end"),
    ] {
        let error = decode(body, 100, Kernel::best()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
