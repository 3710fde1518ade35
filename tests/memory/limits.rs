//! `max_memory` holds, and memory that runs out is an error, for every method and every way of reading.

use std::io::{self, Cursor};

use ranz::{Decoder, Decompressor, ErrorKind, Options, SeekDecoder};

use crate::common::forge::{MIB, planes, zeros};
use crate::common::{blocks_of, flushed, noise};
use crate::counting::with_ration;
use crate::{kinds, tables, with_peak};

/// What a decoder allocates whatever the archive, such as a script's odds, comes to less.
const UNCOUNTED: usize = 48 << 10;

fn golden_archives() -> Vec<Vec<u8>> {
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden")).unwrap();
    let files = folders.filter_map(|folder| folder.unwrap().path().read_dir().ok()).flatten();
    files.map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect()
}

/// The golden archives, and longer ones, whose buffers stand out from what is not counted.
fn archives() -> Vec<Vec<u8>> {
    let orders = tables::orders(20_000, 1);
    let texts =
        [tables::separated(&orders, ","), tables::messages(&orders)].map(String::into_bytes);
    let contents = kinds::FILES.map(|(_, make, _)| make(400_000, 1)).into_iter().chain(texts);
    let pack = |content: Vec<u8>| {
        [6, 8].map(|level| ranz::compress_with(&content, &Options::new().level(level).unwrap()))
    };
    let mut archives: Vec<_> = contents.flat_map(pack).map(Result::unwrap).collect();
    let (twice, long) = (noise(300_000, 1).repeat(2), blocks_of(100_000).long(MIB).unwrap());
    archives.extend([flushed([&twice[..]], &long), flushed(twice.chunks(30), &long)]);
    archives.push(ranz::compress_with(&twice, &blocks_of(256)).unwrap());
    [archives, golden_archives()].concat()
}

type Way = fn(&[u8], &Options) -> io::Result<()>;

/// The ways of decoding that keep nothing of the content.
const WAYS: [Way; 4] = [
    |archive, options| {
        Ok(Decompressor::new(options).decompress_stream(archive, io::sink()).map(drop)?)
    },
    |archive, options| {
        io::copy(&mut Decoder::with_options(archive, options), &mut io::sink()).map(drop)
    },
    |archive, options| {
        let mut decoder = SeekDecoder::with_options(Cursor::new(archive), options)?;
        io::copy(&mut decoder, &mut io::sink()).map(drop)
    },
    |archive, options| Ok(ranz::recover(Cursor::new(archive), io::sink(), options).map(drop)?),
];

fn is_over_the_limit(outcome: io::Result<()>) -> bool {
    let kind = outcome.err().map(|error| error.downcast::<ranz::Error>().unwrap().kind());
    assert!(matches!(kind, None | Some(ErrorKind::MemoryLimit)), "{kind:?}");
    kind.is_some()
}

/// The least limit under which `decode` succeeds, to a KiB.
fn least_limit(mut decode: impl FnMut(&Options) -> io::Result<()>) -> usize {
    let limits = Vec::from_iter((0..64 * MIB).step_by(1 << 10));
    let options = |limit| Options::new().max_memory(limit);
    limits[limits.partition_point(|&limit| is_over_the_limit(decode(&options(limit))))]
}

/// A method that allocates behind the budget's back fails this, as each has a golden archive.
#[test]
fn no_method_allocates_more_than_it_is_charged_for() {
    for archive in archives() {
        let blocks = ranz::inspect(&archive, &Options::new()).unwrap();
        let [block] = &blocks[..] else { continue };
        let mut content = vec![0; block.content_size];
        let mut decode = |options: &Options| {
            Ok(Decompressor::new(options).decompress_to_slice(&archive, &mut content).map(drop)?)
        };
        let limit = least_limit(&mut decode);
        let peak = with_peak(|| decode(&Options::new().max_memory(limit)).unwrap()).1 as usize;
        // Here the block and its body are the caller's.
        let own = limit - block.content_size - block.body_size;
        assert!(peak <= own + (16 << 10), "{}: {peak} over {own}", block.layout.method);
    }
}

#[test]
fn every_way_of_decoding_stays_within_the_least_limit_that_it_accepts() {
    for (number, archive) in archives().iter().enumerate().step_by(2) {
        for (name, way) in WAYS.into_iter().enumerate() {
            let limit = least_limit(|options| way(archive, options));
            let peak = with_peak(|| way(archive, &Options::new().max_memory(limit)).unwrap()).1;
            // Buffers and lists have room to spare that is never touched, and recovery reads ahead.
            let most = 2 * limit + UNCOUNTED + if name == 3 { 384 << 10 } else { 0 };
            assert!(peak as usize <= most, "archive {number}, way {name}: {peak} for {limit}");
        }
    }
}

#[test]
fn threads_change_no_verdict_and_the_window_counts_unless_it_is_allowed_apart() {
    let deep =
        [ranz::compress(&noise(MIB, 1)).repeat(3), zeros(&planes(15), MIB).repeat(3)].concat();
    let limit = least_limit(|options| WAYS[0](&deep, options));
    assert!((16 * MIB..22 * MIB).contains(&limit), "{limit}");
    assert_eq!(least_limit(|options| WAYS[0](&deep, &options.clone().threads(4))), limit);
    // The longer blocks that come later leave room for fewer threads.
    let growing = [deep, zeros(&planes(2), 8 * MIB), ranz::compress(b"end")].concat();
    let options = Options::new().threads(4).max_memory(200 * MIB);
    let content = ranz::decompress_with(&growing, &options).unwrap();
    assert!(content.len() == 14 * MIB + 3 && content.ends_with(b"\0end"));

    let linked = ranz::compress_with(&vec![0; 40 * MIB], &blocks_of(MIB).long(32 * MIB).unwrap());
    let (linked, options) = (linked.unwrap(), Options::new().max_memory(16 * MIB));
    assert!(is_over_the_limit(WAYS[0](&linked, &options)));
    assert!(!is_over_the_limit(WAYS[0](&linked, &options.max_window(32 * MIB))));
}

/// An allocation that could not fail would abort the whole test program.
#[test]
fn memory_that_runs_out_at_any_large_request_is_an_error() {
    let mut failures = 0;
    for archive in archives() {
        for way in WAYS {
            let attempt = |count| with_ration(count, UNCOUNTED, || way(&archive, &Options::new()));
            for error in (0..).map_while(|count| attempt(count).err()) {
                assert_eq!(error.kind(), io::ErrorKind::OutOfMemory);
                failures += 1;
            }
        }
    }
    assert!(failures > 300, "{failures}");
}
