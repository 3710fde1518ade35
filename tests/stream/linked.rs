//! The format of linked blocks: its golden archives, its example, and the fuzz targets' checks.
//!
//! Never change or remove a golden archive. `cargo test --test stream golden -- --ignored` writes those
//! that are missing.

use std::path::PathBuf;

use fastrand::Rng;
use ranz::{Kernel, Options};

use crate::common::{blocks_of, flushed, pack};
use crate::invariants::{any_archive, any_history, any_sequel};
use crate::kinds::{FILES, Maker, log, noise, prose, sensor};

/// An archive's name, what was written between its flushes, and the options.
type Case = (&'static str, Vec<Vec<u8>>, Options);

fn cases() -> Vec<Case> {
    let version = [prose(9000, 1), sensor(9000, 1)].concat();
    let edit = |(number, piece): (usize, &[u8])| [piece, &noise(number % 4, 1)].concat();
    let second = version.chunks(700).enumerate().flat_map(edit).collect();
    let versions = [version.clone(), second, prose(6000, 2), version].concat();
    let pieces = |content: &[u8], size| content.chunks(size).map(<[u8]>::to_vec).collect();
    let blocks = Options::new().block_size(12_000).unwrap();
    let long = blocks.clone().long(30_000).unwrap();
    let empty_frame = b"\xd2RNZ\x01\xf9\xc1\x20\0\0\0\0\0\0\x5a\x1f".to_vec();
    let masked = [noise(5000, 1), empty_frame].concat();
    let mixed = vec![
        log(500, 1),
        log(500, 2),
        vec![7],
        masked,
        sensor(6000, 1),
        vec![0; 900],
        [noise(4200, 2), log(500, 1)].concat(),
        log(500, 3),
    ];
    let first = noise(29_000, 3);
    let around = |(number, fresh): (usize, Vec<u8>)| {
        [&first[5000 * number..][..2000], &fresh, &first[5000 * number + 3000..][..2000]].concat()
    };
    let later = [log(50, 4), noise(5000, 4), log(50, 5)].into_iter().enumerate().map(around);
    let proved_sequels = [first.clone()].into_iter().chain(later).collect();
    vec![
        ("long", vec![versions.clone()], long.clone()),
        ("long-flushed", pieces(&versions, 2500), long.clone()),
        ("long-proved", vec![versions], long),
        (
            "long-flushed-proved",
            proved_sequels,
            Options::new().block_size(30_000).unwrap().long(60_000).unwrap(),
        ),
        ("flushed", pieces(&log(30_000, 1), 150), blocks),
        ("flushed-mixed", mixed, Options::new()),
    ]
}

fn path(name: &str) -> PathBuf {
    format!("{}/tests/golden/history/{name}.ranz", env!("CARGO_MANIFEST_DIR")).into()
}

fn golden_archives() -> Vec<Vec<u8>> {
    cases().iter().map(|(name, ..)| std::fs::read(path(name)).unwrap()).collect()
}

#[test]
fn every_golden_archive_decodes_on_every_kernel() {
    for ((name, pieces, _), archive) in cases().into_iter().zip(golden_archives()) {
        for kernel in Kernel::available() {
            let decoded = ranz::decompress_with(&archive, &Options::new().kernel(kernel));
            assert!(decoded.unwrap() == pieces.concat(), "{name}, {kernel}");
        }
    }
}

#[test]
fn the_golden_archives_have_every_kind_of_body_in_both_kinds_of_record() {
    let records = ranz::inspect(&golden_archives().concat(), &Options::new()).unwrap();
    let kinds = records.iter().filter(|record| record.window.is_some()).map(|record| {
        let script = Some(&record.layout).filter(|layout| layout.method == "script");
        let has_proof = |script: &ranz::Layout| script.parameters.contains("proof");
        (record.is_sequel, script.map(|script| (script.children.len(), has_proof(script))))
    });
    assert_eq!(kinds.collect::<std::collections::BTreeSet<_>>().len(), 2 * 5);
}

#[test]
#[ignore = "writes into the source tree"]
fn write_missing_golden_archives() {
    for (name, pieces, options) in cases().into_iter().filter(|case| !path(case.0).exists()) {
        let archive = match &pieces[..] {
            [whole] => ranz::compress_with(whole, &options).unwrap(),
            pieces => flushed(pieces.iter().map(Vec::as_slice), &options),
        };
        std::fs::write(path(name), archive).unwrap();
    }
}

#[test]
fn the_documents_example_is_what_is_written_and_read() {
    let (_, example) = include_str!("../../docs/history.md").split_once("```hex").unwrap();
    let lines = example.lines().take_while(|line| !line.starts_with("```"));
    let words = lines.flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    let written = flushed([&b"tick 1\n"[..], b"tick 2\n"], &Options::new());
    let archive: Vec<u8> = words.map(|word| u8::from_str_radix(word, 16).unwrap()).collect();
    assert_eq!(ranz::decompress(&archive).unwrap(), b"tick 1\ntick 2\n");
    assert_eq!(written, archive);
}

#[test]
fn nothing_is_linked_without_long_or_a_flush_inside_a_block() {
    let content = noise(1000, 1).repeat(3);
    for archive in [pack(&content, 1000), flushed(content.chunks(1000), &blocks_of(1000))] {
        let blocks = ranz::inspect(&archive, &Options::new()).unwrap();
        assert!(blocks.len() == 3 && blocks.iter().all(|block| block.window.is_none()));
    }
}

/// Inputs for `any_sequel`.
fn sequels() -> Vec<Vec<u8>> {
    // Only a block's first script starts with new tables, as these will.
    let archive = |(_, make, _): (_, Maker, _), length| {
        let piece = [make(length, 1), make(length / 4, 1)].concat();
        flushed([&piece[..1], &piece], &Options::new())
    };
    let archives = FILES.into_iter().flat_map(|kind| [100, 700, 6000].map(|n| archive(kind, n)));
    let archive: Vec<u8> = archives.flatten().collect();
    let records = ranz::inspect(&archive, &Options::new()).unwrap();
    let scripts = records.iter().filter(|record| record.layout.method == "script");
    let input = |record: &ranz::BlockInfo| {
        let body = &archive[record.archive_offset as usize + record.header_size..];
        [&(record.content_size - 1).to_le_bytes()[..2], &body[..record.body_size]].concat()
    };
    scripts.map(input).collect()
}

/// Inputs for `any_history`.
fn histories() -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(1);
    let mut input = || {
        let (_, make, _) = random.choice(FILES).unwrap();
        let options = [random.u8(..), random.u8(..), random.u8(..) * random.u8(..2), random.u8(..)];
        [&options[..], &make(random.usize(..6000), random.u64(..))].concat()
    };
    (0..150).map(|_| input()).collect()
}

