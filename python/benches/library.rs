//! Calls the library alone, for `speed.py` to time.
//!
//! It takes a file and a level. Each line of its input names a call and a count, and is answered
//! once those calls are made. The coders are reused, and each result is a new vector.

use std::error::Error;
use std::hint::black_box;
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let [path, level] = &env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: library FILE LEVEL".into());
    };
    let options = ranz::Options::new().level(level.parse()?)?;
    let content = fs::read(path)?;
    let archive = ranz::compress_with(&content, &options)?;
    let mut compressor = ranz::Compressor::new(&options);
    let mut decompressor = ranz::Decompressor::default();
    let mut room = content.clone();
    for line in io::stdin().lines() {
        let line = line?;
        let (call, count) = line.split_once(' ').ok_or("expected a call and a count")?;
        for _ in 0..count.parse::<u32>()? {
            let mut out = Vec::new();
            match call {
                "compress" => compressor.compress(&content, &mut out)?,
                "decompress" => decompressor.decompress(&archive, &mut out)?,
                "decompress_into" => _ = decompressor.decompress_to_slice(&archive, &mut room)?,
                _ => return Err(format!("no call is named {call:?}").into()),
            }
            black_box((out, &room));
        }
        println!("done");
    }
    Ok(())
}
