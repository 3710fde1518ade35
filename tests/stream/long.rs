//! Repeats across blocks: what is found, and what a seek and damage then cost.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use ranz::{Compressor, Decoder, Decompressor, ErrorKind, Kernel, Options, SeekDecoder};

use crate::common::{blocks_of, edited, flushed, noise, places};
use crate::damage::{decodings, recover};
use crate::kinds;

const BLOCK: usize = 50_000;

fn long(window: usize) -> Options {
    blocks_of(BLOCK).long(window).unwrap()
}

fn size(content: &[u8], options: &Options) -> usize {
    let archive = ranz::compress_with(content, options).unwrap();
    assert!(archive.len() <= ranz::compress_bound(content.len(), options));
    assert!(ranz::decompress_with(&archive, options).unwrap() == content);
    archive.len()
}

/// Versions of four blocks each, every one an edit of the one before.
fn versions(count: u64) -> Vec<u8> {
    let mut version = noise(4 * BLOCK, 1);
    let next = |seed| {
        let next = edited(&version, 3000, seed);
        std::mem::replace(&mut version, next)
    };
    (0..count).flat_map(next).collect()
}

#[test]
fn a_second_version_costs_little_more_than_its_edits() {
    let first: Vec<u8> = kinds::FILES.iter().flat_map(|(_, make, _)| make(100_000, 1)).collect();
    for level in [1, 6] {
        let options = long(1 << 20).level(level).unwrap();
        let alone = size(&first, &options);
        for gap in [300, 3000, 100_000] {
            let added = size(&[&first[..], &edited(&first, gap, 2)].concat(), &options) - alone;
            assert!(added < 3000 + 30 * first.len() / gap, "-{level}, every {gap}: {added}");
        }
    }
}

#[test]
fn a_repeat_is_found_up_to_the_window_and_no_further() {
    let (repeated, window) = (noise(20_000, 3), 333_333);
    for (distance, is_found) in [(window, true), (window + 1, false)] {
        let content = [&repeated[..], &noise(distance - repeated.len(), 4), &repeated].concat();
        assert_eq!(size(&content, &long(window)) < distance + 1000, is_found);
    }
}

#[test]
fn each_version_is_found_in_the_last_as_the_window_moves_on() {
    assert!(size(&versions(20), &long(5 * BLOCK)) < 5 * BLOCK);
}

#[test]
fn records_and_numbers_around_a_repeat_are_left_to_the_models() {
    let mut random = fastrand::Rng::with_seed(5);
    let record =
        |number| format!("reading of the northern sensor {number:06}: {:03}\n", random.u16(..999));
    let records: Vec<u8> = (0..20_000).map(record).flat_map(String::into_bytes).collect();
    for mut content in
        [records, kinds::weights::<4>(800_000, 5), kinds::sensor(800_000, 5), vec![0; 800_000]]
    {
        content.copy_within(1000..2003, 500_000);
        let apart = Options::new().block_size(200_000).unwrap();
        let (without, with) =
            (size(&content, &apart), size(&content, &apart.long(1 << 20).unwrap()));
        assert!(with <= without + without / 200 + 30, "{with} against {without}");
    }
}

#[test]
fn bytes_depend_on_neither_threads_nor_kernel_nor_interface() {
    let content = versions(5);
    for options in [long(1 << 20), long(1 << 20).rsyncable(true)] {
        let expected = ranz::compress_with(&content, &options).unwrap();
        assert!(decodings(&expected).iter().all(|decoded| decoded.as_ref() == Some(&content)));
        for (threads, &kernel) in [1, 2, 8].into_iter().zip(Kernel::available().iter().cycle()) {
            let options = options.clone().threads(threads).kernel(kernel);
            let (mut compressor, mut archive) = (Compressor::new(&options), Vec::new());
            compressor.compress_stream(&content[..], &mut archive).unwrap();
            assert!(archive == expected);
            compressor.compress(&content, &mut archive).unwrap();
            assert!(archive == expected);
            archive.clear();
            ranz::read::Encoder::with_options(&content[..], &options)
                .read_to_end(&mut archive)
                .unwrap();
            assert!(archive == expected);

            let mut restored = Vec::new();
            Decompressor::new(&options).decompress_stream(&archive[..], &mut restored).unwrap();
            assert!(
                restored == content
                    && ranz::decompress_with(&archive, &options).unwrap() == content
            );
        }
    }
}

#[test]
fn flushes_reach_as_far_as_the_window_too() {
    let content = versions(2);
    for piece in [1000, 20_000] {
        let archive = flushed(content.chunks(piece), &long(1 << 20));
        assert!(archive.len() < 9 * BLOCK / 2, "{piece}: {}", archive.len());
        assert!(ranz::decompress_with(&archive, &Options::new().threads(3)).unwrap() == content);
    }
}