fn changed(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let reach = bytes.len().min(4 << random.u32(..14));
    bytes[random.usize(..reach)] ^= 1 << random.u8(..8);
    bytes
}

#[test]
fn fuzz_changed_scripts_are_refused_or_decode_alike() {
    let (mut random, sequels) = (Rng::with_seed(2), sequels());
    let inputs = sequels.iter().cycle().take(3000);
    let decoded: usize = inputs.map(|input| any_sequel(&changed(input, &mut random))).sum();
    assert!(decoded > 20, "only {decoded} got past the decoder's checks");
}

#[test]
fn fuzz_changed_archives_decode_alike_or_not_at_all() {
    let (mut random, mut decoded) = (Rng::with_seed(3), 0);
    for archive in golden_archives() {
        assert!(any_archive(&archive));
        decoded += (0..300).filter(|_| any_archive(&changed(&archive, &mut random))).count();
    }
    assert!(decoded > 20, "only {decoded} got past the decoder's checks");
}

#[test]
fn fuzz_any_history_comes_back() {
    histories().iter().for_each(|input| any_history(input));
}

#[test]
#[ignore = "writes into the source tree"]
fn write_fuzz_seeds() {
    for (target, inputs) in
        [("sequel", sequels()), ("history", histories()), ("archive", golden_archives())]
    {
        let folder = format!("{}/fuzz/corpus/{target}", env!("CARGO_MANIFEST_DIR"));
        std::fs::create_dir_all(&folder).unwrap();
        for (number, input) in inputs.iter().enumerate() {
            std::fs::write(format!("{folder}/linked-{number}"), input).unwrap();
        }
    }
}
