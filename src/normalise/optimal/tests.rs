//! The paper's claims about the window, and the bracket against the window.

use fastrand::Rng;

use super::window::Window;
use super::*;

fn random_counts(rng: &mut Rng, length: usize) -> Vec<u64> {
    let (top, skew) = (u64::MAX >> rng.u32(..64), rng.u32(1..64));
    (0..length).map(|_| (rng.u64(..=top) >> rng.u32(..skew)).max(1)).collect()
}

/// Raises one unit at a time where it gains most, with no use of the window.
fn greedy(counts: &[u64], total: u32) -> Vec<u32> {
    let mut table = vec![1; counts.len()];
    for _ in counts.len() as u32..total {
        let gains = (0..counts.len()).map(|s| Ticket::new(s, counts[s], u64::from(table[s]) + 1));
        let best = gains.max_by(Ticket::cmp_turn).unwrap();
        table[best.symbol] += 1;
    }
    table
}

#[test]
fn the_window_holds_the_optimum_and_is_at_most_4r_minus_4_wide() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5_000 {
        let present = rng.usize(1..30);
        let counts = random_counts(&mut rng, present);
        let total = present as u32 + (rng.u32(..500) >> rng.u32(..8));
        let window = Window::new(&Problem::new(&counts, total).unwrap());
        let mut width = 0;
        for (&count, frequency) in counts.iter().zip(greedy(&counts, total)) {
            let (lower, upper) = window.bounds(count);
            assert!((lower..=upper).contains(&frequency.into()), "{counts:?} to {total}");
            width += upper - lower;
            // The bounds have slack, so only Lemma 1 itself shows that they are the proven ones.
            let sum: u128 = counts.iter().map(|&count| u128::from(count)).sum();
            let times = |target: usize| u128::from(count) * target as u128;
            let least = times(total as usize + 2 - present).div_ceil(sum).max(2) - 1;
            let most = times(total as usize + present - 2) / sum + 1;
            assert_eq!((lower, upper), (least as u64, most as u64));
        }
        assert!(width <= 4 * present as u64 - 4, "{counts:?} to {total}");
    }
}

/// The table from the whole window, with the tickets listed and the comparisons made.
fn from_window(problem: &Problem) -> (Vec<u32>, usize, usize) {
    let (mut table, mut tickets) = (vec![0; problem.counts.len()], Vec::new());
    let excess = window::open(problem, &mut table, &mut tickets) - u64::from(problem.total);
    let mut comparisons = 0;
    spend_cheapest(&mut tickets, excess as usize, &mut table, |a, b| {
        comparisons += 1;
        a.cmp_turn(b)
    });
    (table, tickets.len(), comparisons)
}

#[test]
fn the_bracket_gives_the_table_of_the_window() {
    let (mut rng, mut scratch, mut bracketed) = (Rng::with_seed(2), Scratch::default(), 0);
    for _ in 0..40_000 {
        let present = (rng.usize(..300) >> rng.u32(..6)) + 1;
        let counts = random_counts(&mut rng, present);
        let total = present as u32 + (rng.u32(..1 << 24) >> rng.u32(..24));
        let problem = Problem::new(&counts, total).unwrap();
        let mut table = vec![0; present];
        let opened = scratch.bracket.open(&problem, &mut table, &mut Vec::new());
        bracketed += usize::from(opened.is_some());
        normalise(&problem, &mut table, &mut scratch);
        assert_eq!(table, from_window(&problem).0, "{counts:?} to {total}");
        assert!(scratch.tickets.len() <= 4 * present - 4);
    }
    assert!(bracketed > 20_000, "only {bracketed} inputs took the bracket");
}

#[test]
fn work_per_symbol_is_flat_up_to_a_million_symbols() {
    let mut rng = Rng::with_seed(3);
    for present in [256, 4096, 65_536, 1 << 20] {
        let random = (0..present).map(|_| rng.u64(1..1 << 20)).collect();
        for counts in [random, vec![7; present], (1..=present as u64).collect()] {
            let problem = Problem::new(&counts, 16 * present as u32 + 5).unwrap();
            let (expected, tickets, comparisons) = from_window(&problem);
            assert!(tickets <= 4 * present - 4);
            assert!(comparisons <= 16 * present, "{comparisons} for {present} symbols");
            let mut table = vec![0; present];
            normalise(&problem, &mut table, &mut Scratch::default());
            assert!(table == expected);
        }
    }
}
