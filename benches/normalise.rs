//! Time per table on real byte histograms, and time per symbol as the alphabet grows.

#[path = "../tests/vectors/real_fse.rs"]
mod real_fse;
#[path = "../tests/vectors/mod.rs"]
#[allow(dead_code)]
mod vectors;

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use ranz::normalise::{Normaliser, Workspace};

const TOTAL_BITS: u32 = 12;

fn real_histograms() -> Vec<Vec<u64>> {
    let vectors = vectors::read(vectors::OPTIMAL, "frequencies").into_iter();
    let real = vectors.filter(|vector| vector.name.contains('/'));
    real.map(|vector| vector.counts.into_iter().chain([0; 256]).take(256).collect()).collect()
}

/// An element is a table. zstd's own code runs too, to show that `fse` is a fair copy of it.
fn time_tables(criterion: &mut Criterion, name: &str, histograms: &[Vec<u64>]) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(histograms.len() as u64));
    let (mut table, mut workspace) = ([0; 256], Workspace::default());
    for &normaliser in Normaliser::ALL {
        group.bench_function(normaliser.name(), |bencher| {
            bencher.iter(|| {
                for counts in black_box(histograms) {
                    let (total, table) = (black_box(1 << TOTAL_BITS), black_box(&mut table));
                    normaliser.normalise_into(counts, total, table, &mut workspace).unwrap();
                }
            });
        });
    }

    let narrow = |counts: &Vec<u64>| counts.iter().map(|&count| count as u32).collect();
    let histograms: Vec<Vec<u32>> = histograms.iter().map(narrow).collect();
    let mut table = [0; 256];
    group.bench_function("zstd-c", |bencher| {
        bencher.iter(|| {
            for counts in black_box(&histograms) {
                assert!(real_fse::normalise(counts, counts.iter().sum(), TOTAL_BITS, &mut table));
            }
        });
    });
}

fn per_table(criterion: &mut Criterion) {
    let mut histograms = real_histograms();
    time_tables(criterion, "real", &histograms);
    histograms.retain(|counts| !counts.contains(&0));
    time_tables(criterion, "all-present", &histograms);
}

/// An element is a symbol. Counts of 20 bits take the bracket, and counts of 64 the whole window.
fn per_symbol(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("per-symbol");
    group.sample_size(20);
    for bits in [20, 64] {
        for alphabet in [256, 4096, 65_536, 1 << 20] {
            // The same million counts at every size, so that no size fits the branch predictor.
            let mut rng = fastrand::Rng::with_seed(1);
            let counts: Vec<u64> =
                (0..1 << 20).map(|_| (rng.u64(..) >> (64 - bits + rng.u32(..8))).max(1)).collect();
            let (mut table, mut workspace) = (vec![0; alphabet], Workspace::default());
            let total = 16 * alphabet as u32;
            group.throughput(Throughput::Elements(counts.len() as u64));
            group.bench_function(BenchmarkId::new(format!("{bits}-bit"), alphabet), |bencher| {
                bencher.iter(|| {
                    for counts in black_box(&counts).chunks(alphabet) {
                        let (optimal, table) = (Normaliser::Optimal, black_box(&mut table));
                        optimal.normalise_into(counts, total, table, &mut workspace).unwrap();
                    }
                });
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = per_table, per_symbol
}
criterion_main!(benches);
