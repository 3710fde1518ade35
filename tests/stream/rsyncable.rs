//! Blocks that are cut by their content.

use std::collections::HashSet;
use std::io::{Read, Write};

use ranz::{Compressor, Encoder, Options};

use crate::common::{blocks_of, noise, places, text};

const BLOCK: usize = 32 << 10;
const LENGTH: usize = 50 * BLOCK;

fn rsyncable(block_size: usize) -> Options {
    blocks_of(block_size).rsyncable(true)
}

fn blocks(content: &[u8], block_size: usize) -> Vec<&[u8]> {
    let archive = ranz::compress_with(content, &rsyncable(block_size)).unwrap();
    places(&archive).into_iter().map(|place| &content[place.content]).collect()
}

/// Kinds of data on which a short or a weak hash finds no cuts, or far too many.
fn kinds() -> [(&'static str, Vec<u8>); 8] {
    let lines = noise(LENGTH / 40, 2).into_iter().flat_map(|pick| text(40, u64::from(pick % 3)));
    [
        ("text", text(LENGTH, 1)),
        ("two symbols", noise(LENGTH, 1).iter().map(|byte| byte & 1).collect()),
        ("sparse", noise(LENGTH, 1).iter().map(|&byte| u8::from(byte == 0)).collect()),
        ("three lines", lines.collect()),
        ("counter", (0..LENGTH as u32 / 4).flat_map(u32::to_le_bytes).collect()),
        ("short period", b"abcd".repeat(LENGTH / 4)),
        ("long period", text(5003, 1).repeat(LENGTH / 5003)),
        ("constant", vec![7; LENGTH]),
    ]
}

#[test]
fn an_edit_changes_only_the_blocks_near_it() {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, content) in kinds() {
        let known: HashSet<_> = blocks(&content, BLOCK).into_iter().collect();
        // The bytes removed and inserted, and the most blocks that ten such edits may change.
        for (removed, inserted, allowed) in
            [(0, 1, 25), (3, 0, 25), (0, BLOCK / 2, 50), (BLOCK / 3, 0, 50)]
        {
            let mut changed = 0;
            for _ in 0..10 {
                let (at, mut edited) = (random.usize(..LENGTH / 4), content.clone());
                edited.splice(at..at + removed, text(inserted, 9));
                let blocks: HashSet<_> = blocks(&edited, BLOCK).into_iter().collect();
                changed += blocks.difference(&known).count();
            }
            assert!(changed <= allowed, "{name}, -{removed} +{inserted}: {changed} blocks");
        }
    }
}

#[test]
fn blocks_stay_near_the_chosen_size_and_archives_within_the_bound() {
    for (size, length) in [(256, 99_999), (257, 99_999), (1400, 99_999), (1 << 24, 17 << 20)] {
        let (content, longest) = (noise(length, 3), (size * 3 / 2).min(1 << 24));
        let blocks = blocks(&content, size);
        let (last, others) = blocks.split_last().unwrap();
        assert!(others.iter().all(|block| (longest / 2..=longest).contains(&block.len())));
        assert!(last.len() <= longest && !others.is_empty());
        let archive = ranz::compress_with(&content, &rsyncable(size)).unwrap();
        assert!(archive.len() <= ranz::compress_bound(length, &rsyncable(size)));
    }
    for (name, content) in kinds() {
        assert!(blocks(&content, BLOCK).len() <= LENGTH / BLOCK, "{name}");
    }
}

#[test]
fn long_blocks_are_split_unless_that_costs_too_much() {
    let plain = Options::new().level(4).unwrap();
    let options = plain.clone().rsyncable(true);
    let bodies = |content: &[u8]| {
        let archive = ranz::compress_with(content, &options).unwrap();
        assert!(archive.len() <= ranz::compress_with(content, &plain).unwrap().len() * 102 / 100);
        assert!(archive.len() <= ranz::compress_bound(content.len(), &options));
        assert!(ranz::decompress(&archive).unwrap() == content);
        let mut streamed = Vec::new();
        let mut compressor = Compressor::new(&options.clone().threads(2));
        assert!(compressor.compress_stream(content, &mut streamed).is_ok() && streamed == archive);
        let body = |block: ranz::BlockInfo| {
            archive[block.archive_offset as usize + block.header_size..][..block.body_size].to_vec()
        };
        ranz::inspect(&archive, &options).unwrap().into_iter().map(body).collect::<HashSet<_>>()
    };
    for mut content in [text(4 << 20, 1), noise(7 << 20, 2)] {
        let before = bodies(&content);
        content.insert(2 << 20, b'e');
        assert!(before.len() >= content.len() * 2 / (3 << 20));
        assert_eq!(bodies(&content).difference(&before).count(), 1);
    }
    assert_eq!(bodies(&text(300_000, 3).repeat(13)).len(), 1);
}

#[test]
fn every_interface_cuts_alike() {
    let longest = BLOCK * 3 / 2;
    for length in [0, 1, longest, longest + 1, 3 * longest, 3 * longest + 1, 1_000_003] {
        let content = text(length, 4);
        let expected = ranz::compress_with(&content, &rsyncable(BLOCK)).unwrap();
        assert!(ranz::decompress(&expected).unwrap() == content);
        for threads in [1, 3] {
            let options = rsyncable(BLOCK).threads(threads);
            assert!(ranz::compress_with(&content, &options).unwrap() == expected);
            let mut streamed = Vec::new();
            Compressor::new(&options).compress_stream(&content[..], &mut streamed).unwrap();
            assert!(streamed == expected);
            let size = Compressor::new(&options).compress_to_slice(&content, &mut streamed);
            assert!(size.unwrap() == expected.len() && streamed == expected);
            streamed.clear();
            let mut reader = ranz::read::Encoder::with_options(&content[..], &options);
            assert!(reader.read_to_end(&mut streamed).is_ok() && streamed == expected);
            for piece in [1000, longest, longest + 1, usize::MAX] {
                let mut encoder = Encoder::with_options(Vec::new(), &options);
                content.chunks(piece).for_each(|piece| encoder.write_all(piece).unwrap());
                assert!(encoder.finish().unwrap() == expected);
            }
        }
    }
}
