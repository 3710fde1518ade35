//! Readers and writers that fail at every byte: the adapters lose nothing, and hide nothing.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use ranz::{Decoder, Encoder, Options, SeekDecoder, read, write};

use crate::common::{blocks_of, pack, text};

const PAUSES: [ErrorKind; 2] = [ErrorKind::WouldBlock, ErrorKind::TimedOut];

/// Fails twice on reaching byte `at`, and on every other flush.
struct Stalling {
    bytes: Cursor<Vec<u8>>,
    at: usize,
    kind: ErrorKind,
    stalls: usize,
    flushes: usize,
}

impl Stalling {
    fn new(bytes: &[u8], at: usize, kind: ErrorKind) -> Self {
        Self { bytes: Cursor::new(bytes.to_vec()), at, kind, stalls: 0, flushes: 0 }
    }

    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        match self.at.checked_sub(self.bytes.position() as usize) {
            Some(0) if self.stalls < 2 => {
                self.stalls += 1;
                Err(self.kind.into())
            }
            Some(room @ 1..) => Ok(room.min(len)),
            _ => Ok(len),
        }
    }
}

impl Read for Stalling {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.allowance(buffer.len()).and_then(|len| self.bytes.read(&mut buffer[..len]))
    }
}

impl Write for Stalling {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.allowance(bytes.len()).and_then(|len| self.bytes.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flushes += 1;
        if self.flushes % 2 == 1 { Err(self.kind.into()) } else { Ok(()) }
    }
}

impl Seek for Stalling {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(target)
    }
}

/// Calls again after an error of this kind: at most for two stalls and a flush.
#[track_caller]
fn persist<T>(kind: ErrorKind, mut call: impl FnMut() -> io::Result<T>) -> T {
    for _ in 0..3 {
        match call() {
            Ok(value) => return value,
            Err(error) => assert_eq!(error.kind(), kind, "{error}"),
        }
    }
    call().unwrap()
}

fn read_on(reader: &mut impl Read, kind: ErrorKind) -> Vec<u8> {
    let mut bytes = Vec::new();
    persist(kind, || reader.read_to_end(&mut bytes));
    bytes
}

fn write_on(writer: &mut impl Write, mut bytes: &[u8], kind: ErrorKind) {
    while !bytes.is_empty() {
        bytes = &bytes[persist(kind, || writer.write(bytes))..];
    }
}

/// Frames of several blocks, of none and of one, and their content.
fn frames() -> (Vec<u8>, Vec<u8>) {
    let parts = [text(900, 1), vec![], text(100, 2), text(300, 3)];
    (parts.iter().flat_map(|part| pack(part, 256)).collect(), parts.concat())
}

fn ways_to_encode() -> [Options; 3] {
    [blocks_of(256), blocks_of(256).threads(3), blocks_of(256).rsyncable(true)]
}

#[test]
fn a_decoder_carries_on_after_a_pause_at_any_byte() {
    let (archive, content) = frames();
    for (kind, threads) in PAUSES.into_iter().zip([1, 4]) {
        let options = Options::new().threads(threads);
        for at in 0..=archive.len() {
            let mut decoder = Decoder::with_options(Stalling::new(&archive, at, kind), &options);
            assert!(read_on(&mut decoder, kind) == content, "at {at}");
            let summary = decoder.summary();
            assert_eq!((summary.archive_size, summary.frames), (archive.len() as u64, 4));
            assert_eq!(decoder.into_inner().stalls, 2);
        }
    }
}

#[test]
fn a_skip_carries_on_after_a_pause_at_any_byte() {
    let ((archive, content), kind) = (frames(), ErrorKind::WouldBlock);
    for at in 0..=archive.len() {
        let mut decoder = Decoder::new(Stalling::new(&archive, at, kind));
        assert_eq!(persist(kind, || decoder.skip(600)), 600);
        assert_eq!(persist(kind, || decoder.skip(500)), 500);
        let mut byte = [0];
        assert_eq!((persist(kind, || decoder.read(&mut byte)), byte[0]), (1, content[1100]));
        assert_eq!(persist(kind, || decoder.skip(u64::MAX)), 199);
        assert_eq!(decoder.into_inner().stalls, 2);
    }
}

#[test]
fn a_seek_decoder_carries_on_after_a_pause() {
    let (content, kind) = (text(900, 1), ErrorKind::TimedOut);
    let mut decoder = SeekDecoder::new(Stalling::new(&pack(&content, 256), 200, kind)).unwrap();
    assert_eq!(read_on(&mut decoder, kind), content);
    assert_eq!(decoder.into_inner().stalls, 2);
}

