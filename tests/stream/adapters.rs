//! The `Read`, `Write` and `Seek` adapters and the pipeline, on awkward readers and writers.

use std::collections::HashSet;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::thread::{self, ThreadId};

use ranz::{Compressor, Decoder, Decompressor, Encoder, Error, Options, SeekDecoder};

use crate::common::{blocks_of, noise, pack, places, text};

/// Moves a few bytes at a time, and is often interrupted instead.
struct Fitful<T>(T, fastrand::Rng);

impl<T> Fitful<T> {
    fn new(inner: T) -> Self {
        Self(inner, fastrand::Rng::with_seed(1))
    }

    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        if self.1.bool() {
            Err(ErrorKind::Interrupted.into())
        } else {
            Ok(self.1.usize(1..20).min(len))
        }
    }
}

impl<T: Read> Read for Fitful<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.allowance(buffer.len()).and_then(|len| self.0.read(&mut buffer[..len]))
    }
}

impl<T: Write> Write for Fitful<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.allowance(bytes.len()).and_then(|len| self.0.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<T: Seek> Seek for Fitful<T> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

/// Calls a function before each read.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut() -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1().and_then(|()| self.0.read(buffer))
    }
}

fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn short_and_interrupted_reads_and_writes_change_nothing() {
    let (content, options) = (text(5000, 1), blocks_of(1000));
    let archive = pack(&content, 1000);
    let reader = |bytes: &[u8]| Fitful::new(Cursor::new(bytes.to_vec()));

    let mut encoder = Encoder::with_options(reader(b""), &options);
    encoder.write_all(&content).unwrap();
    assert_eq!(encoder.finish().unwrap().0.into_inner(), archive);
    let mut output = reader(b"");
    Compressor::new(&options).compress_stream(reader(&content), &mut output).unwrap();
    assert_eq!(output.0.into_inner(), archive);

    let encoder = ranz::read::Encoder::with_options(reader(&content), &options);
    assert_eq!(read_all(encoder).unwrap(), archive);

    let mut decoder = ranz::write::Decoder::new(reader(b""));
    decoder.write_all(&archive).unwrap();
    assert_eq!(decoder.finish().unwrap().0.into_inner(), content);
    assert_eq!(read_all(Decoder::new(reader(&archive))).unwrap(), content);
    assert_eq!(read_all(SeekDecoder::new(reader(&archive)).unwrap()).unwrap(), content);
    let mut output = reader(b"");
    Decompressor::default().decompress_stream(reader(&archive), &mut output).unwrap();
    assert_eq!(output.0.into_inner(), content);
}

#[test]
fn empty_buffers_do_nothing() {
    let content = text(256, 2);
    let mut encoder = Encoder::with_options(Vec::new(), &blocks_of(256));
    encoder.flush().and_then(|()| encoder.write_all(&content)).unwrap();
    assert_eq!(encoder.write(&[]).unwrap(), 0);
    let archive = encoder.finish().unwrap();
    assert_eq!(archive, pack(&content, 256));

    let mut decoder = Decoder::new(&archive[..]);
    assert_eq!(decoder.read(&mut []).unwrap(), 0);
    assert_eq!(read_all(decoder).unwrap(), content);
}

