//! Writes a file as a live log would be, and holds the size and the time against zstd's.
//!
//! `cargo run --release --example flush -- FILE [LEVEL]`

use std::error::Error;
use std::io::{self, Write};
use std::time::Instant;

/// Writes and flushes each piece. Returns the microseconds for one, in the first and the second half.
fn feed(encoder: &mut impl Write, pieces: &[Vec<u8>]) -> io::Result<[f64; 2]> {
    let mut time = |half: &[Vec<u8>]| {
        let start = Instant::now();
        for piece in half {
            encoder.write_all(piece)?;
            encoder.flush()?;
        }
        io::Result::Ok(start.elapsed().as_secs_f64() * 1e6 / half.len().max(1) as f64)
    };
    let (first, second) = pieces.split_at(pieces.len() / 2);
    Ok([time(first)?, time(second)?])
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let content = std::fs::read(args.next().ok_or("usage: flush FILE [LEVEL]")?)?;
    let level = args.next().map_or(Ok(ranz::Options::DEFAULT_LEVEL), |level| level.parse())?;
    let options = ranz::Options::new().level(level)?;
    let lines: Vec<_> = content.split_inclusive(|&byte| byte == b'\n').collect();

    println!("lines  flushes      ranz   µs early, late   zstd -3   µs early, late");
    for together in [1, 10, 100, 1000] {
        let pieces: Vec<_> = lines.chunks(together).map(<[_]>::concat).collect();
        print!("{together:5} {:8}", pieces.len());

        let mut ours = ranz::Encoder::with_options(Vec::new(), &options);
        let [early, late] = feed(&mut ours, &pieces)?;
        let archive = ours.finish()?;
        assert!(ranz::decompress(&archive)? == content);
        print!(" {:9} {early:8.1} {late:7.1}", archive.len());

        let mut theirs = zstd::Encoder::new(Vec::new(), 3)?;
        let [early, late] = feed(&mut theirs, &pieces)?;
        println!(" {:9} {early:8.1} {late:7.1}", theirs.finish()?.len());
    }
    Ok(())
}
