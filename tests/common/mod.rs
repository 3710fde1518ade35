//! Seeded inputs, and archives whose blocks are at known places.

#![allow(dead_code, reason = "each test crate uses its own part")]

pub mod forge;

use std::io::Write;
use std::ops::Range;

use ranz::Options;

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Skewed bytes that any level can shrink.
pub fn text(len: usize, seed: u64) -> Vec<u8> {
    let letter = |byte: u8| b"eeeeeettta oin\ns"[usize::from(byte & 15)];
    noise(len, seed).into_iter().map(letter).collect()
}

/// Level 1 with the given block size.
pub fn blocks_of(size: usize) -> Options {
    Options::new().level(1).unwrap().block_size(size).unwrap()
}

pub fn pack(content: &[u8], block_size: usize) -> Vec<u8> {
    ranz::compress_with(content, &blocks_of(block_size)).unwrap()
}

/// Where a block's record lies in the archive, and its bytes in the content.
pub struct Place {
    pub record: Range<usize>,
    pub content: Range<usize>,
}

pub fn places(archive: &[u8]) -> Vec<Place> {
    let place = |block: ranz::BlockInfo| {
        let (record, content) = (block.archive_offset as usize, block.content_offset as usize);
        Place {
            record: record..record + block.header_size + block.body_size,
            content: content..content + block.content_size,
        }
    };
    ranz::inspect(archive, &Options::new()).unwrap().into_iter().map(place).collect()
}

/// The archive of one frame with its blocks in the given order, which may omit or repeat some.
pub fn reorder(archive: &[u8], order: &[usize]) -> Vec<u8> {
    let places = places(archive);
    let mut result = archive[..places[0].record.start].to_vec();
    result.extend(order.iter().flat_map(|&block| &archive[places[block].record.clone()]));
    result.extend(&archive[places[places.len() - 1].record.end..]);
    result
}

/// The archive of `pieces`, with a flush after each.
pub fn flushed<'a>(pieces: impl IntoIterator<Item = &'a [u8]>, options: &Options) -> Vec<u8> {
    let mut encoder = ranz::Encoder::with_options(Vec::new(), options);
    for piece in pieces {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

/// `content` with a few bytes changed, added or removed about once in every `gap`.
pub fn edited(content: &[u8], gap: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut rest, mut copy) = (fastrand::Rng::with_seed(seed), content, Vec::new());
    while let Some(piece) = rest.split_off(..random.usize(5..2 * gap)) {
        copy.extend(&piece[random.usize(..5)..]);
        copy.extend(noise(random.usize(..5), random.u64(..)));
    }
    [&copy, rest].concat()
}
