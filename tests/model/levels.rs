//! What each level finds by itself, and that none loses to level 1.

use ranz::{Kernel, Layout, Models, Options};

use crate::kinds;

fn pack(content: &[u8], level: u8) -> Vec<u8> {
    let archive = ranz::compress_with(content, &Options::new().level(level).unwrap()).unwrap();
    assert!(ranz::decompress(&archive).unwrap() == content);
    archive
}

fn root(content: &[u8], level: u8) -> Layout {
    ranz::inspect(&pack(content, level), &Options::new()).unwrap().remove(0).layout
}

fn root_among(models: Models, content: &[u8], level: u8) -> Layout {
    let options = Options::new().level(level).unwrap().models(models);
    let archive = ranz::compress_with(content, &options).unwrap();
    assert!(ranz::decompress(&archive).unwrap() == content);
    ranz::inspect(&archive, &options).unwrap().remove(0).layout
}

#[test]
fn every_name_of_models_alone_gives_a_round_trip_with_no_other_model() {
    fn uses(layout: &Layout, method: &str) -> bool {
        layout.method.ends_with(method) || layout.children.iter().any(|child| uses(child, method))
    }
    for name in Models::names() {
        let models: Models = name.parse().unwrap();
        for (file, make, _) in kinds::FILES {
            let layout = root_among(models, &make(20_000, 3), 9);
            for method in ["matches", "sorted", "fields", "planes", "records", "runs", "pack"] {
                let is_allowed = models.to_string().contains(method);
                assert!(is_allowed || !uses(&layout, method), "{method} in {file} with {name}");
            }
        }
    }
}

#[test]
fn the_corpus_is_what_its_makers_write() {
    for (name, make, length) in kinds::FILES {
        let path = format!("{}/corpus/files/{name}", env!("CARGO_MANIFEST_DIR"));
        assert!(std::fs::read(path).unwrap() == make(length, 1), "{name}");
    }
}

#[test]
fn no_level_is_larger_than_level_1() {
    for (name, make, _) in kinds::FILES {
        for length in [1, 9, 100, 300, 3000, 40_000] {
            let content = make(length, 2);
            let first = pack(&content, 1).len();
            for level in 2..=9 {
                assert!(
                    pack(&content, level).len() <= first,
                    "{name}, {length} bytes, level {level}"
                );
            }
        }
    }
}

#[test]
fn noise_is_stored_and_barely_grows() {
    let content = kinds::noise(2_500_000, 3);
    for level in 1..=8 {
        assert!(
            pack(&content, level).len() < content.len() + content.len() / 10_000,
            "level {level}"
        );
    }
    assert_eq!(root(&content[..100_000], 9).method, "stored");
}

#[test]
fn level_1_has_one_table_that_sums_to_4096() {
    let layout = root(&[kinds::prose(200_000, 4), kinds::sensor(200_000, 4)].concat(), 1);
    assert_eq!(layout.tables.iter().map(|table| table.total).collect::<Vec<_>>(), [4096]);
}

#[test]
fn tables_change_where_the_data_does_and_nowhere_else() {
    let (prose, log) = (kinds::prose(1 << 16, 5), kinds::log(1 << 16, 5));
    assert_eq!(root_among(Models::ENTROPY, &prose, 2).tables.len(), 1);
    let lengths: Vec<u64> = root_among(Models::ENTROPY, &[prose, log].concat(), 2)
        .tables
        .iter()
        .map(|table| table.counts.iter().sum())
        .collect();
    assert_eq!(lengths, [1 << 16, 1 << 16]);
}

#[test]
fn numbers_are_found_at_any_alignment() {
    let counter: Vec<u8> = (0..25_000_u64)
        .flat_map(|at| ((1 << 50) + at * 1_000_003 + at * at % 7).to_le_bytes())
        .collect();
    let cases = [
        (kinds::weights::<2>(200_000, 6), 2, "float"),
        (kinds::weights::<4>(200_000, 6), 4, "float"),
        (kinds::sensor(200_000, 6), 2, "delta"),
        (counter, 8, "delta"),
    ];
    for (numbers, width, transform) in cases {
        for lead in 0..width {
            let layout = root(&[&[b' '; 8][..lead], &numbers].concat(), 2);
            assert_eq!(
                layout.parameters,
                format!("{width}-byte elements from byte {lead}, {transform}")
            );
        }
    }
}

#[test]
fn a_file_of_mixed_tensors_costs_little_more_than_its_tensors_apart() {
    let parts = [
        kinds::log(3001, 7),
        kinds::weights::<4>(2_400_004, 7),
        kinds::weights::<2>(3_000_002, 7),
        kinds::sensor(1_900_000, 7),
        kinds::noise(1001, 7),
        kinds::weights::<2>(2_000_000, 8),
    ];
    for level in [2, 3, 6] {
        let apart: usize = parts.iter().map(|part| pack(part, level).len()).sum();
        let together = pack(&parts.concat(), level).len();
        assert!(together < apart + apart / 80, "level {level}: {together} against {apart}");
    }
}

#[test]
fn each_level_adds_its_models() {
    let (log, qualities, scan) =
        (kinds::log(50_000, 8), kinds::qualities(100_000, 8), kinds::scan(100_000, 8));
    let methods = [1, 2, 3, 6].map(|level| root(&log, level).method);
    assert_eq!(methods, ["entropy", "matches", "matches", "fields"]);
    let methods = [2, 3].map(|level| root_among(Models::ENTROPY, &log, level).method);
    assert_eq!(methods, ["entropy", "direct"]);
    assert_eq!(root(&qualities, 9).method, "pack");
    assert_eq!(root(&scan, 9).method, "runs");
}

#[test]
fn long_mixed_input_gives_the_same_bytes_on_every_kernel_and_thread_count() {
    let content: Vec<u8> = kinds::FILES.iter().flat_map(|(_, make, _)| make(700_001, 9)).collect();
    for level in [1, 2, 3, 4, 6] {
        let expected = pack(&content, level);
        for (threads, kernel) in (1..).zip(Kernel::available()) {
            let options = Options::new().level(level).unwrap().kernel(kernel).threads(threads);
            assert!(
                ranz::compress_with(&content, &options).unwrap() == expected,
                "level {level}, {kernel}"
            );
            assert!(
                ranz::decompress_with(&expected, &options).unwrap() == content,
                "level {level}, {kernel}"
            );
        }
    }
}
