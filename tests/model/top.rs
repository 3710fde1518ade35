//! Sorting, calls and bases, and the steps between the highest levels.

use ranz::{Kernel, Layout, Options};

use crate::found::{assert_close, assert_finds, size};
use crate::{kinds, shapes};

/// The root of the archive, which every kernel writes and reads alike.
fn root(content: &[u8], level: u8) -> Layout {
    // Pages of rows would be gathered, which is tested elsewhere.
    let options = Options::new()
        .level(level)
        .unwrap()
        .models("repeats,contexts,runs,pack,planes".parse().unwrap());
    let archive = ranz::compress_with(content, &options).unwrap();
    for options in Kernel::available().into_iter().map(|kernel| options.clone().kernel(kernel)) {
        assert!(ranz::compress_with(content, &options).unwrap() == archive);
        assert!(ranz::decompress_with(&archive, &options).unwrap() == content);
    }
    ranz::inspect(&archive, &options).unwrap().remove(0).layout
}

#[test]
fn prose_is_sorted_from_level_8() {
    let prose = kinds::prose(200_000, 1);
    let [below, sorted] = [7, 8].map(|level| root(&prose, level));
    assert_eq!(sorted.method, "sorted");
    assert!(sorted.size < below.size - below.size / 12, "{} against {}", sorted.size, below.size);
}

#[test]
fn the_default_finds_the_calls_of_both_machines_at_any_alignment() {
    for (is_arm, words) in [(false, "x86 code"), (true, "aarch64 code")] {
        let program = shapes::program(100_000, is_arm, 1);
        let alone = assert_finds(&program, &[words]);
        assert!(alone < size(&program, 4) * 9 / 10, "{words}");
        for lead in 1..4 {
            assert_close(assert_finds(&[&b"#!/"[..lead], &program].concat(), &[words]), alone);
        }
    }
}

#[test]
fn only_the_code_in_a_mixed_file_is_changed() {
    let (x86, arm) = (shapes::program(64 << 10, false, 2), shapes::program(96 << 10, true, 2));
    let content = [x86, kinds::noise(40 << 10, 2), arm, kinds::prose(50_000, 2)].concat();
    // No regions are cut at this level.
    assert_eq!(
        root(&content, 5).parameters,
        "65536 bytes of x86 code, 98304 bytes of aarch64 code"
    );
}

#[test]
fn rows_that_count_up_are_coded_as_differences() {
    let pages = shapes::pages(200, 1);
    let [below, based] = [8, 9].map(|level| root(&pages, level));
    assert_eq!(based.method, "based matches");
    assert!(based.size < below.size - below.size / 10, "{} against {}", based.size, below.size);
}

#[test]
fn each_level_from_the_default_up_is_smaller_than_the_last() {
    let files =
        [kinds::prose(300_000, 3), shapes::program(150_000, true, 3), shapes::pages(100, 3)];
    let sizes = [6, 7, 8, 9].map(|level| files.iter().map(|file| size(file, level)).sum::<usize>());
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
}

#[test]
fn repetitive_bytes_are_left_with_the_first_quick_search() {
    let root = root(&b"\x01\x02\x03".repeat(1 << 20), 9);
    assert!(root.method == "few matches" && root.size < 300, "{root:?}");
}

#[test]
fn strings_that_are_like_themselves_shrink_to_almost_nothing() {
    let (mut fibonacci, mut shorter) = (b"ab".to_vec(), 1);
    while fibonacci.len() < 3 << 20 {
        let longer = fibonacci.len();
        fibonacci.extend_from_within(..shorter);
        shorter = longer;
    }
    let thue_morse = Vec::from_iter((0..3u32 << 20).map(|at| b'a' + (at.count_ones() % 2) as u8));
    for content in [fibonacci, thue_morse] {
        let sizes = [6, 9].map(|level| size(&content, level));
        assert!(sizes[0] < content.len() / 1000 && sizes[1] < 300, "{sizes:?}");
    }
}
