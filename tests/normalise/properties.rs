//! What must hold on any input: validity for every normaliser, and optimality for `optimal`.

use std::cmp::Ordering;

use fastrand::Rng;
use num_bigint::BigUint;
use ranz::Error;
use ranz::normalise::{Normaliser, divergence, gap, improving_move, normalise};

/// Counts of up to `bits` bits, at least one of them present: flat, skewed, tied or sparse.
fn random_counts(rng: &mut Rng, length: usize, bits: u32) -> Vec<u64> {
    let top = u64::MAX >> (64 - rng.u32(1..=bits));
    let (shape, absent) = (rng.u8(..5), [0.0, 0.3, 0.9][rng.usize(..3)]);
    let mut counts: Vec<u64> = (0..length)
        .map(|_| match shape {
            _ if rng.f64() < absent => 0,
            0 => rng.u64(..=top),
            1 => rng.u64(..=top) >> rng.u32(..=top.ilog2()),
            2 => top - rng.u64(..=top.min(3)),
            3 => [1, top / 3, top][rng.usize(..3)],
            _ => rng.u64(..=top.min(2)),
        })
        .collect();
    counts[rng.usize(..length)] = top;
    counts
}

fn present(counts: &[u64]) -> u32 {
    counts.iter().filter(|&&count| count > 0).count() as u32
}

fn random_input(rng: &mut Rng) -> (Vec<u64>, u32) {
    let (length, bits) = (rng.usize(1..=300) >> rng.u32(..5), [12, 32, 64][rng.usize(..3)]);
    let counts = random_counts(rng, length.max(1), bits);
    let total = match rng.u8(..5) {
        0 => present(&counts) + rng.u32(..4),
        1 => present(&counts).next_power_of_two() << rng.u32(..5),
        2 => 1 << rng.u32(9..32),
        3 => u32::MAX - rng.u32(..3),
        _ => (rng.u32(..) >> rng.u32(..28)).max(present(&counts)),
    };
    (counts, total)
}

#[track_caller]
fn assert_valid(normaliser: Normaliser, counts: &[u64], total: u32, table: &[u32]) {
    let sum: u64 = table.iter().map(|&frequency| u64::from(frequency)).sum();
    let same_support = counts.iter().map(|&c| c > 0).eq(table.iter().map(|&f| f > 0));
    assert!(
        sum == u64::from(total) && same_support,
        "{normaliser}: {counts:?} to {total}: {table:?}"
    );
}

/// The table with the greatest product of `frequency^count`; of several, the greatest in order.
fn search(counts: &[u64], total: u32) -> Option<(BigUint, Vec<u32>)> {
    let Some((&count, rest)) = counts.split_first() else {
        return (total == 0).then(|| (1u8.into(), Vec::new()));
    };
    let choices = if count == 0 { 0..=0 } else { 1..=total };
    let best_with = |frequency: u32| {
        let (product, mut table) = search(rest, total - frequency)?;
        table.insert(0, frequency);
        Some((product * BigUint::from(frequency).pow(count as u32), table))
    };
    choices.filter_map(best_with).max()
}

#[test]
fn optimal_agrees_with_exhaustive_search() {
    let values = [0, 1, 2, 3, 5, 8, 22];
    for code in 1..values.len().pow(4) {
        let counts = [0, 1, 2, 3].map(|i| values[code / values.len().pow(i) % values.len()]);
        for total in 0..=11 {
            let expected = search(&counts, total).map(|(_, table)| table);
            assert_eq!(normalise(&counts, total).ok(), expected, "{counts:?} to {total}");
        }
    }
}

#[test]
fn optimal_meets_the_exchange_condition() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..30_000 {
        let (counts, total) = random_input(&mut rng);
        let table = normalise(&counts, total).unwrap();
        assert_valid(Normaliser::Optimal, &counts, total, &table);
        assert_eq!(improving_move(&counts, &table).unwrap(), None, "{counts:?} to {total}");

        // The same again with the platform's logarithm, which shares nothing with the crate's.
        let rows = || counts.iter().zip(&table).map(|(&c, &f)| (c as f64, f64::from(f)));
        let gain = |count: f64, frequency: f64| count * frequency.recip().ln_1p();
        let best_gain = rows().filter(|r| r.0 > 0.0).map(|(c, f)| gain(c, f)).fold(0.0, f64::max);
        for (count, frequency) in rows().filter(|row| row.1 > 1.0) {
            assert!(gain(count, frequency - 1.0) > best_gain * (1.0 - 1e-14), "{counts:?}");
        }
    }
}

