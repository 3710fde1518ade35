//! The normaliser used alone: what each normaliser's table costs on a file's bytes.
//!
//! Run it with `cargo run --example normalise -- FILE`. With no file it reads its own source.

use std::error::Error;
use std::f64::consts::LN_2;

use ranz::normalise::{Normaliser, divergence, gap};

const TOTAL: u32 = 4096;

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = match std::env::args_os().nth(1) {
        Some(path) => std::fs::read(path)?,
        None => include_bytes!("normalise.rs").to_vec(),
    };
    let mut counts = [0; 256];
    for &byte in &bytes {
        counts[usize::from(byte)] += 1;
    }

    let in_bits = |nats_per_symbol: f64| nats_per_symbol * bytes.len() as f64 / LN_2;
    println!("{:14}  {:>18}  {:>18}", "normaliser", "bits above entropy", "bits above optimum");
    for normaliser in Normaliser::ALL {
        let table = normaliser.normalise(&counts, TOTAL)?;
        let (loss, avoidable) = (divergence(&counts, &table)?, gap(&counts, &table)?);
        println!("{normaliser:14}  {:18.3}  {:18.3}", in_bits(loss), in_bits(avoidable));
    }
    Ok(())
}
