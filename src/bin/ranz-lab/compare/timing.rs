//! How long each normaliser takes for a table.

use std::hint::black_box;
use std::time::Instant;

use ranz::TableUse;
use ranz::normalise::{Normaliser, Workspace};

use crate::stats::median;

const MOST_TABLES: usize = 256;
/// Few, since a branch predictor soon learns a short series of tables by heart.
const PASSES: usize = 5;

/// The counts and totals that a normaliser is timed on.
pub type Sample = Vec<([u64; 256], u32)>;

/// An even sample of `tables`, each at its own total unless one is given.
pub fn sample(tables: &[&TableUse], total: Option<u32>) -> Sample {
    let sample = tables.iter().step_by(tables.len().div_ceil(MOST_TABLES).max(1));
    sample.map(|table| (table.counts, total.unwrap_or(table.total))).collect()
}

/// Each normaliser's median nanoseconds for a table. They take turns, so that noise is shared.
pub fn time(workloads: &[(Normaliser, Sample)]) -> Vec<f64> {
    let (mut frequencies, mut workspace) = ([0; 256], Workspace::default());
    let mut times = vec![Vec::new(); workloads.len()];
    for _ in 0..PASSES {
        for ((normaliser, sample), times) in workloads.iter().zip(&mut times) {
            let start = Instant::now();
            for (counts, total) in sample {
                // A failure has already been reported in place of this time.
                let _ = normaliser.normalise_into(counts, *total, &mut frequencies, &mut workspace);
                black_box(&frequencies);
            }
            times.push(start.elapsed().as_nanos() as f64 / sample.len().max(1) as f64);
        }
    }
    times.iter().map(|times| median(times)).collect()
}
