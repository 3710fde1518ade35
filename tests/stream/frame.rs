//! The frame's bytes and sizes, through the one-shot calls.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use ranz::{Compressor, Decompressor, Encoder, Error, Kernel, Options, SeekDecoder};

use crate::common::{blocks_of, noise, pack, places, text};

/// A record as `docs/format.md` spells it, from the fields between its marker and its checksum.
fn record(fields: &[u8], checksum: u32, body: &[u8]) -> Vec<u8> {
    let header = [b"\xf9\xc1", fields, &checksum.to_le_bytes()].concat();
    [&header, &crc32fast::hash(&header).to_le_bytes()[..2], body].concat()
}

fn frame(records: &[Vec<u8>]) -> Vec<u8> {
    [&b"\xd2RNZ\x01"[..], &records.concat()].concat()
}

fn framing(archive: &[u8]) -> usize {
    let blocks = ranz::inspect(archive, &Options::new()).unwrap();
    archive.len() - blocks.iter().map(|block| block.body_size).sum::<usize>()
}

#[test]
fn frames_are_spelt_as_the_format_document_says() {
    assert_eq!(ranz::compress(b""), frame(&[record(&[0x20, 0, 0], 0, b"")]));

    let content = noise(300, 1);
    let (first, second) = content.split_at(256);
    let stored = |bytes: &[u8]| [&[0], bytes].concat();
    let index = [0x81, 4, 0x8f, 2, 89, 58, 22, 0, 0, 0];
    let expected = frame(&[
        record(&[0, 0, 0x81, 4, 0, 1], crc32fast::hash(first), &stored(first)),
        record(&[0x10, 0x81, 4, 89, 44], crc32fast::hash(second), &stored(second)),
        record(&[0x20, 0xd9, 4, 21], crc32fast::hash(&content), &index),
    ]);
    assert_eq!(pack(&content, 256), expected);
}

#[test]
fn awkward_inputs_round_trip_within_the_bound_at_every_level() {
    let mut inputs = vec![vec![], vec![7], vec![7; 10_000], noise(10_000, 1)];
    inputs.extend([4095, 4096, 4097, 8191, 8192, 8193].map(|len| text(len, 2)));
    inputs.push(vec![0; 1_000_000].into_iter().chain(1..=255).collect());
    for level in Options::LEVELS {
        let whole = Options::new().level(level).unwrap();
        for options in [whole.clone(), whole.block_size(4096).unwrap()] {
            for content in &inputs {
                let archive = ranz::compress_with(content, &options).unwrap();
                assert!(archive.len() <= ranz::compress_bound(content.len(), &options));
                assert!(ranz::decompress(&archive).unwrap() == *content);
            }
        }
    }
}

#[test]
fn the_largest_block_of_noise_round_trips() {
    let content = noise(1 << 24, 3);
    assert!(ranz::decompress(&pack(&content, 1 << 24)).unwrap() == content);
}

#[test]
fn framing_is_small() {
    assert_eq!(framing(&pack(b"a", 256)), 17);
    assert_eq!(framing(&pack(&text((1 << 20) + 1, 1), 1 << 21)), 22);
    let cost = |blocks: usize| framing(&pack(&text(blocks << 20, 1), 1 << 20));
    assert_eq!(cost(4) - cost(3), 18);
}

#[test]
fn bytes_depend_on_neither_threads_nor_kernel_nor_interface() {
    for len in [0, 1, 65_536, 65_537, 3 * 65_536, 12 * 65_536, 1_000_003] {
        let content = text(len, 4);
        let expected = pack(&content, 65_536);
        for (threads, &kernel) in [1, 2, 3, 8].into_iter().zip(Kernel::available().iter().cycle()) {
            let options = blocks_of(65_536).threads(threads).kernel(kernel);
            assert!(ranz::compress_with(&content, &options).unwrap() == expected);
            assert!(ranz::decompress_with(&expected, &options).unwrap() == content);

            let mut streamed = Vec::new();
            let packed = Compressor::new(&options).compress_stream(&content[..], &mut streamed);
            assert!(streamed == expected);
            streamed.clear();
            let unpacked =
                Decompressor::new(&options).decompress_stream(&expected[..], &mut streamed);
            assert!(streamed == content);
            assert_eq!(packed.unwrap(), unpacked.unwrap());

            let mut room = vec![0; ranz::compress_bound(len, &options)];
            let size = Compressor::new(&options).compress_to_slice(&content, &mut room).unwrap();
            assert!(room[..size] == expected);
            streamed.clear();
            let mut reader = ranz::read::Encoder::with_options(&content[..], &options);
            assert!(reader.read_to_end(&mut streamed).is_ok() && streamed == expected);

            for piece in [1000, 65_536, usize::MAX] {
                let mut decoder = ranz::write::Decoder::with_options(Vec::new(), &options);
                expected.chunks(piece).for_each(|piece| decoder.write_all(piece).unwrap());
                assert!(decoder.finish().unwrap() == content);
                let mut encoder = Encoder::with_options(Vec::new(), &options);
                content.chunks(piece).for_each(|piece| encoder.write_all(piece).unwrap());
                assert!(encoder.finish().unwrap() == expected);
            }
        }
    }
}

