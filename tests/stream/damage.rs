//! Damaged archives: every decoder refuses them, and recovery saves what is intact.

use std::io::{Cursor, Read, Write};

use ranz::{Decoder, Decompressor, Encoder, Error, Options, SeekDecoder};

use crate::common::{blocks_of, noise, pack, places, reorder, text};

type Losses = Vec<(usize, Option<usize>)>;

/// What each way of decoding makes of `archive`, the seeking one last.
pub fn decodings(archive: &[u8]) -> [Option<Vec<u8>>; 5] {
    let read = |reader: &mut dyn Read| {
        let mut content = Vec::new();
        reader.read_to_end(&mut content).ok().map(|_| content)
    };
    let (mut streamed, mut writer) = (Vec::new(), ranz::write::Decoder::new(Vec::new()));
    [
        ranz::decompress(archive).ok(),
        Decompressor::default().decompress_stream(archive, &mut streamed).ok().map(|_| streamed),
        read(&mut Decoder::new(archive)),
        writer.write_all(archive).and_then(|()| writer.finish()).ok(),
        SeekDecoder::new(Cursor::new(archive)).ok().and_then(|mut decoder| read(&mut decoder)),
    ]
}

pub fn recover(archive: &[u8]) -> (Vec<u8>, Losses) {
    let mut saved = Vec::new();
    let losses = ranz::recover(Cursor::new(archive), &mut saved, &Options::new()).unwrap();
    let pair = |loss: &ranz::Loss| (loss.offset as usize, loss.size.map(|size| size as usize));
    (saved, losses.iter().map(pair).collect())
}

pub fn without(content: &[u8], lost: std::ops::Range<usize>) -> (Vec<u8>, Losses) {
    let saved = [&content[..lost.start], &content[lost.end..]].concat();
    (saved, vec![(lost.start, Some(lost.len()))])
}

/// What hides the headers in a block's body.
fn mask(archive: &[u8], block: usize) -> u8 {
    archive[places(archive)[block].record.start + 2] & 0x0f
}

/// Noise around whole archives, so that the blocks that hold them are stored.
fn content_with_archives() -> Vec<u8> {
    let inner = |seed| [pack(&noise(600, seed), 256), pack(&noise(40, seed), 256)].concat();
    [noise(1500, 1), inner(2), noise(3500, 3), inner(4), noise(1000, 5)].concat()
}

/// Contents and their archives: empty, of one block, of several, flushed, and holding archives.
fn samples() -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut samples: Vec<_> = [(vec![], 256), (text(200, 1), 256), (text(1100, 2), 256)]
        .into_iter()
        .chain([(content_with_archives(), 4096)])
        .map(|(content, block_size)| (content.clone(), pack(&content, block_size)))
        .collect();
    assert!((0..2).all(|block| mask(&samples[3].1, block) > 0), "the archives are not in sight");
    let content = text(600, 3);
    let mut encoder = Encoder::with_options(Vec::new(), &blocks_of(256));
    for piece in content.chunks(300) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    samples.push((content, encoder.finish().unwrap()));
    samples
}

#[test]
fn an_archive_cut_at_any_byte_is_an_error_that_gives_the_offset() {
    for (_, archive) in samples() {
        for cut in 0..archive.len() {
            assert_eq!(decodings(&archive[..cut]), [const { None }; 5], "cut at {cut}");
            let error = ranz::decompress(&archive[..cut]).unwrap_err();
            assert!(matches!(error, Error::Truncated { offset, .. } if offset == cut as u64));
        }
    }
}

#[test]
fn any_changed_bit_is_an_error_or_harmless() {
    for (content, archive) in samples() {
        let places = places(&archive);
        let stride = if archive.len() > 2000 { 9 } else { 1 };
        for bit in (0..archive.len() * 8).step_by(stride) {
            let mut damaged = archive.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let decoded = decodings(&damaged);
            assert!(decoded.iter().flatten().all(|decoded| *decoded == content), "bit {bit}");
            let is_framing = !places.iter().any(|place| place.record.contains(&(bit / 8)));
            assert!(!is_framing || decoded[0].is_none(), "bit {bit}");
        }
    }
}

#[test]
fn lost_repeated_and_swapped_blocks_are_errors_and_are_recovered() {
    // With equal blocks, only their offsets can give the damage away.
    for content in [text(1024, 4), vec![0; 1024]] {
        let archive = pack(&content, 256);
        let whole = (content.clone(), vec![]);
        for (order, recovered) in [
            (&[1, 2, 3][..], without(&content, 0..256)),
            (&[0, 3], without(&content, 256..768)),
            (&[0, 1, 2], without(&content, 768..1024)),
            (&[], without(&content, 0..1024)),
            (&[0, 1, 1, 2, 3], whole.clone()),
            (&[0, 0, 1, 2, 3, 3], whole.clone()),
            (&[0, 2, 1, 3], whole.clone()),
            (&[3, 2, 1, 0], whole.clone()),
        ] {
            let damaged = reorder(&archive, order);
            assert_eq!(decodings(&damaged), [const { None }; 5], "{order:?}");
            let message = ranz::decompress(&damaged).unwrap_err().to_string();
            assert!(message.contains("lost, repeated or out of order"), "{message}");
            assert_eq!(recover(&damaged), recovered, "{order:?}");
        }
    }
}

