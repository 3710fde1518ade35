//! Writes a million records through an encoder, then reads three without decoding the rest.
//!
//! `cargo run --release --example seek`

use std::error::Error;
use std::io::{BufRead, Cursor, Seek, SeekFrom, Write};

use ranz::{Encoder, Options, SeekDecoder};

const RECORD_SIZE: u64 = 15;

fn main() -> Result<(), Box<dyn Error>> {
    // A seek decodes one block, so smaller blocks make it quicker.
    let mut encoder = Encoder::with_options(Vec::new(), &Options::new().block_size(64 << 10)?);
    for number in 0..1_000_000 {
        writeln!(encoder, "record {number:07}")?;
    }
    let archive = encoder.finish()?;

    let mut decoder = SeekDecoder::new(Cursor::new(archive))?;
    println!("{:?}", decoder.summary());
    for number in [999_999, 0, 123_456] {
        let mut line = String::new();
        decoder.seek(SeekFrom::Start(number * RECORD_SIZE))?;
        decoder.read_line(&mut line)?;
        print!("{line}");
    }
    Ok(())
}
