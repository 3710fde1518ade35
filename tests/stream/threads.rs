//! The pipeline, with its race forced: one block is held until another thread has overtaken it.

use std::io::{self, ErrorKind, Read};
use std::sync::{Condvar, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use ranz::{Compressor, Decompressor, Error, Source, Summary, Window};

use crate::common::{blocks_of, pack, places, text};

/// Long enough to earn a thread.
const BLOCK: usize = 200_000;
const HELD: usize = 3;
/// Only a test that has failed waits this long.
const DEADLINE: Duration = Duration::from_secs(60);

/// What happens as a block is opened.
type Event = fn(usize) -> io::Result<()>;

struct Race {
    is_overtaken: Mutex<bool>,
    changed: Condvar,
    event: Event,
}

struct Lender<'a>(&'a [u8], usize, &'a Race);

impl Source for Lender<'_> {
    type Window = Self;

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    fn lend_next(&mut self, len: usize) -> Option<Self> {
        let bytes = (len < self.0.len()).then(|| self.0.split_off(..len))??;
        self.1 += 1;
        Some(Self(bytes, self.1 - 1, self.2))
    }
}

impl Window for Lender<'_> {
    fn open<'a>(&'a self, _: &'a mut [u8]) -> io::Result<&'a [u8]> {
        let Self(bytes, number, race) = *self;
        let mut is_overtaken = race.is_overtaken.lock().unwrap();
        // Of two threads, the other opens this block only once it has handed in the one before.
        *is_overtaken |= number == HELD + 2;
        race.changed.notify_all();
        let waits = |is_overtaken: &mut bool| number == HELD && !*is_overtaken;
        let wait = race.changed.wait_timeout_while(is_overtaken, DEADLINE, waits).unwrap().1;
        assert!(!wait.timed_out(), "no second thread came");
        (race.event)(number).map(|()| bytes)
    }
}

fn content() -> Vec<u8> {
    text(10 * BLOCK, 1)
}

/// The outcome and the output, on two threads.
fn run(decodes: bool, event: Event) -> (ranz::Result<Summary>, Vec<u8>) {
    let race = Race { is_overtaken: Mutex::new(false), changed: Condvar::new(), event };
    let (options, mut output) = (blocks_of(BLOCK).threads(2), Vec::new());
    let outcome = if decodes {
        let archive = pack(&content(), BLOCK);
        Decompressor::new(&options).decompress_stream(Lender(&archive, 0, &race), &mut output)
    } else {
        Compressor::new(&options).compress_stream(Lender(&content(), 0, &race), &mut output)
    };
    assert!(race.is_overtaken.into_inner().unwrap());
    (outcome, output)
}

#[test]
fn blocks_that_finish_out_of_turn_are_written_in_order() {
    for (decodes, expected) in [(false, pack(&content(), BLOCK)), (true, content())] {
        let (outcome, output) = run(decodes, |_| Ok(()));
        assert!(outcome.unwrap().blocks == 10 && output == expected);
    }
}

#[test]
fn the_first_fault_in_order_wins_over_the_first_in_time() {
    let archive = pack(&content(), BLOCK);
    let content = content();
    let before = [&archive[..places(&archive)[HELD].record.start], &content[..HELD * BLOCK]];
    for decodes in [false, true] {
        let (outcome, output) = run(decodes, |number| match number {
            ..HELD => Ok(()),
            HELD => Err(ErrorKind::NotFound.into()),
            _ => Err(ErrorKind::BrokenPipe.into()),
        });
        assert!(matches!(outcome, Err(Error::Read(error)) if error.kind() == ErrorKind::NotFound));
        assert!(output == before[usize::from(decodes)]);
    }
}

#[test]
fn a_panic_frees_the_thread_that_waits_for_its_block() {
    static PANICKED: Mutex<bool> = Mutex::new(false);
    let event: Event = |number| {
        *PANICKED.lock().unwrap() |= number == HELD;
        assert_ne!(number, HELD, "the window's own panic");
        Ok(())
    };
    let (sender, outcome) = mpsc::channel();
    thread::spawn(move || sender.send(thread::spawn(move || run(false, event)).join().is_err()));
    assert_eq!(outcome.recv_timeout(DEADLINE), Ok(true));
    assert!(*PANICKED.lock().unwrap());
}