#[test]
fn a_reading_encoder_carries_on_after_a_pause_at_any_byte() {
    let content = text(1536, 4);
    for options in ways_to_encode() {
        let archive = ranz::compress_with(&content, &options).unwrap();
        for (at, kind) in (0..=content.len()).zip(PAUSES.into_iter().cycle()) {
            let input = Stalling::new(&content, at, kind);
            let mut encoder = read::Encoder::with_options(input, &options);
            assert!(read_on(&mut encoder, kind) == archive, "at {at}");
            assert_eq!(encoder.into_inner().stalls, 2);
        }
    }
}

/// A connection that is reset reads as ended from then on.
#[test]
fn no_end_is_trusted_after_any_other_failure_to_read() {
    let (archive, kind) = (pack(b"first frame", 256), ErrorKind::ConnectionReset);
    let input = || Stalling::new(&archive, archive.len(), kind);
    let readers: [&mut dyn Read; 2] =
        [&mut Decoder::new(input()), &mut read::Encoder::new(input())];
    for reader in readers {
        for _ in 0..5 {
            assert_eq!(reader.read_to_end(&mut Vec::new()).unwrap_err().kind(), kind);
        }
    }
}

#[test]
fn an_encoder_carries_on_after_its_writer_fails_at_any_byte() {
    let content = text(1700, 5);
    let kinds = [ErrorKind::WouldBlock, ErrorKind::StorageFull].into_iter().cycle();
    for options in ways_to_encode() {
        for flushes in [false, true] {
            let encode = |at, kind| {
                let mut encoder = Encoder::with_options(Stalling::new(b"", at, kind), &options);
                for piece in content.chunks(1000) {
                    write_on(&mut encoder, piece, kind);
                    if flushes {
                        persist(kind, || encoder.flush());
                    }
                }
                persist(kind, || encoder.try_finish());
                assert_eq!(encoder.write(b"late").unwrap_err().kind(), ErrorKind::InvalidInput);
                // One more flush would fail.
                let output = encoder.finish().unwrap();
                assert_eq!(output.flushes, if flushes { 6 } else { 2 });
                (output.bytes.into_inner(), output.stalls)
            };
            let (archive, _) = encode(usize::MAX, ErrorKind::Other);
            assert_eq!(ranz::decompress(&archive).unwrap(), content);
            for (at, kind) in (0..archive.len()).zip(kinds.clone()) {
                assert!(encode(at, kind) == (archive.clone(), 2), "at {at}");
            }
        }
    }
}

#[test]
fn a_writing_decoder_carries_on_after_its_writer_fails_at_any_byte() {
    let (archive, content) = frames();
    for kind in [ErrorKind::WouldBlock, ErrorKind::StorageFull] {
        for at in 0..content.len() {
            let mut decoder = write::Decoder::new(Stalling::new(b"", at, kind));
            archive.chunks(1 + at).for_each(|piece| write_on(&mut decoder, piece, kind));
            persist(kind, || decoder.try_finish());
            assert_eq!(decoder.write(b"late").unwrap_err().kind(), ErrorKind::InvalidInput);
            let output = decoder.finish().unwrap();
            assert!(*output.bytes.get_ref() == content, "at {at}");
            assert_eq!((output.stalls, output.flushes), (2, 2));
        }
    }
}

#[test]
fn a_writing_decoder_reports_a_failure_that_its_write_could_not() {
    let output = Stalling { stalls: 1, ..Stalling::new(b"", 2, ErrorKind::StorageFull) };
    let mut decoder = write::Decoder::new(output);
    decoder.write_all(&pack(b"content", 256)).unwrap();
    assert_eq!(decoder.write(b"").unwrap_err().kind(), ErrorKind::StorageFull);
    assert_eq!(decoder.into_inner().bytes.into_inner(), b"co");
}

#[test]
fn threads_that_have_run_lose_nothing_to_a_pause() {
    // Long enough for each batch to start its threads.
    let (content, options) = (text(2_000_000, 6), blocks_of(1 << 17).threads(4));
    let (archive, kind) = (pack(&content, 1 << 17), ErrorKind::WouldBlock);
    for at in [1, 100_000, archive.len() - 1] {
        let mut encoder = Encoder::with_options(Stalling::new(b"", at, kind), &options);
        write_on(&mut encoder, &content, kind);
        persist(kind, || encoder.try_finish());
        assert!(*encoder.get_ref().bytes.get_ref() == archive && encoder.get_ref().stalls == 2);

        let mut encoder = read::Encoder::with_options(Stalling::new(&content, at, kind), &options);
        assert!(read_on(&mut encoder, kind) == archive && encoder.get_ref().stalls == 2);
        let mut decoder = Decoder::with_options(Stalling::new(&archive, at, kind), &options);
        assert!(read_on(&mut decoder, kind) == content && decoder.get_ref().stalls == 2);
    }
}
