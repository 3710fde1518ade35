//! A slow, plain decoder that follows `docs/format.md` and shares no code with the library.
//!
//! If these tests fail, the library and the document disagree. The decoder panics on a broken rule.

#[path = "../../corpus/kinds.rs"]
mod kinds;
#[path = "../../corpus/shapes.rs"]
mod shapes;

mod based;
mod bits;
mod calls;
mod frame;
mod history;
mod matches;
mod nodes;
mod numbers;
mod sorted;
mod spellings;
mod streams;
mod tables;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

use ranz::Layout;

/// The path and bytes of each file in a directory of the project, in order of name.
fn files_in(directory: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join(directory);
    let mut files = Vec::new();
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let bytes = fs::read(&path).unwrap();
        files.push((path, bytes));
    }
    assert!(!files.is_empty());
    files.sort();
    files
}

/// Decodes what the library makes of the `content`, and returns the root of its first block.
fn round_trip(content: &[u8], level: u8) -> Layout {
    round_trip_with(content, &ranz::Options::new().level(level).unwrap())
}

fn round_trip_with(content: &[u8], options: &ranz::Options) -> Layout {
    let archive = ranz::compress_with(content, options).unwrap();
    assert!(frame::decode_archive(&archive) == content);
    ranz::inspect(&archive, options).unwrap().remove(0).layout
}

#[test]
fn decodes_the_golden_archives() {
    for (path, archive) in files_in("tests/golden/v1") {
        println!("{}", path.display());
        assert!(frame::decode_archive(&archive) == ranz::decompress(&archive).unwrap());
    }
}

#[test]
fn decodes_the_corpus_at_every_level() {
    for (path, content) in files_in("corpus/files") {
        for level in 1..=9 {
            println!("{} at level {level}", path.display());
            round_trip(&content, level);
        }
    }
}

#[test]
fn decodes_a_long_mixture_with_repeats() {
    let files = files_in("corpus/files");
    let bytes = files.iter().flat_map(|(_, content)| content);
    let content: Vec<u8> = bytes.copied().cycle().take(600_000).collect();
    for level in [3, 6] {
        println!("level {level}");
        round_trip(&content, level);
    }
}

#[test]
fn decodes_the_calls_of_both_machines_at_any_alignment() {
    for (is_arm, machine) in [(false, "x86"), (true, "aarch64")] {
        for lead in 0..4 {
            let content = [vec![1; lead], shapes::program(50_000, is_arm, 1)].concat();
            let root = round_trip(&content, 6);
            assert!(root.method == "calls" && root.parameters.contains(machine), "{root:?}");
        }
    }
}

/// The places, among its children, of those that a `based matches` root deals.
fn dealt_children(content: &[u8]) -> Vec<usize> {
    let options =
        ranz::Options::new().level(9).unwrap().models("repeats,contexts".parse().unwrap());
    let Layout { method, children, .. } = round_trip_with(content, &options);
    assert_eq!(method, "based matches");
    (0..children.len()).filter(|&place| children[place].method == "guided").collect()
}

#[test]
fn decodes_based_matches_with_all_but_the_lengths_dealt() {
    // The pages count up from the row before and from two bytes back, and this from four back.
    let mut random = kinds::Random(1);
    let mut content = Vec::new();
    for page in shapes::pages(250, 1).chunks(1024) {
        let mut place = random.below(1 << 24) as u32;
        for _ in 0..40 {
            place += [1, 2, 3, 20, 300][random.below(5)];
            content.extend(place.to_le_bytes());
        }
        content.extend(page);
    }
    // Literals after the last match have contexts too.
    content.extend(kinds::noise(20, 1));
    assert_eq!(dealt_children(&content), [0, 1, 2, 4, 5, 6, 7]);
}

#[test]
fn decodes_based_matches_with_the_lengths_dealt() {
    assert!(dealt_children(&shapes::echoes(10_000, 1)).contains(&3));
}

#[test]
fn decodes_enough_sorted_runs_to_put_the_clock_back() {
    // These digits come only at the two ends of the order, so their stamps fall to 0 in between.
    let content = [b"1\x012\x013\x011~2~3~".to_vec(), kinds::prose(2_600_000, 1)].concat();
    let root = round_trip(&content, 8);
    assert_eq!(root.method, "sorted");
    let runs: usize = root.parameters.strip_suffix(" runs").unwrap().parse().unwrap();
    assert!(runs > 1 << 20, "{runs} runs");
}
