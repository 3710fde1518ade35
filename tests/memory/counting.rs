//! An allocator that counts what each thread holds, and can be made to run out.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
    /// Whether it has allocated at all, which freeing first would hide from the peak.
    static HAS_ALLOCATED: Cell<bool> = const { Cell::new(false) };
    /// The least size of request that is rationed, and how many more of those are met.
    static RATION: Cell<(usize, usize)> = const { Cell::new((usize::MAX, 0)) };
}

struct Counting;

impl Counting {
    fn admits(layout: Layout) -> bool {
        match RATION.get() {
            (least, 0) if layout.size() >= least => return false,
            (least, left) if layout.size() >= least => RATION.set((least, left - 1)),
            _ => {}
        }
        let (now, peak) = HELD.get();
        let now = now + layout.size() as isize;
        HELD.set((now, peak.max(now)));
        HAS_ALLOCATED.set(true);
        true
    }
}

// SAFETY: every request goes unchanged to the system's allocator, or is refused.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        if Self::admits(layout) { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() }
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
pub fn with_peak<T>(call: impl FnOnce() -> T) -> (T, isize) {
    HELD.set((0, 0));
    HAS_ALLOCATED.set(false);
    (call(), HELD.get().1.max(HAS_ALLOCATED.get().into()))
}

/// The result of `call`, if only so many of its requests for at `least` those bytes are met.
pub fn with_ration<T>(count: usize, least: usize, call: impl FnOnce() -> T) -> T {
    RATION.set((least, count));
    let result = call();
    RATION.set((usize::MAX, 0));
    result
}
