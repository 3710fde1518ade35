//! What must hold for any bytes at all. The fuzz targets and the seeded tests share it.

#![allow(dead_code, reason = "each fuzz target uses its own part")]

#[path = "../common/forge.rs"]
#[allow(clippy::duplicate_mod, reason = "the fuzz targets have no other way to it")]
mod forge;
#[cfg(not(test))]
mod watch;

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use ranz::{
    Compressor, Decoder, Decompressor, Encoder, Error, Kernel, Normaliser, Options, SeekDecoder,
};

use self::forge::{frame, varint};

const MARKER: [u8; 2] = [0xF9, 0xC1];

fn on(kernel: Kernel) -> Options {
    Options::new().kernel(kernel).max_output(1 << 20)
}

/// Decompresses. In a fuzz target, that fails if it takes too much memory or time.
fn decompress(archive: &[u8], options: &Options) -> ranz::Result<Vec<u8>> {
    #[cfg(not(test))]
    watch::check_cost(archive, options);
    ranz::decompress_with(archive, options)
}

/// The bytes that a header spends on the length of a block's body.
fn width(length: usize) -> usize {
    length.max(1).ilog2() as usize / 8 + 1
}

/// The input to [`any_body`] that stands for the first block of `archive`.
pub fn first_body(archive: &[u8]) -> Vec<u8> {
    let block = &ranz::inspect(archive, &Options::new()).unwrap()[0];
    let body = &archive[block.archive_offset as usize + block.header_size..][..block.body_size];
    [&(block.content_size - 1).to_le_bytes()[..3], body].concat()
}

/// Takes three bytes of length and then a block's body. Every kernel must refuse it, or decode it
/// to the same bytes whatever its buffers held before. Returns whether it decoded.
pub fn any_body(input: &[u8]) -> bool {
    let Some((&[a, b, c], body @ [_, ..])) = input.split_first_chunk() else { return false };
    let length = (u32::from_le_bytes([a, b, c & 7, 0]) as usize + 1).max(body.len() - 1);
    // The first try tells the checksum that the content would need.
    let checksum = match decompress(&frame(body, length, 0), &on(Kernel::PORTABLE)) {
        Ok(_) => Some(0),
        Err(Error::Damaged { cause, .. }) => match *cause {
            Error::ChecksumMismatch { computed, .. } => Some(computed),
            _ => None,
        },
        Err(_) => None,
    };
    let archive = frame(body, length, checksum.unwrap_or(0));
    for (stale, kernel) in (1..).zip(Kernel::available()) {
        let (mut decompressor, mut content) = (Decompressor::new(&on(kernel)), vec![stale; length]);
        for _ in 0..2 {
            let outcome = decompressor.decompress_to_slice(&archive, &mut content);
            assert_eq!(outcome.is_ok(), checksum.is_some(), "{kernel}: {outcome:?}");
        }
    }
    assert_eq!(ranz::inspect(&archive, &on(Kernel::best())).is_ok(), checksum.is_some());
    checksum.is_some()
}

/// Takes any bytes as an entropy stream's header, where the tables are, and lets the rest decode
/// from zeros.
pub fn any_tables(header: &[u8]) {
    const LENGTH: usize = 3000;
    let Some((&log_lanes, header)) = header.split_first().filter(|_| header.len() < 1000) else {
        return;
    };
    let states = [0xA5, 0x5A, 0xFF, 0x7F].repeat(1 << (log_lanes % 9));
    let fields =
        [&LENGTH.to_le_bytes()[..3], &[1], &varint(header.len()), header, &[log_lanes % 9 + 1]];
    any_body(&[&fields.concat()[..], &states, &[0; 900]].concat());
}

/// Gives each record's header the check that its other bytes call for.
fn mend_checks(archive: &mut [u8]) {
    for start in 0..archive.len() {
        let Some([flags, rest @ ..]) = archive[start..].strip_prefix(&MARKER) else { continue };
        let mut numbers = rest.split_inclusive(|&byte| byte < 0x80);
        let (Some(offset), Some(length)) = (numbers.next(), numbers.next()) else { continue };
        let value =
            length.iter().rfold(0_usize, |value, &byte| value << 7 | usize::from(byte & 0x7F));
        let size = if value % 2 == 0 { value << 19 } else { value / 2 };
        let end = start
            + 3
            + offset.len()
            + length.len()
            + if flags & 0x20 == 0 { width(size) } else { 0 }
            + 4;
        let window = archive.iter().skip(end + 2).position(|&byte| byte < 0x80);
        let second_end = window.filter(|_| flags & 0x40 != 0).map(|last| end + 2 + last + 1);
        for end in [end].into_iter().chain(second_end) {
            if end + 2 <= archive.len() {
                let check = crc32fast::hash(&archive[start..end]).to_le_bytes();
                archive[end..end + 2].copy_from_slice(&check[..2]);
            }
        }
    }
}