#[test]
fn every_decoder_refuses_a_window_over_its_limit_before_it_gives_a_byte() {
    let options = long(Options::DEFAULT_WINDOW + 1);
    let archive = ranz::compress_with(&versions(1), &options).unwrap();
    let kinds = |options: &Options| {
        let kind = |error: io::Error| error.downcast::<ranz::Error>().unwrap().kind();
        let (input, threaded) = (|| Cursor::new(&archive), options.clone().threads(2));
        [
            ranz::decompress_with(&archive, options).err().map(|error| error.kind()),
            ranz::decompress_with(&archive, &threaded).err().map(|error| error.kind()),
            ranz::inspect(&archive, options).err().map(|error| error.kind()),
            ranz::recover(input(), io::sink(), options).err().map(|error| error.kind()),
            Decoder::with_options(input(), options).read(&mut [0]).err().map(kind),
            Decoder::with_options(input(), options).skip(1 << 40).err().map(kind),
            SeekDecoder::with_options(input(), options).unwrap().read(&mut [0]).err().map(kind),
        ]
    };
    assert_eq!(kinds(&Options::new()), [Some(ErrorKind::WindowTooLarge); 7]);
    assert_eq!(kinds(&options.clone().max_window(1 << 20)), [Some(ErrorKind::WindowTooLarge); 7]);
    assert_eq!(kinds(&Options::new().max_window(1 << 28)), [None; 7]);
    assert_eq!(kinds(&options), [None; 7]);
    assert_eq!(Decoder::new(&archive[..]).skip(u64::MAX).unwrap(), 4 * BLOCK as u64);

    for window in [0, 1023, (1 << 31) + 1] {
        assert_eq!(Options::new().long(window).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}

#[test]
fn a_frame_of_one_block_needs_no_larger_window_than_itself() {
    let archive = ranz::compress_with(&noise(700, 1).repeat(2), &long(1 << 31)).unwrap();
    assert_eq!(ranz::inspect(&archive, &Options::new()).unwrap()[0].window, Some(1400));
}

#[test]
fn any_range_is_right_by_seeking_and_by_skipping() {
    let parts = [versions(8), edited(&versions(6), 5000, 6)];
    let archive =
        parts.each_ref().map(|part| ranz::compress_with(part, &long(5 * BLOCK)).unwrap()).concat();
    let (content, mut random) = (parts.concat(), fastrand::Rng::with_seed(6));
    let mut seeker = SeekDecoder::new(Cursor::new(&archive)).unwrap();
    for _ in 0..100 {
        let mut part = vec![0; random.usize(..8 * BLOCK)];
        let start = random.usize(..content.len() - part.len());
        seeker
            .seek(SeekFrom::Start(start as u64))
            .and_then(|_| seeker.read_exact(&mut part))
            .unwrap();
        assert!(part == content[start..][..part.len()]);
        let mut decoder = Decoder::new(&archive[..]);
        decoder.skip(start as u64).and_then(|_| decoder.read_exact(&mut part)).unwrap();
        assert!(part == content[start..][..part.len()]);
    }
}

/// Counts the bytes that are read through it.
pub struct Counted<'a>(pub Cursor<&'a [u8]>, pub usize);

impl Read for Counted<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|count| self.1 += count)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

#[test]
fn a_seek_reads_the_blocks_that_it_needs_and_a_long_read_does_not_go_on_doing_so() {
    let version = noise(40 * BLOCK, 7);
    let content = version.repeat(6);
    let archive = ranz::compress_with(&content, &long(41 * BLOCK)).unwrap();
    let cost = |start: usize, length: usize| {
        let mut seeker = SeekDecoder::new(Counted(Cursor::new(&archive), 0)).unwrap();
        let mut part = vec![0; length];
        seeker
            .seek(SeekFrom::Start(start as u64))
            .and_then(|_| seeker.read_exact(&mut part))
            .unwrap();
        assert!(part == content[start..][..length]);
        seeker.get_ref().1
    };
    assert!(cost(10 * BLOCK, 100) < 2 * BLOCK);
    assert!(cost(210 * BLOCK, 100) < 3 * BLOCK);
    // Going back for each of these 120 blocks would read the archive six times over.
    assert!(cost(120 * BLOCK, 120 * BLOCK) < 4 * archive.len());
}

#[test]
fn a_damaged_block_takes_its_whole_copies_and_no_others() {
    let [a, b, c] = [8, 9, 10].map(|seed| noise(BLOCK, seed));
    let blocks = [&a[..], &b, &c, &b, &a, &b, &c];
    let mut archive = ranz::compress_with(&blocks.concat(), &long(1 << 20)).unwrap();
    let at = places(&archive)[1].record.start + 100;
    archive[at] ^= 1;

    let losses = [1, 3, 5].map(|block| (block * BLOCK, Some(BLOCK)));
    assert!(recover(&archive) == ([&a[..], &c, &a, &c].concat(), losses.to_vec()));
    let mut seeker = SeekDecoder::new(Cursor::new(&archive)).unwrap();
    for number in [6, 5, 0, 3, 4, 1, 2] {
        let (start, mut sought, mut skipped) = ((number * BLOCK) as u64, [0; 9], [0; 9]);
        let mut decoder = Decoder::new(&archive[..]);
        let outcomes = [
            seeker
                .seek(SeekFrom::Start(start))
                .and_then(|_| seeker.read_exact(&mut sought))
                .map(|()| sought),
            decoder.skip(start).and_then(|_| decoder.read_exact(&mut skipped)).map(|()| skipped),
        ];
        let expected = blocks[number].first_chunk().copied().filter(|_| number % 2 == 0);
        assert_eq!(outcomes.map(Result::ok), [expected; 2], "block {number}");
    }
}
