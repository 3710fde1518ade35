//! A warm workspace allocates nothing, and never affects a table.

use ranz::normalise::{Normaliser, Workspace};

use crate::with_peak;

#[test]
fn a_warm_workspace_allocates_nothing() {
    let mut rng = fastrand::Rng::with_seed(1);
    for &normaliser in Normaliser::ALL {
        let (mut table, mut workspace) = ([0; 256], Workspace::default());
        normaliser.normalise_into(&[1; 256], 4096, &mut table, &mut workspace).unwrap();
        let random = (0..2_000).map(|_| {
            let (length, top) = (rng.usize(1..=256), u64::MAX >> rng.u32(..64));
            let mut counts: Vec<_> = (0..length).map(|_| rng.u64(..=top)).collect();
            counts[0] = top;
            counts
        });
        let near_tie = vec![66_361_959, 205_320_799];
        for counts in random.chain([near_tie]) {
            let table = &mut table[..counts.len()];
            let warm = || normaliser.normalise_into(&counts, 4096, table, &mut workspace).unwrap();
            assert_eq!(with_peak(warm).1, 0, "{normaliser}: {counts:?}");
            let (expected, peak) = with_peak(|| normaliser.normalise(&counts, 4096).unwrap());
            assert_eq!(table, expected);
            assert!(peak > 0, "the allocator does not count");
        }
    }
}