#[test]
fn equal_counts_favour_the_lower_index() {
    let (mut rng, mut parted) = (Rng::with_seed(2), 0);
    for _ in 0..5_000 {
        let (counts, total) = random_input(&mut rng);
        let mut rows: Vec<_> = counts.iter().zip(normalise(&counts, total).unwrap()).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.0));
        assert!(rows.is_sorted_by(|a, b| a.1 >= b.1), "{counts:?} to {total}");
        parted += usize::from(rows.windows(2).any(|r| r[0].0 == r[1].0 && r[0].1 != r[1].1));
    }
    assert!(parted > 1000, "only {parted} tables had a tie to break");
}

#[test]
fn every_normaliser_gives_a_valid_table_or_an_error() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..20_000 {
        let (counts, total) = random_input(&mut rng);
        for &normaliser in Normaliser::ALL {
            match normaliser.normalise(&counts, total) {
                Ok(table) => assert_valid(normaliser, &counts, total, &table),
                Err(Error::HeuristicFailed { normaliser: "fse", .. }) => {}
                Err(error) => panic!("{normaliser}: {counts:?} to {total}: {error}"),
            }
        }
    }
}

#[test]
fn no_normaliser_fails_on_a_byte_histogram() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..10_000 {
        let counts = random_counts(&mut rng, 256, 32);
        for &normaliser in Normaliser::ALL {
            assert_valid(normaliser, &counts, 4096, &normaliser.normalise(&counts, 4096).unwrap());
        }
    }
}

#[test]
fn improving_moves_lead_to_the_optimum_and_their_gains_sum_to_the_gap() {
    let (mut rng, mut moves) = (Rng::with_seed(5), 0);
    for _ in 0..200 {
        let counts = random_counts(&mut rng, 40, 24);
        let least = divergence(&counts, &normalise(&counts, 128).unwrap()).unwrap();
        for normaliser in [Normaliser::Giesen, Normaliser::Htscodecs] {
            let mut table = normaliser.normalise(&counts, 128).unwrap();
            let start = gap(&counts, &table).unwrap();
            assert!((divergence(&counts, &table).unwrap() - least - start).abs() < 1e-14);
            let mut gained = 0.0;
            while let Some(step) = improving_move(&counts, &table).unwrap() {
                assert_eq!(step.gain().partial_cmp(&0.0), Some(Ordering::Greater));
                table[step.donor()] -= 1;
                table[step.receiver()] += 1;
                gained += step.gain();
                moves += 1;
            }
            assert!((gained - start).abs() <= start * 1e-13, "{counts:?}");
        }
    }
    assert!(moves > 1000, "only {moves} moves were made");
}

#[test]
fn impossible_inputs_are_errors_that_say_why() {
    for &normaliser in Normaliser::ALL {
        let message =
            |counts: &[u64], total| normaliser.normalise(counts, total).unwrap_err().to_string();
        assert!(message(&[], 8).contains("no symbol is present"));
        assert!(message(&[0, 0], 8).contains("no symbol is present"));
        assert!(message(&[1, 0, u64::MAX, 1], 2).contains("total 2 is below the 3 symbols"));
        assert!(matches!(normaliser.normalise(&[1], 0), Err(Error::TotalTooSmall { .. })));
        let short = normaliser.normalise_into(&[1, 2], 8, &mut [0], &mut Default::default());
        assert!(matches!(short, Err(Error::InvalidTable { .. })));
    }
}

#[test]
fn names_round_trip() {
    for &normaliser in Normaliser::ALL {
        assert_eq!(normaliser.to_string().parse::<Normaliser>().unwrap(), normaliser);
    }
    assert!("best".parse::<Normaliser>().unwrap_err().to_string().contains("giesen-largest"));
}
