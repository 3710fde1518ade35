//! Blocks that are linked without being asked, where zstd's unbroken window would otherwise win.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use ranz::{Compressor, Decompressor, Encoder, ErrorKind, Kernel, Models, Options, SeekDecoder};

use crate::common::{edited, flushed, noise, places};
use crate::kinds;

const MIB: usize = 1 << 20;
const BLOCK: usize = 4 * MIB;
const WINDOW: usize = 2 * MIB;

fn level(level: u8) -> Options {
    Options::new().level(level).unwrap()
}

fn pack(content: &[u8], options: &Options) -> Vec<u8> {
    let archive = ranz::compress_with(content, options).unwrap();
    assert!(archive.len() <= ranz::compress_bound(content.len(), options));
    assert!(ranz::decompress(&archive).unwrap() == content);
    archive
}

fn linked(archive: &[u8]) -> Vec<bool> {
    let blocks = ranz::inspect(archive, &Options::new()).unwrap();
    blocks.iter().map(|block| block.window == Some(WINDOW)).collect()
}

/// Copies of a `unit` to fill two blocks and a half. With a `gap`, each is an edit of the last.
fn periodic(mut unit: Vec<u8>, gap: Option<usize>) -> Vec<u8> {
    let mut content = Vec::new();
    while content.len() < 10 * MIB {
        content.extend(&unit);
        if let Some(gap) = gap {
            unit = edited(&unit, gap, content.len() as u64);
        }
    }
    content.truncate(10 * MIB);
    content
}

/// Five blocks of noise, of which the third starts with a MiB from the second, and the last with one
/// from the fourth.
fn two_bridges() -> Vec<u8> {
    let mut content = noise(4 * BLOCK + MIB + 1000, 1);
    for start in [2 * BLOCK, 4 * BLOCK] {
        content.copy_within(start - MIB - 7..start - 7, start);
    }
    content
}

#[test]
fn repeats_across_a_boundary_cost_no_more_than_with_zstd() {
    let mut inputs = Vec::new();
    for (period, gap) in [
        (1000, None),
        (10_000, None),
        (100_000, Some(5000)),
        (1_000_000, None),
        (1_000_000, Some(300)),
        (1_900_000, Some(20_000)),
    ] {
        inputs.push((format!("{period}, {gap:?}"), periodic(noise(period, 1), gap)));
    }
    let (first, weights) = (noise(BLOCK, 2), kinds::weights::<2>(MIB, 3));
    inputs.extend([
        ("from the boundary".into(), [&first[..], &first[3 * MIB..].repeat(3)].concat()),
        ("among zeros".into(), periodic([noise(20_000, 4), vec![0; 1_500_000]].concat(), None)),
        ("weights".into(), [&vec![0; 3 * MIB][..], &weights, &[0; 512], &weights].concat()),
    ]);
    for (name, content) in inputs {
        let floor = zstd::bulk::compress(&content, 3).unwrap().len() * 105 / 100 + 64;
        for options in [level(3), level(6)] {
            let size = pack(&content, &options).len();
            assert!(size <= floor, "{name}: {size} over {floor}");
        }
    }
}

#[test]
fn a_repeat_is_found_up_to_the_window_and_no_further() {
    for (distance, is_found) in [(WINDOW, true), (WINDOW + 1, false)] {
        let mut content = noise(BLOCK + 100_000, 1);
        content.copy_within(BLOCK - distance..BLOCK - distance + 100_000, BLOCK);
        assert_eq!(linked(&pack(&content, &level(3))), [is_found; 2]);
    }
}

#[test]
fn where_little_would_be_gained_the_bytes_are_those_of_independent_blocks() {
    // A repeat of 2% of its block; records that resemble each other; and a repeat that costs nothing.
    let mut slight = noise(2 * BLOCK, 1);
    slight.copy_within(BLOCK - BLOCK / 50..BLOCK, BLOCK + 1000);
    for content in [slight, kinds::log(BLOCK + MIB, 1), b"abc".repeat(3 * MIB)] {
        assert!(pack(&content, &level(3)) == pack(&content, &level(3).block_size(BLOCK).unwrap()));
    }
}

#[test]
fn some_options_keep_blocks_independent() {
    let content = noise(300_000, 1).repeat(22);
    assert_eq!(linked(&pack(&content, &level(3))), [true; 2]);
    for options in [
        level(1),
        level(2),
        level(3).rsyncable(true),
        level(3).block_size(BLOCK).unwrap(),
        level(6).models(Models::ENTROPY),
    ] {
        let blocks = ranz::inspect(&pack(&content, &options), &options).unwrap();
        assert!(blocks.len() > 1 && blocks.iter().all(|block| block.window.is_none()));
    }
}