#[test]
fn a_block_from_another_archive_fails_the_frames_checksum() {
    let (mut ours, theirs) = (pack(&noise(768, 5), 256), pack(&noise(768, 6), 256));
    let record = places(&ours)[1].record.clone();
    ours[record.clone()].copy_from_slice(&theirs[record]);
    assert!(ranz::decompress(&ours).unwrap_err().to_string().contains("checksum mismatch"));
    assert_eq!(recover(&ours).1, [(768, None)]);
}

#[test]
fn rubbish_and_foreign_formats_are_named() {
    let message = |bytes: &[u8]| ranz::decompress(bytes).unwrap_err().to_string();
    for (_, archive) in samples() {
        for rubbish in [&b"\0"[..], b"\n", b"\x1f\x8b\x08 and so on"] {
            let longer = [&archive[..], rubbish].concat();
            assert_eq!(decodings(&longer), [const { None }; 5]);
            assert!(message(&longer).contains(&format!("rubbish at offset {}", archive.len())));
        }
    }
    assert_eq!(message(b"plain text"), "not a ranz archive");
    assert!(message(b"\x1f\x8b\x08\0\0\0").ends_with("in gzip format"));
    assert!(message(b"\x28\xb5\x2f\xfd\0\0").ends_with("in zstd format"));
    assert!(message(b"\xfd7zXZ\0").ends_with("in xz format"));
    let recovery = ranz::recover(Cursor::new(b"plain text"), Vec::new(), &Options::new());
    assert!(matches!(recovery, Err(Error::NotAnArchive { .. })));
}

#[test]
fn recovery_loses_exactly_the_block_in_which_a_byte_is_changed_removed_or_added() {
    for (content, archive) in samples().into_iter().skip(2) {
        let places = places(&archive);
        let is_marked_last = content.len() != 600;
        for at in 0..archive.len() {
            let hit = places.iter().find(|place| place.record.contains(&at));
            let edits: [&[u8]; 3] = [&[!archive[at]], &[], &[!archive[at], archive[at]]];
            for edit in edits {
                let damaged = [&archive[..at], edit, &archive[at + 1..]].concat();
                let (saved, losses) = recover(&damaged);
                if saved == content {
                    // Without its end record, a flushed frame cannot show that it is complete.
                    let is_unproved = !is_marked_last && hit.is_none();
                    assert!(losses.is_empty() || is_unproved, "{edit:?} at {at}: {losses:?}");
                } else {
                    let expected = without(&content, hit.unwrap().content.clone());
                    assert!((saved, losses) == expected, "{edit:?} at {at}");
                }
            }
        }
    }
}

#[test]
fn recovery_of_a_cut_archive_saves_its_whole_blocks_and_reports_the_rest() {
    for (content, archive) in samples().into_iter().skip(1).take(3) {
        let places = places(&archive);
        let appended = text(700, 7);
        for cut in 5..archive.len() {
            let whole = places.iter().rfind(|place| place.record.end <= cut);
            let size = whole.map_or(0, |place| place.content.end);
            let (saved, losses) = recover(&archive[..cut]);
            assert!(saved == content[..size], "cut at {cut}");
            let first_lost = (size < content.len()).then_some(size);
            assert_eq!(losses.first().map(|loss| loss.0), first_lost, "cut at {cut}");

            let (joined, _) = recover(&[&archive[..cut], &pack(&appended, 256)].concat());
            assert!(joined == [&saved[..], &appended].concat(), "cut at {cut}");
        }
    }
}

#[test]
fn recovery_saves_every_block_that_a_burst_of_damage_misses() {
    let mut rng = fastrand::Rng::with_seed(8);
    let parts = [text(2000, 9), text(100, 10), content_with_archives(), text(1500, 11)];
    let archive: Vec<u8> = parts.iter().flat_map(|part| pack(part, 1024)).collect();
    let (content, places) = (parts.concat(), places(&archive));
    for round in 0..3000 {
        let start = rng.usize(..archive.len());
        let end = archive.len().min(start + rng.usize(8..=8 << (round % 10)));
        let filler = noise([0, end - start, rng.usize(..5000)][round % 3], rng.u64(..));
        let damaged = [&archive[..start], &filler, &archive[end..]].concat();
        let survives = |place: &&crate::common::Place| {
            let record = &archive[place.record.clone()];
            memchr::memmem::find(&damaged, record).is_some()
        };
        let intact = places.iter().filter(survives);
        let expected: Vec<u8> = intact.flat_map(|p| &content[p.content.clone()]).copied().collect();
        let (saved, losses) = recover(&damaged);
        assert!(saved == expected, "round {round}");
        // A frame that is cut out whole leaves no trace.
        let is_traceless = filler.len() < end - start
            && [(0, 1), (2, 2), (3, 10), (11, 12)].iter().any(|&(first, last)| {
                start <= places[first].record.start && places[last].record.end <= end
            });
        assert!(saved == content || !losses.is_empty() || is_traceless, "round {round}");
    }
}