#[test]
fn flush_makes_all_so_far_decodable_but_never_complete() {
    let content = text(3000, 4);
    let mut encoder = Encoder::with_options(Vec::new(), &blocks_of(1000));
    for (start, end) in [(0, 1), (1, 1001), (1001, 1001), (1001, 3000)] {
        encoder.write_all(&content[start..end]).and_then(|()| encoder.flush()).unwrap();
        let mut decoder = Decoder::new(&encoder.get_ref()[..]);
        assert_eq!(read_all(decoder.by_ref().take(end as u64)).unwrap(), content[..end]);
        assert_eq!(read_all(decoder).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    }
    let archive = encoder.finish().unwrap();
    assert_eq!(read_all(SeekDecoder::new(Cursor::new(archive)).unwrap()).unwrap(), content);
}

#[test]
fn a_dropped_encoder_leaves_a_truncated_archive() {
    for len in [0, 10, 256, 257, 512, 1000] {
        let mut archive = Vec::new();
        Encoder::with_options(&mut archive, &blocks_of(256)).write_all(&text(len, 5)).unwrap();
        assert!(matches!(ranz::decompress(&archive), Err(Error::Truncated { .. })));
    }
}

#[test]
fn finish_reports_a_full_output() {
    let mut room = [0; 10];
    let mut encoder = Encoder::new(&mut room[..]);
    encoder.write_all(b"more than fits").unwrap();
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_single_frame_leaves_exactly_what_follows() {
    for len in [0, 1, 256, 257, 2000] {
        let content = text(len, 6);
        let rest = pack(b"next", 256);
        let joined = [pack(&content, 256), rest.clone()].concat();
        let mut decoder = Decoder::new(&joined[..]).single_frame();
        assert_eq!(read_all(&mut decoder).unwrap(), content);
        assert_eq!(decoder.into_inner(), rest);
    }
}

#[test]
fn a_decoder_that_failed_never_reports_the_end() {
    // Only the body is damaged, so a decoder that went on would find a clean end.
    let mut archive = pack(&noise(100, 7), 256);
    *archive.last_mut().unwrap() ^= 0x55;
    let mut decoder = Decoder::new(&archive[..]);
    for _ in 0..3 {
        assert_eq!(decoder.read(&mut [0; 200]).unwrap_err().kind(), ErrorKind::InvalidData);
        assert!(decoder.get_ref().is_empty());
    }
}

#[test]
fn seeks_and_skips_agree_with_the_content_across_frames() {
    let mut rng = fastrand::Rng::with_seed(8);
    for lengths in [&[3000][..], &[0], &[100], &[700, 0, 900], &[700, 10], &[10, 700, 5, 600, 900]]
    {
        let parts: Vec<_> = lengths.iter().map(|&len| text(len, rng.u64(..))).collect();
        let archive: Vec<u8> = parts.iter().flat_map(|part| pack(part, 256)).collect();
        let content = parts.concat();

        let mut embedded = Cursor::new([b"prefix", &archive[..]].concat());
        embedded.set_position(6);
        let mut seeker = SeekDecoder::new(embedded).unwrap();
        let summary = Decompressor::default().decompress_stream(&archive[..], io::sink());
        assert_eq!(seeker.summary(), summary.unwrap());
        for _ in 0..100 {
            let (start, len) = (rng.usize(..content.len() + 10), rng.usize(..600));
            let expected: Vec<_> = content.iter().copied().skip(start).take(len).collect();
            let target = match rng.u8(..3) {
                0 => SeekFrom::Start(start as u64),
                1 => SeekFrom::End(start as i64 - content.len() as i64),
                _ => SeekFrom::Current(start as i64 - seeker.stream_position().unwrap() as i64),
            };
            assert_eq!(seeker.seek(target).unwrap(), start as u64);
            assert_eq!(read_all(seeker.by_ref().take(len as u64)).unwrap(), expected);

            let mut skipper = Decoder::new(&archive[..]);
            assert_eq!(skipper.skip(start as u64).unwrap(), start.min(content.len()) as u64);
            assert_eq!(read_all(skipper.take(len as u64)).unwrap(), expected);
        }
        assert!(seeker.seek(SeekFrom::End(-1 - content.len() as i64)).is_err());
    }
}

#[test]
fn seeking_touches_only_the_blocks_that_are_read() {
    let content = text(1024, 9);
    let mut archive = pack(&content, 256);
    let places = places(&archive);
    for block in [0, 1, 3] {
        archive[places[block].record.clone()].fill(0);
    }
    let mut decoder = SeekDecoder::new(Cursor::new(archive)).unwrap();
    assert!(decoder.read(&mut [0]).is_err());
    decoder.seek(SeekFrom::Start(512)).unwrap();
    assert_eq!(read_all(decoder.by_ref().take(256)).unwrap(), content[512..768]);
    assert!(decoder.read(&mut [0]).is_err());
}

#[test]
fn a_small_input_stays_on_the_callers_thread() {
    let mut readers = HashSet::<ThreadId>::new();
    let content = text(100_000, 10);
    let input = Watched(&content[..], || {
        readers.insert(thread::current().id());
        // Gives any other thread the time to start.
        thread::sleep(std::time::Duration::from_micros(100));
        Ok(())
    });
    Compressor::new(&blocks_of(1024).threads(8)).compress_stream(input, io::sink()).unwrap();
    assert_eq!(readers, HashSet::from([thread::current().id()]));
}

#[test]
fn the_first_fault_is_reported_after_all_blocks_before_it() {
    let content = text(64 << 14, 11);
    let mut archive = pack(&content, 1 << 14);
    let places = places(&archive);
    archive[places[40].record.start + 100] ^= 0xff;
    archive[places[41].record.start] ^= 0xff;
    for threads in [1, 2, 7] {
        let mut output = Vec::new();
        let mut decompressor = Decompressor::new(&Options::new().threads(threads));
        let error = decompressor.decompress_stream(&archive[..], &mut output).unwrap_err();
        let expected = places[40].record.start as u64;
        assert!(matches!(error, Error::Damaged { offset, .. } if offset == expected), "{error}");
        assert!(output == content[..40 << 14]);
    }
}

#[test]
fn failures_and_panics_on_either_side_stop_every_thread() {
    let options = blocks_of(1 << 14).threads(4);
    let endless = |mut fault: Box<dyn FnMut() -> io::Result<()> + Send>| {
        let mut reads = 0..60;
        Watched(io::repeat(1), move || if reads.next().is_some() { Ok(()) } else { fault() })
    };
    let mut compressor = Compressor::new(&options);

    let input = endless(Box::new(|| Err(ErrorKind::BrokenPipe.into())));
    assert!(matches!(compressor.compress_stream(input, io::sink()), Err(Error::Read(_))));
    let outcome = compressor.compress_stream(io::repeat(1), &mut [0; 2000][..]);
    assert!(matches!(outcome, Err(Error::Write(_))));
    assert_eq!(compressor.compress_stream(&b"reused"[..], io::sink()).unwrap().blocks, 1);

    let input = endless(Box::new(|| panic!("the reader's own panic")));
    assert!(thread::spawn(move || compressor.compress_stream(input, io::sink())).join().is_err());
}
