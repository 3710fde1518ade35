//! Large buffers straight from the kernel, and in huge pages if asked.
//!
//! Faulting in its buffers 4 KiB at a time takes a third of the time to decompress ten megabytes.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};

const LARGE: usize = 1 << 20;
const HUGE_PAGE: usize = 2 << 20;

static WANTS_HUGE_PAGES: AtomicBool = AtomicBool::new(false);

/// Applies to buffers that are allocated from now on. Each then takes up to 2 MiB more memory.
pub fn prefer_huge_pages() {
    WANTS_HUGE_PAGES.store(true, Ordering::Relaxed);
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// The length of the mapping that serves `layout`, unless the system's allocator does.
fn mapped_size(layout: Layout) -> Option<usize> {
    (layout.size() >= LARGE && layout.align() <= HUGE_PAGE)
        .then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

/// `size` zeros that start on a huge page, or null. `size` is a whole number of those.
fn map(size: usize) -> *mut u8 {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: the mapping is new, and only its own pages before and after the result are unmapped.
    unsafe {
        let wider = libc::mmap(null_mut(), size + HUGE_PAGE, access, kind, -1, 0);
        if wider == libc::MAP_FAILED {
            return null_mut();
        }
        let lead = wider.addr().wrapping_neg() % HUGE_PAGE;
        let start = wider.byte_add(lead);
        if lead > 0 {
            libc::munmap(wider, lead);
        }
        libc::munmap(start.byte_add(size), HUGE_PAGE - lead);
        // Either way, so that memory does not depend on the system's own setting.
        let is_huge = WANTS_HUGE_PAGES.load(Ordering::Relaxed);
        libc::madvise(
            start,
            size,
            if is_huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE },
        );
        start.cast()
    }
}

// SAFETY: the layout alone decides between a mapping and the system's allocator, so memory goes back
// to where it came from. A mapping is zeroed, and is as long and as aligned as its layout asks.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        mapped_size(layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        mapped_size(layout).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller gives back what this layout was served with.
        unsafe {
            match mapped_size(layout) {
                Some(size) => _ = libc::munmap(pointer.cast(), size),
                None => System.dealloc(pointer, layout),
            }
        }
    }
}