#[test]
fn a_stretch_that_is_written_twice_loses_nothing() {
    let (content, mut random) = (noise(5000, 15), fastrand::Rng::with_seed(15));
    let archive = pack(&content, 500);
    let last = places(&archive)[9].record.clone();
    for round in 0..3000 {
        // After the last block has begun, a frame's header starts a second frame.
        let end = random.usize(1..=archive.len());
        let start = random.usize(usize::from(end > last.start)..end.max(2)).min(end);
        let doubled = [&archive[..end], &archive[start..]].concat();
        let is_whole = |place: &crate::common::Place| {
            memchr::memmem::find(&doubled, &archive[place.record.clone()]).is_some()
        };
        // A stretch within one block breaks it for good.
        let broken = places(&archive).into_iter().find(|place| !is_whole(place));
        let expected = broken.map_or((content.clone(), vec![]), |it| without(&content, it.content));
        let (saved, mut losses) = recover(&doubled);
        losses.retain(|loss| loss.1.is_some());
        assert!((saved, losses) == expected, "round {round}: {start}..{end}");
    }
}

#[test]
fn two_copies_of_an_archive_stay_two_whatever_is_damaged() {
    let content = noise(1500, 16);
    let once = pack(&content, 500);
    for at in 0..2 * once.len() {
        let mut archive = once.repeat(2);
        archive[at..].iter_mut().take(8).for_each(|byte| *byte = !*byte);
        let (saved, losses) = recover(&archive);
        let lost: usize = losses.iter().filter_map(|loss| loss.1).sum();
        assert_eq!(saved.len() + lost, 2 * content.len(), "at {at}");
    }
}

#[test]
fn zeros_keep_every_offset_within_the_limit_on_the_output() {
    let content = noise(2000, 17);
    let (archive, options) =
        (reorder(&pack(&content, 500), &[1, 3]), Options::new().zero_fill(true));
    let fill = |archive: &[u8], limit| {
        let mut saved = Vec::new();
        let losses =
            ranz::recover(Cursor::new(archive), &mut saved, &options.clone().max_output(limit));
        losses.map(|losses| (saved, losses.len())).map_err(|error| error.kind())
    };
    let expected = [&[0; 500], &content[500..1000], &[0; 500], &content[1500..]].concat();
    assert_eq!(fill(&archive, 2000), Ok((expected, 2)));
    assert_eq!(fill(&archive, 1999), Err(ranz::ErrorKind::OutputTooLarge));
    // An end record that claims a terabyte.
    let end = b"\xf9\xc1\x20\x80\x80\x80\x01\0\0\0\0\0";
    let forged = [&archive[..5], end, &crc32fast::hash(end).to_le_bytes()[..2]].concat();
    assert_eq!(recover(&forged).1, [(0, Some(1 << 40))]);
    assert_eq!(fill(&forged, u64::MAX), Err(ranz::ErrorKind::OutputTooLarge));
}

#[test]
fn losses_in_a_later_frame_count_from_the_start_of_all_content() {
    let content = text(2000, 12);
    let mut archive = [pack(&content[..1000], 256), pack(&content[1000..], 256)].concat();
    let record = places(&archive)[4].record.clone();
    archive[record.start - 5..record.end].fill(0);
    assert_eq!(recover(&archive), without(&content, 1000..1256));
}

#[test]
fn recovery_finds_headers_across_its_read_windows() {
    let content = noise(1000, 13);
    let archive = pack(&content, 256);
    let second = places(&archive)[1].record.start;
    for padding in (256 << 10) - second - 40..(256 << 10) - second + 40 {
        let padded = [&archive[..second], &vec![0; padding], &archive[second..]].concat();
        assert_eq!(recover(&padded), (content.clone(), vec![]));
    }
}

#[test]
fn archives_nested_deeper_than_there_are_masks_still_decode_and_recover() {
    let (mut content, mut masks) = (noise(20_000, 14), Vec::new());
    for _ in 0..20 {
        let archive = pack(&content, 1 << 16);
        assert!(decodings(&archive).iter().all(|decoded| decoded.as_ref() == Some(&content)));
        assert!(recover(&archive) == (content, vec![]));
        masks.push(mask(&archive, 0));
        content = archive;
    }
    // Each level uses up one mask.
    assert!(!masks[..16].contains(&15) && masks[16..] == [15; 4], "{masks:?}");
}
