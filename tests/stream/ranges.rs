//! Under `long`, damage and seeks follow the bytes that are repeated, and not whole blocks.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use ranz::{Decoder, Options, SeekDecoder};

use crate::common::{blocks_of, flushed, noise, places};
use crate::damage::recover;
use crate::long::Counted;

const BLOCK: usize = 48_000;
const BLOCKS: usize = 12;
/// Where each block has the notice that they all share, as the files of a tar do.
const NOTICE: Range<usize> = 24_000..26_400;

fn backup(seed: u64) -> Vec<u8> {
    let mut content = noise(BLOCKS * BLOCK, seed);
    content
        .chunks_mut(BLOCK)
        .for_each(|block| block[NOTICE].copy_from_slice(&noise(NOTICE.len(), 0)));
    content
}

fn options() -> Options {
    blocks_of(BLOCK).long(3 * BLOCK).unwrap()
}

fn pack(content: &[u8]) -> Vec<u8> {
    ranz::compress_with(content, &options()).unwrap()
}

/// What recovery reports as lost. All else that it writes must be right.
fn losses(archive: &[u8], content: &[u8]) -> Vec<Range<usize>> {
    let (mut saved, mut expected) = (Vec::new(), content.to_vec());
    let losses = ranz::recover(Cursor::new(archive), &mut saved, &options().zero_fill(true));
    let range =
        |loss: &ranz::Loss| loss.offset as usize..(loss.offset + loss.size.unwrap_or(0)) as usize;
    let losses = Vec::from_iter(losses.unwrap().iter().map(range));
    losses.iter().for_each(|loss| expected[loss.clone()].fill(0));
    assert!(saved == expected);
    losses
}

/// The notice of a block, to within the few bytes that may match by chance or be left out of a repeat.
fn is_notice(loss: &Range<usize>, block: usize) -> bool {
    let near = |at: usize, edge: usize| at.abs_diff(block * BLOCK + edge) < 26;
    near(loss.start, NOTICE.start) && near(loss.end, NOTICE.end)
}

#[test]
fn a_lost_block_takes_only_the_bytes_that_were_copied_from_it() {
    let content = backup(1);
    for archive in [pack(&content), flushed(content.chunks(BLOCK / 3), &options())] {
        let mut archive = archive;
        let first = places(&archive)[0].record.clone();
        archive[first].fill(0);
        let losses = losses(&archive, &content);
        assert_eq!((losses[0].clone(), losses.len()), (0..BLOCK, BLOCKS));
        assert!((1..BLOCKS).all(|block| is_notice(&losses[block], block)), "{losses:?}");

        // A read goes as far as the next loss, by seeking and by skipping.
        let mut seeker = SeekDecoder::new(Cursor::new(&archive)).unwrap();
        for pair in losses.windows(2).rev() {
            let (intact, mut sought) = (pair[0].end..pair[1].start, Vec::new());
            seeker.seek(SeekFrom::Start(intact.start as u64)).unwrap();
            let error = seeker.read_to_end(&mut sought).unwrap_err();
            assert!(sought == content[intact] && error.to_string().contains("that is lost"));
        }
    }
}

#[test]
fn repeats_pass_through_a_block_that_has_lost_only_its_literals() {
    let content = backup(2);
    let mut archive = pack(&content);
    let at = places(&archive)[4].record.end - 9;
    archive[at] ^= 1;
    let losses = losses(&archive, &content);
    assert_eq!((losses.len(), losses[0].start, losses[1].end), (2, 4 * BLOCK, 5 * BLOCK));
    assert!(is_notice(&(losses[0].end..losses[1].start), 4));

    for start in [losses[0].end, losses[1].end] {
        let (mut decoder, mut skipped) = (Decoder::new(&archive[..]), Vec::new());
        decoder.skip(start as u64).unwrap();
        let outcome = decoder.read_to_end(&mut skipped);
        assert_eq!(outcome.is_ok(), start == losses[1].end);
        assert!(skipped.len() > 2000 && content[start..].starts_with(&skipped));
    }
    // Without a skip, no byte of a block is given unless all are sound.
    let mut read = Vec::new();
    Decoder::new(&archive[..]).read_to_end(&mut read).unwrap_err();
    assert_eq!(read.len(), 4 * BLOCK);
}

