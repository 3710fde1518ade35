//! A call on a short input builds no large table.
#![allow(unsafe_code)]

#[path = "../corpus/kinds.rs"]
mod kinds;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ranz::Options;

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (now, peak) = HELD.get();
        let now = now + layout.size() as isize;
        HELD.set((now, peak.max(now)));
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let (now, peak) = HELD.get();
        HELD.set((now - layout.size() as isize, peak));
        // SAFETY: the caller's contract is the same, and `System` gave the pointer.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The result of `call`, and the most KiB that it had allocated at once.
fn with_peak<T>(call: impl FnOnce() -> T) -> (T, isize) {
    HELD.set((0, 0));
    (call(), HELD.get().1 >> 10)
}

#[test]
fn memory_is_in_proportion_to_a_short_input() {
    // The KiB of content, the level, and the KiB allowed to compress and to decompress.
    for (length, level, allowed) in [
        (1, 1, (64, 4)),
        (1, 6, (96, 8)),
        (4, 6, (512, 16)),
        (64, 1, (320, 68)),
        (64, 3, (768, 256)),
        (64, 6, (1024, 256)),
    ] {
        let options = Options::new().level(level).unwrap().threads(8);
        for (name, make, _) in kinds::FILES {
            let content = make(length << 10, 1);
            let (archive, packing) = with_peak(|| ranz::compress_with(&content, &options).unwrap());
            let (restored, unpacking) = with_peak(|| ranz::decompress(&archive).unwrap());
            assert!(restored == content);
            assert!(
                packing <= allowed.0 && unpacking <= allowed.1,
                "{length} KiB of {name} at -{level} took {packing} and {unpacking} KiB"
            );
        }
    }
}
