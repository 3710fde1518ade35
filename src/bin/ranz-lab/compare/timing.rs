//! How long each normaliser takes for a table.

use std::hint::black_box;
use std::time::Instant;

use ranz::TableUse;
use ranz::normalise::{Normaliser, Workspace};

use crate::stats::median;

const MOST_TABLES: usize = 256;
/// Few, since a branch predictor soon learns a short series of tables by heart.
const PASSES: usize = 5;

/// A normaliser, and the counts and totals that it is timed on.
pub struct Workload {
    normaliser: Normaliser,
    sample: Vec<([u64; 256], u32)>,
}

impl Workload {
    /// An even sample of `tables`, each at its own total unless one is given.
    pub fn new(normaliser: Normaliser, tables: &[&TableUse], total: Option<u32>) -> Self {
        let sample = tables.iter().step_by(tables.len().div_ceil(MOST_TABLES).max(1));
        let sample = sample.map(|table| (table.counts, total.unwrap_or(table.total)));
        Self { normaliser, sample: sample.collect() }
    }

    fn pass(&self, workspace: &mut Workspace) -> f64 {
        let mut frequencies = [0; 256];
        let start = Instant::now();
        for (counts, total) in &self.sample {
            // A failure has already been reported in place of this time.
            let _ = self.normaliser.normalise_into(counts, *total, &mut frequencies, workspace);
            black_box(&frequencies);
        }
        start.elapsed().as_nanos() as f64 / self.sample.len().max(1) as f64
    }
}

/// Each workload's median nanoseconds for a table. They take turns, so that noise is shared.
pub fn time(workloads: &[Workload]) -> Vec<f64> {
    let mut workspace = Workspace::default();
    let mut times = vec![Vec::new(); workloads.len()];
    for _ in 0..PASSES {
        for (workload, times) in workloads.iter().zip(&mut times) {
            times.push(workload.pass(&mut workspace));
        }
    }
    times.iter().map(|times| median(times)).collect()
}