#[test]
fn any_changed_bit_of_a_proof_or_its_script_is_noticed() {
    let content = &backup(3)[..2 * BLOCK];
    let archive = pack(content);
    let second = &ranz::inspect(&archive, &options()).unwrap()[1];
    let start = second.archive_offset as usize + second.header_size;
    for bit in 0..8 * second.layout.payload_bytes {
        let mut damaged = archive.clone();
        damaged[start + bit / 8] ^= 1 << (bit % 8);
        assert!(ranz::decompress(&damaged).is_err(), "bit {bit}");
        assert_eq!(losses(&damaged, content), Vec::from_iter(Some(BLOCK..2 * BLOCK)), "bit {bit}");
    }
}

/// A new backup that stops half way through overwriting an old one leaves this.
#[test]
fn a_repeat_never_copies_from_another_archives_block() {
    let (old, mut new) = (backup(4), backup(5));
    new.chunks_mut(BLOCK).for_each(|block| block[NOTICE].reverse());
    let (mut archive, other) = (pack(&old), pack(&new));
    let seam = places(&archive)[3].record.start;
    archive.splice(..seam, other[..places(&other)[3].record.start].iter().copied());
    let losses = losses(&archive, &[&new[..3 * BLOCK], &old[3 * BLOCK..]].concat());
    assert!((3..BLOCKS).all(|block| is_notice(&losses[block - 3], block)), "{losses:?}");
    // The frame's checksum fails too, which is a loss of unknown size.
    assert_eq!((losses.len(), losses[BLOCKS - 3].start), (BLOCKS - 2, old.len()));
}

#[test]
fn a_loss_spreads_through_a_repeat_that_overlaps_itself() {
    const HALF: usize = 2560;
    let unit = noise(2 * HALF, 6);
    let content = [noise(BLOCK - HALF, 7), unit.repeat(8)].concat();
    let mut archive = pack(&content);
    let at = places(&archive)[0].record.end - 1;
    archive[at] ^= 1;
    let (saved, losses) = recover(&archive);
    // The first half of the unit lay in the first block.
    assert_eq!((losses.len(), losses[1]), (8, (BLOCK + HALF, Some(HALF))));
    assert!(saved == unit[HALF..].repeat(8));
}

#[test]
fn a_skip_trusts_no_flush_after_one_whose_length_may_be_damaged() {
    let content = noise(400, 10);
    let mut archive = flushed(content.chunks(100), &options());
    let length = places(&archive)[1].record.start + 2;
    assert_eq!(archive[length], 100);
    archive[length] += 16;
    let (mut decoder, mut read) = (Decoder::new(&archive[..]), Vec::new());
    decoder.skip(250).and_then(|_| decoder.read_to_end(&mut read)).unwrap_err();
    assert_eq!(read, []);
}

#[test]
fn a_read_fetches_its_own_block_and_those_that_hold_its_literals() {
    let content = backup(9);
    let archive = pack(&content);
    let fetched = |start: usize| {
        let (mut part, counted) = ([0; 4096], Counted(Cursor::new(&archive), 0));
        let mut seeker = SeekDecoder::new(counted).unwrap();
        seeker
            .seek(SeekFrom::Start(start as u64))
            .and_then(|_| seeker.read_exact(&mut part))
            .unwrap();
        assert!(part == content[start..][..4096]);
        seeker.get_ref().1
    };
    let last = (BLOCKS - 1) * BLOCK;
    assert!(fetched(last + 100) < BLOCK);
    // The notice passes through ten blocks, of which only the scripts are read.
    assert!(fetched(last + NOTICE.start) < 3 * BLOCK);
}
