//! What an error tells a program.

use std::error::Error as _;
use std::io::{self, Write};

use ranz::{Compressor, Error, ErrorKind, Kernel, Normaliser, Options};

use crate::common::{pack, places, reorder, text};

#[test]
fn each_fault_has_its_kind() {
    let archive = pack(&text(600, 1), 256);
    let first = &places(&archive)[0].record;
    let method = first.start + ranz::inspect(&archive, &Options::new()).unwrap()[0].header_size;
    let with = |at: usize, byte: u8| [&archive[..at], &[byte], &archive[at + 1..]].concat();
    for (bytes, kind) in [
        (b"plain text".to_vec(), ErrorKind::NotAnArchive),
        (archive[..100].to_vec(), ErrorKind::Truncated),
        (with(first.start, 0), ErrorKind::Damaged),
        (with(first.end - 20, !archive[first.end - 20]), ErrorKind::Damaged),
        (reorder(&archive, &[1, 0, 2]), ErrorKind::Damaged),
        ([&archive[..], b"rubbish"].concat(), ErrorKind::Damaged),
        (with(4, 200), ErrorKind::Unsupported),
        (with(method, 255), ErrorKind::Unsupported),
    ] {
        let error = ranz::decompress(&bytes).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
    }
    let limited = ranz::decompress_with(&archive, &Options::new().max_output(599));
    assert_eq!(limited.unwrap_err().kind(), ErrorKind::OutputTooLarge);
    for error in [
        Options::new().level(0).unwrap_err(),
        "mmx".parse::<Kernel>().unwrap_err(),
        Normaliser::Optimal.normalise(&[0], 16).unwrap_err(),
    ] {
        assert!(error.kind() == ErrorKind::InvalidInput && error.source().is_none(), "{error}");
    }
}

#[test]
fn the_source_is_the_io_error_or_the_cause_of_the_damage() {
    let error = Compressor::default().compress_stream(&b"abc"[..], &mut [0; 4][..]).unwrap_err();
    let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!((error.kind(), source.kind()), (ErrorKind::Io, io::ErrorKind::WriteZero));

    let error = ranz::decompress(&reorder(&pack(&text(600, 1), 256), &[1])).unwrap_err();
    assert!(matches!(error.source().unwrap().downcast_ref(), Some(Error::OutOfSequence { .. })));
}

#[test]
fn a_writing_decoder_fails_at_the_fault_and_from_then_on() {
    let content = text(600, 1);
    let archive = reorder(&pack(&content, 256), &[0, 2]);
    let mut decoder = ranz::write::Decoder::new(Vec::new());
    let error = decoder.write_all(&archive).unwrap_err().downcast::<Error>().unwrap();
    assert_eq!(error.kind(), ErrorKind::Damaged);
    for outcome in [decoder.write_all(b"more"), decoder.flush(), decoder.try_finish()] {
        assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::InvalidData);
    }
    assert_eq!(decoder.into_inner(), content[..256]);
}
