//! What a flush keeps, what it costs, and what damage to it takes.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use ranz::{Decoder, Encoder, Options, SeekDecoder};

use crate::common::{blocks_of, flushed, noise, pack, places, reorder};
use crate::damage::{decodings, recover, without};
use crate::kinds::{log, sensor};

fn lines(text: &[u8], together: usize) -> Vec<Vec<u8>> {
    let lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    lines.chunks(together).map(<[_]>::concat).collect()
}

#[test]
fn a_flushed_log_is_smaller_than_with_zstd_checksums_and_all() {
    let content = log(500_000, 1);
    for together in [1, 10, 100] {
        let pieces = lines(&content, together);
        let mut theirs = zstd::Encoder::new(Vec::new(), 3).unwrap();
        for piece in &pieces {
            theirs.write_all(piece).and_then(|()| theirs.flush()).unwrap();
        }
        let ours = flushed(pieces.iter().map(Vec::as_slice), &Options::new());
        assert!(ours.len() < theirs.finish().unwrap().len(), "{together}: {}", ours.len());
        assert!(decodings(&ours).iter().all(|decoded| decoded.as_ref() == Some(&content)));
    }
}

#[test]
fn each_flush_is_decoded_from_its_own_bytes_and_no_more() {
    let mut encoder = Encoder::with_options(Vec::new(), &blocks_of(5000));
    let mut decoder = ranz::write::Decoder::new(Vec::new());
    for piece in lines(&log(20_000, 2), 1).into_iter().chain([vec![7], vec![]]) {
        encoder.write_all(&piece).and_then(|()| encoder.flush()).unwrap();
        decoder.write_all(&std::mem::take(encoder.get_mut())).unwrap();
        assert_eq!(std::mem::take(decoder.get_mut()), piece);
    }
    decoder.write_all(&encoder.finish().unwrap()).unwrap();
    assert_eq!(decoder.finish().unwrap(), []);
}

#[test]
fn a_flush_that_repeats_another_takes_a_few_bytes_whatever_its_length_and_level() {
    for level in [1, 6, 9] {
        for length in [20, 3000, 300_000] {
            let (piece, options) = (noise(length, 3), Options::new().level(level).unwrap());
            let archive = flushed([b"first", &piece[..], b"third", &piece], &options);
            let cost = places(&archive)[3].record.len();
            assert!(cost <= if length > 3000 { 20 } else { 13 }, "{length} at -{level}: {cost}");
        }
    }
}

#[test]
fn flushed_numbers_still_get_their_models() {
    let content = sensor(200_000, 4);
    for size in [4000, 50_000] {
        let apart: usize = content.chunks(size).map(|piece| ranz::compress(piece).len()).sum();
        assert!(flushed(content.chunks(size), &Options::new()).len() <= apart + 30);
    }
}

#[test]
fn a_flushed_archive_sorts_its_records_into_blocks_that_stand_alone() {
    let content = log(20_000, 5);
    let archive = flushed(content.chunks(100), &blocks_of(5000));
    let records = ranz::inspect(&archive, &Options::new()).unwrap();
    let starts: Vec<_> = records.iter().filter(|record| !record.is_sequel).collect();
    assert!(starts.iter().map(|block| block.content_offset).eq([0, 5000, 10_000, 15_000]));
    assert_eq!(SeekDecoder::new(Cursor::new(&archive)).unwrap().summary().blocks, 4);

    let mut damaged = archive.clone();
    damaged[5..starts[2].archive_offset as usize].fill(0);
    assert_eq!(recover(&damaged), without(&content, 0..10_000));
    let (mut seeker, mut tail) = (SeekDecoder::new(Cursor::new(damaged)).unwrap(), Vec::new());
    seeker.seek(SeekFrom::Start(10_000)).and_then(|_| seeker.read_to_end(&mut tail)).unwrap();
    assert!(tail == content[10_000..]);
}