/// Gives the first few checksums that fail, of proofs and of content, the values that were computed.
fn mend_checksums(archive: &mut [u8], options: &Options) {
    for _ in 0..3 {
        let Err(Error::Damaged { offset, cause, .. }) = ranz::decompress_with(archive, options)
        else {
            return;
        };
        let Error::ChecksumMismatch { recorded, computed, .. } = *cause else { return };
        let record = &mut archive[offset as usize..];
        let Some(at) = record.windows(4).position(|word| word == recorded.to_le_bytes()) else {
            return;
        };
        record[at..at + 4].copy_from_slice(&computed.to_le_bytes());
        mend_checks(archive);
    }
}

/// Takes any bytes as an archive with valid checks. If it decodes one way it must decode the same in
/// every way, and recovery must lose nothing. Returns whether it decoded.
pub fn any_archive(input: &[u8]) -> bool {
    let (mut archive, options) = (input.to_vec(), on(Kernel::best()));
    if ranz::decompress_with(&archive, &options).is_err() {
        mend_checks(&mut archive);
        mend_checksums(&mut archive, &options);
    }
    let read = |reader: &mut dyn Read| {
        let mut content = Vec::new();
        reader.read_to_end(&mut content).ok().map(|_| content)
    };
    let whole = decompress(&archive, &options).ok();
    assert!(read(&mut Decoder::with_options(&archive[..], &options)) == whole);
    let seeker = SeekDecoder::with_options(Cursor::new(&archive), &options);
    let sought = seeker.ok().and_then(|mut seeker| {
        // A read at the end first has to go back for its sources.
        let _ = seeker.seek(SeekFrom::End(-1)).and_then(|_| seeker.read(&mut [0]));
        seeker.rewind().ok().and_then(|()| read(&mut seeker))
    });
    let mut saved = Vec::new();
    let losses = ranz::recover(Cursor::new(&archive), &mut saved, &options.zero_fill(true));
    if let Some(whole) = &whole {
        assert!(sought.as_ref() == Some(whole));
        assert!(losses.unwrap().is_empty() && saved == *whole);
    }
    whole.is_some()
}

/// Changes the byte `at` some place in an archive of `content`. Whatever recovery, a seek or a skip then
/// gives must be right, and the losses must account for the rest.
fn any_damage(mut archive: Vec<u8>, content: &[u8], at: usize) {
    let (at, mut saved) = (at % archive.len(), Vec::new());
    archive[at] ^= 0x10;
    let options = Options::new().zero_fill(true);
    let Ok(losses) = ranz::recover(Cursor::new(&archive), &mut saved, &options) else { return };
    let mut expected = content.to_vec();
    for loss in &losses {
        let start = expected.len().min(loss.offset as usize);
        let end = expected.len().min(start + loss.size.unwrap_or(0) as usize);
        expected[start..end].fill(0);
    }
    let is_cut = losses.iter().any(|loss| loss.size.is_none());
    assert!(saved == expected || is_cut && expected.starts_with(&saved));
    for start in [7, 3, 5].map(|eighths| content.len() * eighths / 8) {
        let (mut sought, mut skipped, mut decoder) =
            (Vec::new(), Vec::new(), Decoder::new(&archive[..]));
        if let Ok(mut seeker) = SeekDecoder::new(Cursor::new(&archive)) {
            let _ = seeker
                .seek(SeekFrom::Start(start as u64))
                .and_then(|_| seeker.read_to_end(&mut sought));
        }
        let _ = decoder.skip(start as u64).and_then(|_| decoder.read_to_end(&mut skipped));
        assert!(content[start..].starts_with(&sought) && content[start..].starts_with(&skipped));
    }
}

/// Takes two bytes of length and then a sequel's body, and gives it twice to a linked block, the second
/// time with the tables that it left. Every way of decoding must agree. Returns how often it decoded.
pub fn any_sequel(input: &[u8]) -> usize {
    let Some((&length, body @ [_, ..])) = input.split_first_chunk() else { return 0 };
    let length = (usize::from(u16::from_le_bytes(length)) + 1).max(body.len() - 1);
    let options = on(Kernel::best()).level(1).unwrap().block_size(1 << 14).unwrap();
    let mut encoder = Encoder::with_options(Vec::new(), &options);
    let mut content: Vec<u8> = (0..10_000_u32).map(|at| (at * at / 7) as u8).collect();
    encoder.write_all(&content).and_then(|()| encoder.flush()).unwrap();
    let mut archive = encoder.into_inner();
    let with_sequel = |archive: &[u8], checksum: u32| {
        [archive, &varint(2 * body.len()), &varint(length), &checksum.to_le_bytes(), body].concat()
    };
    for round in 0..2 {
        // The first try tells the checksum that the content would need.
        let checksum = match decompress(&with_sequel(&archive, 0), &options) {
            Err(Error::Damaged { cause, .. }) => match *cause {
                Error::ChecksumMismatch { computed, .. } => computed,
                _ => return round,
            },
            _ => return round,
        };
        archive = with_sequel(&archive, checksum);
        // The checksum that failed may have been a proof's.
        if !matches!(ranz::decompress(&archive), Err(Error::Truncated { .. })) {
            return round;
        }
        let (before, mut saved) = (std::mem::take(&mut content), Vec::new());
        Decoder::new(&archive[..]).read_to_end(&mut content).unwrap_err();
        assert!(content.starts_with(&before) && content.len() == before.len() + length);
        ranz::recover(Cursor::new(&archive), &mut saved, &options).unwrap();
        assert!(saved == content);
    }
    2
}

