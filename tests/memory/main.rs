//! What calls allocate. These tests stand apart because they replace the allocator.
#![allow(unsafe_code)]

#[path = "../../corpus/kinds.rs"]
mod kinds;

mod small_calls;
mod workspace;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
    /// Whether it has allocated at all, which freeing first would hide from the peak.
    static HAS_ALLOCATED: Cell<bool> = const { Cell::new(false) };
}

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (now, peak) = HELD.get();
        let now = now + layout.size() as isize;
        HELD.set((now, peak.max(now)));
        HAS_ALLOCATED.set(true);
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

/// The result of `call`, and the most bytes that it held at once: 0 only if it allocated nothing.
fn with_peak<T>(call: impl FnOnce() -> T) -> (T, isize) {
    HELD.set((0, 0));
    HAS_ALLOCATED.set(false);
    (call(), HELD.get().1.max(HAS_ALLOCATED.get().into()))
}
