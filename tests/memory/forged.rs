//! Bodies that ask for too much are refused before they have had it.

use ranz::{ErrorKind, Kernel, Options};

use crate::common::forge::{MIB, constant, one_column, planes, single_bytes, varint, zeros};
use crate::with_peak;

/// The error that the body of `length` bytes gives on every kernel, within the promised memory.
fn refusal(body: &[u8], length: usize) -> String {
    let archive = zeros(body, length);
    let mut messages = Vec::from_iter(Kernel::available().into_iter().map(|kernel| {
        let options = Options::new().kernel(kernel);
        let (outcome, peak) = with_peak(|| ranz::decompress_with(&archive, &options));
        assert!(peak as usize <= 20 * length + 16 * MIB, "{peak} bytes");
        let error = outcome.map(|content| content.len()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Damaged);
        error.to_string()
    }));
    messages.dedup();
    assert_eq!(messages.len(), 1, "{messages:?}");
    messages.remove(0)
}

const MEMORY: &str = "damaged at offset 5: it asks for more memory than its length allows";
const TIME: &str = "damaged at offset 5: it asks for more time than its length allows";

#[test]
fn columns_inside_columns_cannot_multiply_memory() {
    let length = 4 * MIB;
    let body = one_column(3 * length, &one_column(9 * length, &constant(b'\n')));
    assert_eq!(refusal(&body, length), TIME);
    // The list of a dictionary takes room of its own, beside that of the column.
    let list = [&[17, 0, 1][..], &varint(9 * length), &constant(b'\n')].concat();
    let listed = [&[6, 0][..], &list].concat();
    assert_eq!(refusal(&one_column(3 * length, &one_column(9 * length, &listed)), length), MEMORY);
}

#[test]
fn the_tables_of_links_are_charged_for() {
    // Each of 64 columns follows the first, with a table of 32 KiB, and the first holds the next node.
    let node = |child: Vec<u8>| {
        let first = [&[16, 65, 0, 0][..], &varint(60_000), &[0]].concat();
        [first, [0, 2, 0, 0, 0].repeat(64), vec![0], child].concat()
    };
    let body = (0..8).fold(constant(0), |child, _| node(child));
    assert_eq!(refusal(&body, 60_000), MEMORY);
}

#[test]
fn tables_and_nodes_for_single_bytes_are_charged_for() {
    // One byte under 256 flat tables: two bits for the fields, and then a flag for each new cluster.
    let mut tables = vec![0xff; 33];
    tables[0] = 0xe0;
    tables.extend([[1].as_slice(), &[0; 64]].concat());
    let direct = [&[10][..], &tables, &(1_u32 << 24).to_le_bytes()].concat();
    assert!(
        ranz::decompress(&zeros(
            &[vec![7, 1], direct.clone(), varint(9999), constant(0)].concat(),
            10_000
        ))
        .is_ok()
    );
    assert_eq!(refusal(&single_bytes(&direct, MIB), MIB), TIME);
    assert_eq!(refusal(&single_bytes(&[6, 0, 0x86, 0, 0, 0], MIB), MIB), TIME);
}

#[test]
fn one_chain_cannot_wait_for_memory_at_every_byte() {
    assert_eq!(refusal(&[19, 24, 0, 1, 0], 16 * MIB), TIME);
}

#[test]
fn the_deepest_tree_of_copies_decodes_within_the_promise() {
    for length in [1000, MIB, 3 * MIB] {
        let archive = zeros(&planes(15), length);
        let (content, peak) = with_peak(|| ranz::decompress(&archive).unwrap());
        assert!(content == vec![0; length] && peak as usize <= 20 * length + 16 * MIB);
    }
    assert_eq!(refusal(&planes(15), 7 * MIB), MEMORY);
}

#[test]
fn respelt_text_cannot_multiply_memory_or_time() {
    // Each node of UTF-16 asks for half as much again, and each of base64 for its digits and their bytes.
    let length = 8 * MIB;
    let mut body = Vec::new();
    for depth in 0..6 {
        body.extend(
            [&[25, 0][..], &varint(length * 3usize.pow(depth + 1) / 2usize.pow(depth + 1))]
                .concat(),
        );
    }
    assert!([TIME, MEMORY].contains(&&refusal(&[body, constant(0)].concat(), length)[..]));
    let stencils =
        (0..14).fold(constant(7), |stencil, _| [vec![26, 0, 7], stencil, constant(0)].concat());
    assert_eq!(refusal(&stencils, MIB), TIME);
}

#[test]
fn regions_of_single_bytes_cannot_be_nested() {
    // All are in one group, and each length is 1: its lowest plane is ones, and the others are zeros.
    let lengths = [vec![6, 2], constant(0), constant(0), constant(0), constant(1)].concat();
    let regions =
        |group: Vec<u8>| [&[23][..], &varint(MIB), &constant(0), &lengths, &group].concat();
    assert!(ranz::decompress(&zeros(&regions(constant(0)), MIB)).is_ok());
    assert!(refusal(&regions(regions(constant(0))), MIB).contains("too many bytes in all"));
}
