//! The heuristics against the real FSE, and against their rules written as plain scans.

use std::cmp::Reverse;

use fastrand::Rng;
use ranz::normalise::Normaliser;

use crate::real_fse;

/// Up to 256 counts in a few tiers, which is what drives heuristics into their corners.
fn random_counts(rng: &mut Rng) -> Vec<u64> {
    let tiers = [(); 3].map(|()| rng.u64(..1 << 22) >> rng.u32(..23));
    let (jitter, length) = (rng.u32(..12), (rng.usize(..255) >> rng.u32(..4)) + 2);
    let mut counts: Vec<_> = (0..length)
        .map(|_| {
            let tier = tiers[rng.usize(..3).min(rng.usize(..3))];
            tier + rng.u64(..=tier >> jitter)
        })
        .collect();
    counts[0] += 1;
    counts[1] += 1;
    rng.shuffle(&mut counts);
    counts
}

#[test]
fn fse_agrees_with_zstd() {
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for _ in 0..200_000 {
        let (counts, bits) = (random_counts(&mut rng), rng.u32(5..=12));
        let narrow: Vec<_> = counts.iter().map(|&count| count as u32).collect();
        let mut real = vec![0; counts.len()];
        if real_fse::normalise(&narrow, narrow.iter().sum(), bits, &mut real) {
            let real: Vec<_> = real.iter().map(|&frequency| frequency as u32).collect();
            let table = Normaliser::Fse.normalise(&counts, 1 << bits).unwrap();
            assert_eq!(table, real, "{counts:?} to 2^{bits}");
            compared += 1;
        }
    }
    assert!(compared > 100_000, "zstd took only {compared} inputs");
}

fn giesen(counts: &[u64], total: u64, from_largest: bool) -> Vec<u64> {
    let edge = |end| counts[..end].iter().sum::<u64>() * total / counts.iter().sum::<u64>();
    let mut table: Vec<_> = (0..counts.len()).map(|s| edge(s + 1) - edge(s)).collect();
    for symbol in 0..counts.len() {
        if counts[symbol] > 0 && table[symbol] == 0 {
            let donors = (0..counts.len()).filter(|&s| table[s] > 1);
            let donor = donors.min_by_key(|&s| if from_largest { !table[s] } else { table[s] });
            table[donor.unwrap()] -= 1;
            table[symbol] = 1;
        }
    }
    table
}

/// Rounds each `count * total / sum` by `round`, then moves towards the total at the least cost.
fn round_and_repair(counts: &[u64], total: u64, round: fn(u128, u128) -> u128) -> Vec<u64> {
    let sum = counts.iter().sum::<u64>().into();
    let mut table: Vec<_> = counts.iter().map(|&c| round((c * total).into(), sum) as u64).collect();
    let gain = |s: usize, from: u64| (counts[s] as f64 * (from as f64).recip().ln_1p()).to_bits();
    while table.iter().sum::<u64>() > total {
        let donors = (0..counts.len()).filter(|&s| table[s] > 1);
        let donor = donors.min_by_key(|&s| (gain(s, table[s] - 1), Reverse(s))).unwrap();
        table[donor] -= 1;
    }
    while table.iter().sum::<u64>() < total {
        let takers = (0..counts.len()).filter(|&s| table[s] > 0);
        let taker = takers.max_by_key(|&s| (gain(s, table[s]), Reverse(s))).unwrap();
        table[taker] += 1;
    }
    table
}

fn at_geometric_mean(numerator: u128, denominator: u128) -> u128 {
    let floor = numerator / denominator;
    floor + u128::from(numerator.pow(2) > floor * (floor + 1) * denominator.pow(2))
}

#[test]
fn heaps_choose_as_plain_scans_do() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3_000 {
        let counts = random_counts(&mut rng);
        let total = counts.len() as u64 + (rng.u64(..8192) >> rng.u32(..10));
        for (normaliser, expected) in [
            (Normaliser::Giesen, giesen(&counts, total, false)),
            (Normaliser::GiesenLargest, giesen(&counts, total, true)),
            (Normaliser::Bloom, round_and_repair(&counts, total, at_geometric_mean)),
            (Normaliser::Perfect, round_and_repair(&counts, total, u128::div_ceil)),
        ] {
            let table = normaliser.normalise(&counts, total as u32).unwrap();
            let table: Vec<_> = table.into_iter().map(u64::from).collect();
            assert_eq!(table, expected, "{normaliser}: {counts:?} to {total}");
        }
    }
}