#[test]
fn a_slice_must_be_as_long_as_the_archive_and_no_longer() {
    let mut compressor = Compressor::new(&blocks_of(256));
    for content in [vec![], text(100, 1), noise(700, 1)] {
        let archive = pack(&content, 256);
        let mut room = vec![0; archive.len()];
        for size in 0..archive.len() {
            let error = compressor.compress_to_slice(&content, &mut room[..size]).unwrap_err();
            assert!(matches!(error, Error::OutputTooLarge { limit, .. } if limit == size as u64));
        }
        assert_eq!(compressor.compress_to_slice(&content, &mut room).unwrap(), archive.len());
        assert_eq!(room, archive);
    }
}

#[test]
fn reused_buffers_stay_in_place_and_keep_nothing_stale() {
    let options = blocks_of(4096);
    let (mut compressor, mut decompressor) =
        (Compressor::new(&options), Decompressor::new(&options));
    let (mut archive, mut restored) = (Vec::with_capacity(1 << 20), vec![0xaa; 50_000]);
    let addresses = (archive.as_ptr(), restored.as_ptr());
    for len in [50_000, 10, 0, 30_000] {
        let content = text(len, len as u64);
        compressor.compress(&content, &mut archive).unwrap();
        assert_eq!(archive, pack(&content, 4096));
        decompressor.decompress(&archive, &mut restored).unwrap();
        assert_eq!(restored, content);
        assert_eq!((archive.as_ptr(), restored.as_ptr()), addresses);
    }
    assert!(decompressor.decompress(&archive[..archive.len() - 1], &mut restored).is_err());
    assert!(restored.is_empty());
}

#[test]
fn the_output_limit_is_exact_and_spans_frames() {
    let archive = pack(&text(1000, 5), 256).repeat(2);
    for (limit, fits) in [(2000, true), (1999, false)] {
        let options = Options::new().max_output(limit);
        let mut slice = vec![0; limit as usize];
        let mut decoder = ranz::Decoder::with_options(&archive[..], &options);
        let mut writer = ranz::write::Decoder::with_options(Vec::new(), &options);
        let outcomes = [
            writer.write_all(&archive).map_err(|e| e.downcast().unwrap()),
            ranz::decompress_with(&archive, &options).map(drop),
            ranz::decompress_with(&archive, &options.clone().threads(2)).map(drop),
            Decompressor::default().decompress_to_slice(&archive, &mut slice).map(drop),
            Decompressor::new(&options).decompress_stream(&archive[..], Vec::new()).map(drop),
            decoder.read_to_end(&mut Vec::new()).map(drop).map_err(|e| e.downcast().unwrap()),
            SeekDecoder::with_options(Cursor::new(&archive), &options).map(drop),
            ranz::inspect(&archive, &options).map(drop),
            ranz::recover(Cursor::new(&archive), Vec::new(), &options).map(drop),
        ];
        for outcome in outcomes {
            match outcome {
                Ok(()) => assert!(fits),
                Err(error) => assert!(!fits && matches!(error, Error::OutputTooLarge { .. })),
            }
        }
    }
}

#[test]
fn options_out_of_range_are_refused() {
    let message = |result: ranz::Result<Options>| result.unwrap_err().to_string();
    assert_eq!(message(Options::new().level(0)), "the level must be from 1 to 9, not 0");
    assert_eq!(message(Options::new().level(10)), "the level must be from 1 to 9, not 10");
    assert!(message(Options::new().block_size(255)).contains("256 to 16777216"));
    assert!(message(Options::new().block_size((1 << 24) + 1)).contains("block size"));
}

