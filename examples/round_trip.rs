//! Compresses a file, checks that it comes back, and prints the sizes.
//!
//! `cargo run --release --example round_trip -- FILE`

use std::error::Error;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let content = match env::args_os().nth(1) {
        Some(path) => fs::read(path)?,
        None => b"With no file given, this line stands in for one.\n".repeat(1000),
    };
    for level in [1, ranz::Options::DEFAULT_LEVEL, 9] {
        let archive = ranz::compress_with(&content, &ranz::Options::new().level(level)?)?;
        assert!(ranz::decompress(&archive)? == content);
        println!("level {level}: {} -> {} bytes", content.len(), archive.len());
    }
    Ok(())
}
