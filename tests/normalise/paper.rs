//! Table 1 and Theorem 2 of Kamila Szewczyk's "Linear KL-Optimal Frequency Normalisation".
//!
//! The claims about the window are tested beside it, in `src/normalise/optimal/tests.rs`.

use ranz::normalise::{Normaliser, divergence, gap, normalise};

#[track_caller]
fn assert_row(normaliser: Normaliser, counts: &[u64], tables: [&[u32]; 2], expected_gap: &str) {
    let [table, optimum] = tables;
    let total = table.iter().sum();
    assert_eq!(normaliser.normalise(counts, total).unwrap(), table);
    assert_eq!(normalise(counts, total).unwrap(), optimum);
    assert_eq!(format!("{:.1e}", gap(counts, table).unwrap()), expected_gap);
}

#[test]
fn table_1() {
    for giesen in [Normaliser::Giesen, Normaliser::GiesenLargest] {
        assert_row(giesen, &[3, 2], [&[153, 103], &[154, 102]], "6.3e-6");
    }
    assert_row(Normaliser::Bloom, &[3046, 2582, 4294], [&[3, 2, 3], &[2, 2, 4]], "2.6e-5");
    assert_row(Normaliser::Fse, &[10, 3, 3], [&[4, 2, 2], &[5, 2, 1]], "9.5e-3");
    let tables: [&[u32]; 2] = [&[7, 2, 1, 1, 1, 1, 1, 1, 1], &[8, 1, 1, 1, 1, 1, 1, 1, 1]];
    assert_row(Normaliser::Perfect, &[22, 4, 4, 4, 4, 4, 4, 4, 4], tables, "3.1e-3");
}

/// The least divergence, as a share of the bound `ln(M / (M - r + 1))`.
fn share_of_bound(counts: &[u64], total: u32) -> f64 {
    let others = counts.len() as f64 - 1.0;
    let bound = (others / (f64::from(total) - others)).ln_1p();
    divergence(counts, &normalise(counts, total).unwrap()).unwrap() / bound
}

#[test]
fn theorem_2_is_never_exceeded() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let present = 2 + (rng.u32(..300) >> rng.u32(..8));
        let counts: Vec<_> =
            (0..present).map(|_| 1 + (rng.u64(..1 << 40) >> rng.u32(..40))).collect();
        let total = present + (rng.u32(..1 << 16) >> rng.u32(..17));
        assert!(share_of_bound(&counts, total) < 1.0, "{counts:?} to {total}");
    }
}

#[test]
fn theorem_2_is_approached_by_an_almost_hot_input() {
    let mut counts = [1; 256];
    let shares = [4, 6, 8, 10].map(|digits| {
        counts[0] = 10u64.pow(digits);
        format!("{:.6}", share_of_bound(&counts, 4096))
    });
    assert_eq!(shares, ["0.238103", "0.973974", "0.999557", "0.999994"]);
}