#[test]
fn forged_headers_with_valid_checks_are_refused_by_name() {
    let sum = crc32fast::hash(b"a");
    let block = |flags, offset| record(&[flags, offset, 3, 1], sum, b"\0a");
    let cases = [
        (vec![record(&[0x60, 0, 0], 0, b"")], "needs a newer ranz (flags 0x40)"),
        (vec![record(&[0x90, 0, 3, 1], sum, b"\0a")], "needs a newer ranz (flags 0x80)"),
        (vec![record(&[0x10, 0, 3, 1], sum, b"\xffa")], "method 255 needs a newer ranz"),
        (vec![record(&[0x10, 0, 34, 0, 0, 0, 0], sum, b"\0")], "limit of 16 MiB"),
        (vec![record(&[0x20, 0, 34], 0, b"")], "limit of 16 MiB"),
        (vec![record(&[0x10, 0, 3, 2], sum, b"\0aa")], "longer than its content allows"),
        (vec![record(&[0x10, 0, 0], 0, b"")], "header is invalid"),
        (vec![record(&[0x30, 0, 0], 0, b"")], "header is invalid"),
        (vec![record(&[0x10, 0, 32, 0, 0, 0, 1], sum, b"\0")], "truncated"),
        (vec![record(&[0x10, 0, 3, 1], !sum, b"\0a")], "checksum mismatch"),
        (vec![block(0, 0), block(0x10, 3), block(0, 5)], "follows the last"),
        (vec![block(0, 0), record(&[0x20, 3, 0], !sum, b"")], "checksum mismatch"),
        (vec![block(0, 0), record(&[0x20, 3, 0], sum, b"")], "index does not match"),
    ];
    for (records, expected) in cases {
        let message = ranz::decompress(&frame(&records)).unwrap_err().to_string();
        assert!(message.contains(expected) && message.contains("offset"), "{message}");
    }
    let message = ranz::decompress(b"\xd2RNZ\x02").unwrap_err().to_string();
    assert_eq!(message, "format version 2, at offset 0, needs a newer ranz");
    assert_eq!(ranz::decompress(b"\xd2RNZ\0").unwrap_err().kind(), ranz::ErrorKind::Damaged);
}

#[test]
fn linked_blocks_and_sequels_that_break_the_format_are_refused() {
    let sum = crc32fast::hash(b"a");
    let linked = |flags: u8, window: &[u8], body: &[u8]| {
        let header = [&record(&[flags, 0, 3, body.len() as u8 - 1], sum, b"")[..], window].concat();
        [&header, &crc32fast::hash(&header).to_le_bytes()[..2], body].concat()
    };
    let (open, sequel) = (linked(0x40, &[2], b"\0a"), |fields: &[u8]| [fields, &[0; 6]].concat());
    assert_eq!(ranz::decompress(&frame(&[linked(0x50, &[2], b"\0a")])).unwrap(), b"a");
    for (records, expected) in [
        (vec![linked(0x50, &[0], b"\0a")], "header is invalid"),
        (vec![linked(0x50, &[0x82, 0x20], b"\0a")], "header is invalid"),
        (vec![linked(0x50, &[0x80, 0x20], b"\0a")], "needs 2GiB of memory"),
        (vec![record(&[0x50, 0, 3, 1], sum, b"\x02\0\0\0a")], "header fails its checksum"),
        (vec![record(&[0, 0, 3, 1], sum, b"\0a"), sequel(&[4, 1])], "none starts"),
        (vec![open.clone(), sequel(&[0, 1])], "header is invalid"),
        (vec![open.clone(), sequel(&[2, 0])], "header is invalid"),
        (vec![open.clone(), sequel(&[0x82, 0x80, 0x80, 0x80, 4, 1])], "header is invalid"),
        (vec![open.clone(), sequel(&[6, 1])], "longer than its content allows"),
        (vec![open.clone(), sequel(&[2, 0x81, 0x80, 0x80, 8])], "limit of 16 MiB"),
        (vec![open.clone(), sequel(&[2, 0x80, 0x80, 0x80, 8])], "makes its block too long"),
        (vec![open.clone(), sequel(&[4, 1])], "checksum mismatch"),
    ] {
        let message = ranz::decompress(&frame(&records)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}, not {expected}");
    }
}

