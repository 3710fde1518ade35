//! A slow, plain decoder that follows `docs/format.md` and shares no code with the library.
//!
//! If these tests fail, the library and the document disagree. The decoder panics on a broken rule.

mod bits;
mod frame;
mod history;
mod matches;
mod nodes;
mod numbers;
mod streams;
mod tables;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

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
            let options = ranz::Options::new().level(level).unwrap();
            let archive = ranz::compress_with(&content, &options).unwrap();
            assert!(frame::decode_archive(&archive) == content);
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
        let options = ranz::Options::new().level(level).unwrap();
        let archive = ranz::compress_with(&content, &options).unwrap();
        assert!(frame::decode_archive(&archive) == content);
    }
}