/// Takes four bytes of options and then content, which is repeated with edits. It is written with
/// `long`, flushes or both, and must come back from the front and from anywhere, and never wrongly after damage.
pub fn any_history(input: &[u8]) {
    let Some((&[level, sizes, flushes, edits], seed)) = input.split_first_chunk() else { return };
    let mut content = seed.to_vec();
    for copy in 1..4 {
        for piece in seed.chunks(1 + usize::from(edits) * copy * copy) {
            content.extend(&piece[usize::from(piece[0] % 3).min(piece.len())..]);
            content.extend(piece.first().filter(|&byte| byte % 2 == 0));
        }
    }
    let options = |kernel| {
        let options = on(kernel).level(level % 9 + 1).unwrap().rsyncable(level >= 0x80);
        let options = options.block_size(300 << (sizes & 7)).unwrap();
        if sizes & 8 == 0 { options } else { options.long(1100 << (sizes >> 5)).unwrap() }
    };
    let write = |options: Options| {
        let mut encoder = Encoder::with_options(Vec::new(), &options);
        let (mut rest, mut step) = (&content[..], usize::from(flushes));
        while flushes > 0
            && let Some(piece) = rest.split_off(..step)
        {
            encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
            step = (step * 7 + 1) % (usize::from(flushes).pow(2) / 4 + 3);
            step += usize::from(step == 0);
        }
        encoder.write_all(rest).unwrap();
        encoder.finish().unwrap()
    };
    let archive = write(options(Kernel::PORTABLE));
    assert!(write(options(Kernel::best()).threads(3)) == archive);
    assert!(ranz::decompress(&archive).unwrap() == content);
    assert!(any_archive(&archive));
    any_damage(archive.clone(), &content, crc32fast::hash(input) as usize);
    let mut seeker = SeekDecoder::new(Cursor::new(&archive)).unwrap();
    for start in [5, 2, 7, 0, 6].map(|eighths| content.len() * eighths / 8) {
        let (mut part, expected) = (Vec::new(), &content[start..][..content.len() / 8]);
        seeker.seek(SeekFrom::Start(start as u64)).unwrap();
        seeker.by_ref().take(expected.len() as u64).read_to_end(&mut part).unwrap();
        assert!(part == expected);
    }
}

/// Takes three bytes of options and then content, which the third may stretch. Every kernel must
/// write the same archive, no larger than level 1's, and read the content back from it.
pub fn any_content(input: &[u8]) {
    let Some((&[level, normaliser, stretch], seed)) = input.split_first_chunk() else { return };
    // Long inputs reach the wide kernels and the planner's samples. Each copy differs a little.
    let copies =
        if stretch >= 0xFC { (70_000 << (stretch & 2)) / seed.len().max(1) + 1 } else { 1 };
    let copy = |number: usize| {
        seed.iter().map(move |byte| byte.wrapping_add((number * usize::from(stretch & 1)) as u8))
    };
    let content: Vec<u8> = (0..copies).flat_map(copy).collect();
    let normaliser = Normaliser::ALL[usize::from(normaliser) % Normaliser::ALL.len()];
    let options = |level, kernel| on(kernel).level(level).unwrap().normaliser(normaliser);

    let expected =
        ranz::compress_with(&content, &options(level % 9 + 1, Kernel::PORTABLE)).unwrap();
    assert!(
        expected.len() <= ranz::compress_with(&content, &options(1, Kernel::best())).unwrap().len()
    );
    for kernel in Kernel::available() {
        if kernel != Kernel::PORTABLE {
            // What an earlier block left in the buffers must not matter either.
            let (mut compressor, mut archive) =
                (Compressor::new(&options(level % 9 + 1, kernel)), Vec::new());
            compressor.compress(&input[input.len() / 2..], &mut archive).unwrap();
            compressor.compress(&content, &mut archive).unwrap();
            assert!(archive == expected, "{kernel}");
        }
        assert!(decompress(&expected, &on(kernel)).unwrap() == content, "{kernel}");
    }
}