#[test]
fn every_way_of_compressing_links_the_same_blocks() {
    let content = two_bridges();
    let archive = pack(&content, &level(3));
    assert_eq!(linked(&archive), [false, true, true, true, true]);
    for kernel in Kernel::available() {
        assert!(pack(&content, &level(3).kernel(kernel)) == archive);
    }
    for options in [1, 3].map(|threads| level(3).threads(threads)) {
        let mut compressor = Compressor::new(&options);
        // A frame that fails leaves nothing for the next.
        assert!(compressor.compress_to_slice(&content, &mut [0; 100]).is_err());
        let (mut streamed, mut read, mut restored) = (Vec::new(), Vec::new(), Vec::new());
        compressor.compress_stream(&content[..], &mut streamed).unwrap();
        ranz::read::Encoder::with_options(&content[..], &options).read_to_end(&mut read).unwrap();
        let mut encoder = Encoder::with_options(Vec::new(), &options);
        content.chunks(5_000_000).for_each(|chunk| encoder.write_all(chunk).unwrap());
        assert!([streamed, read, encoder.finish().unwrap()].iter().all(|it| *it == archive));
        Decompressor::new(&options).decompress_stream(&archive[..], &mut restored).unwrap();
        assert!(restored == content);
    }
}

#[test]
fn a_flush_writes_the_block_that_waits_and_no_bridge_crosses_it() {
    let content = periodic(noise(100_000, 1), None);
    let mut encoder = Encoder::with_options(Vec::new(), &level(3));
    // One long write takes a whole block and keeps nothing of the next.
    assert_eq!(encoder.write(&content).unwrap(), BLOCK);
    encoder.flush().unwrap();
    let mut so_far = vec![0; BLOCK];
    ranz::Decoder::new(&encoder.get_ref()[..]).read_exact(&mut so_far).unwrap();
    encoder.write_all(&content[BLOCK..]).unwrap();
    let archive = encoder.finish().unwrap();
    assert_eq!(linked(&archive), [false, true, true]);
    assert!(ranz::decompress(&archive).unwrap() == content);

    for cut in [2 * BLOCK - 1000, 2 * BLOCK, 2 * BLOCK + 1000] {
        let archive = flushed([&content[..cut], &content[cut..]], &level(3));
        assert_eq!(linked(&archive)[..2], [cut >= 2 * BLOCK; 2]);
        assert!(ranz::decompress(&archive).unwrap() == content);
    }
}

#[test]
fn the_block_that_waits_is_written_if_the_input_fails() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("broken"))
        }
    }
    let (content, mut archive, mut saved) = (noise(BLOCK + 10, 1), Vec::new(), Vec::new());
    let outcome = Compressor::new(&level(3)).compress_stream(content.chain(Broken), &mut archive);
    assert!(matches!(outcome, Err(ranz::Error::Read(_))));
    ranz::recover(Cursor::new(archive), &mut saved, &Options::new()).unwrap();
    assert!(saved == content[..BLOCK]);
}

#[test]
fn a_seek_follows_a_bridge_and_damage_takes_only_what_crossed_it() {
    let content = two_bridges();
    let mut archive = pack(&content, &level(3));
    let mut decoder = SeekDecoder::new(Cursor::new(&archive)).unwrap();
    for start in [4 * BLOCK + 5, 2 * BLOCK + MIB - 50, BLOCK - 50] {
        let mut bytes = [0; 100];
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_exact(&mut bytes).unwrap();
        assert_eq!(bytes, content[start..start + 100]);
    }

    let damaged = places(&archive)[1].record.start + 1000;
    archive[damaged] ^= 1;
    let mut saved = Vec::new();
    ranz::recover(Cursor::new(archive), &mut saved, &Options::new().zero_fill(true)).unwrap();
    // The repeat may stop a few bytes short, to keep the literals in step.
    let (lost, kept) = (BLOCK..2 * BLOCK + MIB - 24, 2 * BLOCK + MIB + 8);
    assert!(saved[..BLOCK] == content[..BLOCK] && saved[kept..] == content[kept..]);
    assert!(saved[lost].iter().all(|&byte| byte == 0));
}

#[test]
fn a_reader_need_allow_no_window_and_only_that_much_more_memory() {
    let content = noise(100_000, 1).repeat(60);
    let [apart, bridged] =
        [level(3).block_size(BLOCK).unwrap(), level(3)].map(|options| pack(&content, &options));
    let verdict = |archive: &[u8], limit: usize| {
        let options = Options::new().max_window(0).max_memory(limit);
        ranz::decompress_with(archive, &options).err().map(|error| error.kind())
    };
    let limits = Vec::from_iter((0..32 * MIB).step_by(MIB / 4));
    let least = limits[limits.partition_point(|&limit| verdict(&apart, limit).is_some())];
    assert_eq!(verdict(&bridged, least), Some(ErrorKind::MemoryLimit));
    assert_eq!(verdict(&bridged, least + WINDOW + MIB / 2), None);
}