#[test]
fn seeking_trusts_no_forged_index() {
    // The blocks `a` and `bc`, a size for all content, and each block's content and record sizes.
    let archive = |total: u8, entries: [u8; 4]| {
        let index = [&entries[..], &[19, 0, 0, 0]].concat();
        frame(&[
            record(&[0, 0, 3, 1], crc32fast::hash(b"a"), b"\0a"),
            record(&[0x10, 3, 5, 2], crc32fast::hash(b"bc"), b"\0bc"),
            record(&[0x20, total, 17], crc32fast::hash(b"abc"), &index),
        ])
    };
    let open = |archive| SeekDecoder::new(Cursor::new(archive));
    let mut honest = archive(7, [3, 14, 5, 15]);
    assert_eq!(std::io::read_to_string(open(honest.clone()).unwrap()).unwrap(), "abc");
    for entries in [[5, 14, 3, 15], [3, 15, 5, 14]] {
        let error = open(archive(7, entries)).unwrap().read(&mut [0]).unwrap_err();
        assert!(error.to_string().contains("does not match the index"), "{error}");
    }
    assert!(matches!(open(archive(9, [3, 14, 5, 15])), Err(Error::Damaged { .. })));
    honest[4] = 2;
    assert!(matches!(open(honest), Err(Error::UnknownVersion { .. })));
}

#[test]
fn an_archive_that_is_cut_under_a_seek_decoder_is_truncated() {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&pack(&text(600, 1), 256)).and_then(|()| file.rewind()).unwrap();
    let mut decoder = SeekDecoder::new(&file).unwrap();
    file.set_len(50).unwrap();
    assert_eq!(decoder.read(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::UnexpectedEof);
}

#[test]
fn inspect_places_blocks_across_frames() {
    let (first, second) = (pack(&text(600, 6), 256), pack(&text(10, 7), 256));
    let archive = [&first[..], &second].concat();
    let blocks = ranz::inspect(&archive, &Options::new()).unwrap();
    let found: Vec<_> =
        blocks.iter().map(|b| (b.frame, b.content_offset, b.content_size)).collect();
    assert_eq!(found, [(0, 0, 256), (0, 256, 256), (0, 512, 88), (1, 600, 10)]);
    assert_eq!(places(&archive)[3].record, first.len() + 5..archive.len());
}

#[test]
fn a_frame_of_too_many_blocks_for_an_index_still_seeks() {
    let content = noise((1 << 20) + 1, 8);
    let block_for_each_byte = |content: &[u8]| {
        let mut encoder = Encoder::with_options(Vec::new(), &blocks_of(256));
        for &byte in content {
            encoder.write_all(&[byte; 256]).and_then(|()| encoder.flush()).unwrap();
        }
        let blocks_end = encoder.get_ref().len();
        encoder.finish().map(|archive| (archive.len() - blocks_end, archive)).unwrap()
    };
    assert!(block_for_each_byte(&content[1..]).0 > 2 << 20, "the longest index is missing");
    let (end_size, archive) = block_for_each_byte(&content);
    assert_eq!(end_size, 15);

    let mut decoder = SeekDecoder::new(Cursor::new(archive)).unwrap();
    let mut tail = Vec::new();
    decoder.seek(SeekFrom::End(-9 * 256)).and_then(|_| decoder.read_to_end(&mut tail)).unwrap();
    assert!(tail.iter().step_by(256).eq(&content[content.len() - 9..]));
}

#[test]
fn a_sound_block_is_recovered_though_its_mask_leaves_a_header_in_sight() {
    let content = [noise(30, 1), ranz::compress(&noise(30, 2))].concat();
    let (length, body) = (content.len() as u8, [&[0], &content[..]].concat());
    let fields = [0x10, 0, (2 * length + 1) | 0x80, 1, length];
    let archive = frame(&[record(&fields, crc32fast::hash(&content), &body)]);
    assert_eq!(ranz::decompress(&archive).unwrap(), content);
    assert_eq!(crate::damage::recover(&archive), (content, vec![]));
}

#[test]
fn recovery_does_bounded_work_on_forged_headers() {
    let limit = Options::new().max_output(20 << 24);
    let recover = |records: &[Vec<u8>]| {
        ranz::recover(Cursor::new(frame(records)), std::io::sink(), &limit).map(|lost| lost.len())
    };
    // Each claims a body of 16 MiB that holds all the others, so few are worth decoding.
    for mask in [0, 15] {
        assert!(recover(&vec![record(&[mask, 0, 32, 0, 0, 0, 1], 0, b""); 1000]).unwrap() > 0);
    }
    let short_bodies = vec![record(&[0, 0, 32, 0, 0, 0, 0], 0, b"\0"); 1000];
    assert!(matches!(recover(&short_bodies), Err(Error::OutputTooLarge { .. })));
}
