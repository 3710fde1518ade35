//! Sources that lend their bytes.

use std::io::{self, ErrorKind, Read};

use ranz::{Compressor, Decompressor, Error, Source, Window};

use crate::common::{blocks_of, pack, places, text};

/// Lends windows that are copied when opened. The one at `faulty` fails or comes up short.
struct Lender<'a> {
    bytes: &'a [u8],
    lent: usize,
    faulty: Option<(usize, Fault)>,
}

#[derive(Clone, Copy)]
enum Fault {
    Fails,
    Short,
}

struct Deferred<'a>(&'a [u8], Option<Fault>);

impl<'a> Source for &mut Lender<'a> {
    type Window = Deferred<'a>;

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer)
    }

    fn lend_next(&mut self, len: usize) -> Option<Deferred<'a>> {
        let bytes = (len < self.bytes.len()).then(|| self.bytes.split_off(..len))??;
        self.lent += 1;
        let fault = self.faulty.filter(|&(number, _)| number == self.lent);
        Some(Deferred(bytes, fault.map(|(_, fault)| fault)))
    }
}

impl Window for Deferred<'_> {
    fn open<'a>(&'a self, room: &'a mut [u8]) -> io::Result<&'a [u8]> {
        room.copy_from_slice(self.0);
        match self.1 {
            None => Ok(room),
            Some(Fault::Short) => Ok(&room[1..]),
            Some(Fault::Fails) => Err(ErrorKind::TimedOut.into()),
        }
    }
}

#[test]
fn windows_change_nothing_and_their_faults_are_reported_in_order() {
    const BLOCK: usize = 100_000;
    let content = text(10 * BLOCK, 9);
    let archive = pack(&content, BLOCK);
    let sixth = places(&archive)[5].record.start;
    for threads in [1, 3] {
        let options = blocks_of(BLOCK).threads(threads);
        for fault in [None, Some(Fault::Fails), Some(Fault::Short)] {
            let lender = |bytes| Lender { bytes, lent: 0, faulty: fault.map(|fault| (6, fault)) };
            let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
            let (mut blocks, mut bodies) = (lender(&content), lender(&archive));
            let outcomes = [
                Compressor::new(&options).compress_stream(&mut blocks, &mut packed),
                Decompressor::new(&options).decompress_stream(&mut bodies, &mut unpacked),
            ];
            if fault.is_some() {
                assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::Read(_)))));
                assert!(packed == archive[..sixth] && unpacked == content[..5 * BLOCK]);
            } else {
                assert_eq!(outcomes[0].as_ref().unwrap(), outcomes[1].as_ref().unwrap());
                assert!(packed == archive && unpacked == content);
                assert_eq!((blocks.lent, bodies.lent), (9, 10));
            }
        }
    }
}
