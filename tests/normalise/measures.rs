//! Divergence and gap against values worked out in 120-digit arithmetic.

use ranz::Error;
use ranz::normalise::{divergence, gap, improving_move};

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-14, "{value:e} is not {expected:e}");
}

#[test]
fn divergence_is_accurate_however_small() {
    for (first, second, table, expected) in [
        (u64::MAX, 18_446_744_073_709_551_614, [2048, 2048], 3.6734198463196485e-40),
        (3, 2, [2458, 1638], 1.986929330536941e-08),
        (10, 6, [4, 4], 0.03158394240196325),
        (u64::MAX, 1, [1, 4095], 8.317766166719343),
        (u64::MAX, 1, [4095, 1], 0.0002441704321739124),
    ] {
        assert_close(divergence(&[first, second], &table).unwrap(), expected);
    }
    assert_eq!(divergence(&[30, 0, 10], &[3, 0, 1]).unwrap(), 0.0);
}

#[test]
fn the_gap_of_a_near_tie_is_accurate() {
    for (first, second, table, expected) in [
        (2_481_833_218_295_068_595, 4_242_721_909_926_539_673, [2, 2], 1.8546675359033755e-38),
        (66_361_959, 205_320_799, [1001, 3095], 9.686443441362296e-21),
        (
            1_854_469_216_447_336_237,
            1_855_374_940_154_371_805,
            [2047, 2049],
            1.3413472273404146e-41,
        ),
    ] {
        assert_close(gap(&[first, second], &table).unwrap(), expected);
        assert_close(improving_move(&[first, second], &table).unwrap().unwrap().gain(), expected);
    }
}

#[test]
fn the_other_side_of_a_true_tie_is_optimal_too() {
    assert_eq!(gap(&[7, 7], &[1, 2]).unwrap(), 0.0);
    assert_eq!(improving_move(&[7, 7], &[1, 2]).unwrap(), None);
}

#[test]
fn units_on_an_absent_symbol_are_a_loss() {
    assert_close(divergence(&[0, 5], &[1, 1]).unwrap(), std::f64::consts::LN_2);
    assert_close(gap(&[0, 5], &[1, 1]).unwrap(), std::f64::consts::LN_2);
    let best = improving_move(&[0, 5], &[1, 1]).unwrap().unwrap();
    assert_eq!((best.donor(), best.receiver()), (0, 1));
}

#[test]
fn invalid_tables_are_errors() {
    for table in [&[4][..], &[4, 0], &[u32::MAX, 1]] {
        assert!(matches!(divergence(&[1, 1], table), Err(Error::InvalidTable { .. })));
        assert!(matches!(gap(&[1, 1], table), Err(Error::InvalidTable { .. })));
        assert!(matches!(improving_move(&[1, 1], table), Err(Error::InvalidTable { .. })));
    }
    assert!(matches!(gap(&[0], &[1]), Err(Error::NoSymbols)));
}