#[test]
fn damage_takes_the_rest_of_its_block_and_no_more() {
    let content = log(3000, 6);
    let archive = flushed(content.chunks(100), &blocks_of(1000));
    for place in places(&archive) {
        for bit in place.record.start * 8..place.record.end * 8 {
            let mut damaged = archive.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let decoded = decodings(&damaged);
            assert!(decoded.iter().flatten().all(|decoded| *decoded == content), "bit {bit}");
            if decoded[0].is_none() {
                // A script that makes the right bytes in a wrong way spoils only the later ones.
                let (saved, losses) = recover(&damaged);
                let lost = losses[0].0..place.content.end.next_multiple_of(1000);
                assert!(lost.start >= place.content.start, "bit {bit}");
                assert!((saved, losses) == without(&content, lost.clone()), "bit {bit}");
                let mut intact = Vec::new();
                SeekDecoder::new(Cursor::new(damaged))
                    .unwrap()
                    .read_to_end(&mut intact)
                    .unwrap_err();
                assert!(intact == content[..lost.start], "bit {bit}");
            }
        }
    }
}

#[test]
fn lost_repeated_and_swapped_flushes_are_errors() {
    // The stored ones would decode anywhere, so only their checksums can tell.
    for content in [log(500, 7), noise(500, 7), vec![0; 500]] {
        let archive = flushed(content.chunks(100), &Options::new());
        for order in
            [&[0, 1, 3, 4][..], &[0, 1, 2, 3], &[0, 1, 2, 2, 3, 4], &[0, 1, 3, 2, 4], &[1, 2]]
        {
            let damaged = reorder(&archive, order);
            assert_eq!(decodings(&damaged), [const { None }; 5], "{order:?}");
            let (saved, losses) = recover(&damaged);
            assert!(content.starts_with(&saved) && !losses.is_empty(), "{order:?}");
        }
    }
}

#[test]
fn swapped_flushed_blocks_are_put_back_in_order() {
    let content = log(900, 8);
    let archive = flushed(content.chunks(100), &blocks_of(300));
    assert_eq!(recover(&reorder(&archive, &[0, 1, 2, 6, 7, 8, 3, 4, 5])), (content, vec![]));
}

#[test]
fn a_log_that_is_cut_anywhere_gives_every_whole_flush() {
    let (content, appended) = (log(2000, 9), log(700, 10));
    let archive = flushed(content.chunks(100), &blocks_of(1000));
    let places = places(&archive);
    for cut in 5..archive.len() {
        let size = places.iter().rfind(|p| p.record.end <= cut).map_or(0, |p| p.content.end);
        let mut read = Vec::new();
        Decoder::new(&archive[..cut]).read_to_end(&mut read).unwrap_err();
        assert!(read == content[..size] && recover(&archive[..cut]).0 == read, "cut at {cut}");

        // As when a program that crashed appends to its old log.
        let joined = [&archive[..cut], &flushed(appended.chunks(100), &blocks_of(1000))].concat();
        assert!(recover(&joined).0 == [read, appended.clone()].concat(), "cut at {cut}");
    }
}

#[test]
fn a_sequel_hides_an_archive_inside_it() {
    let inner = [noise(5000, 11), pack(&noise(600, 12), 256)].concat();
    let archive = flushed([b"first", &inner[..], b"last"], &Options::new());
    assert!(memchr::memmem::find(&archive, &inner[5000..5020]).is_none());
    assert_eq!(recover(&archive), ([b"first", &inner[..], b"last"].concat(), vec![]));
}

#[test]
fn flushes_that_expand_end_a_block_before_its_records_pass_the_formats_limit() {
    let content = noise(14_000_000, 13);
    let archive = flushed(content.chunks(25), &blocks_of(1 << 24));
    let mut seeker = SeekDecoder::new(Cursor::new(archive)).unwrap();
    assert_eq!(seeker.summary().blocks, 2);
    let mut restored = Vec::new();
    assert!(seeker.read_to_end(&mut restored).is_ok() && restored == content);
}
