//! A warm workspace allocates nothing, and never affects a table.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ranz::normalise::{Normaliser, Workspace};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same, and `System` gave the pointer.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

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
            let (table, before) = (&mut table[..counts.len()], ALLOCATIONS.get());
            normaliser.normalise_into(&counts, 4096, table, &mut workspace).unwrap();
            assert_eq!(ALLOCATIONS.get(), before, "{normaliser}: {counts:?}");
            assert_eq!(table, normaliser.normalise(&counts, 4096).unwrap());
            assert!(ALLOCATIONS.get() > before, "the allocator does not count");
        }
    }
}
