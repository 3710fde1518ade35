//! The allocator. It ends the process cleanly when memory runs out, and takes large buffers straight
//! from the kernel, in huge pages if asked.
//!
//! Faulting in its buffers 4 KiB at a time makes decompressing ten megabytes about a fifth slower.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::signals::remove_temporaries;

const LARGE: usize = 1 << 20;
const HUGE_PAGE: usize = 2 << 20;
/// The most that rounding buffers up to whole huge pages may add. It covers the blocks of two threads.
#[cfg(target_os = "linux")]
const MOST_ROUNDING: usize = 4 << 20;

static WANTS_HUGE_PAGES: AtomicBool = AtomicBool::new(false);
/// By how much the mappings are longer than their buffers.
static ROUNDING: AtomicUsize = AtomicUsize::new(0);

/// Applies to buffers that are allocated from now on.
pub fn prefer_huge_pages() {
    WANTS_HUGE_PAGES.store(true, Ordering::Relaxed);
}

static LAST_WORDS: Mutex<String> = Mutex::new(String::new());

pub fn say_if_memory_runs_out(line: String) {
    // Nothing may be allocated under the lock.
    let line = line + "\n";
    let _ = LAST_WORDS.lock().map(|mut words| *words = line);
}

/// Rust would abort on a null `pointer`, with a message for programmers and perhaps a core dump.
fn or_exit(pointer: *mut u8) -> *mut u8 {
    if !pointer.is_null() {
        return pointer;
    }
    // A second thread that runs out waits here for the end.
    let words = LAST_WORDS.lock();
    let line = words.as_deref().ok().filter(|line| !line.is_empty());
    remove_temporaries();
    let line = line.map_or("ranz: out of memory\n", String::as_str);
    let _ = rustix::io::write(std::io::stderr(), line.as_bytes());
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(1) }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// The length of the mapping that serves `layout`, unless the system's allocator does.
fn mapped_size(layout: Layout) -> Option<usize> {
    (layout.size() >= LARGE && layout.align() <= HUGE_PAGE)
        .then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

/// glibc would raise its own thresholds, and then keep the freed columns of each thread. These leave
/// it the tables that every block needs, which would otherwise be faulted in again each time.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn stop_hoarding(size: usize) {
    // SAFETY: these take the allocator's lock, which is not held here.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE as libc::c_int / 2);
        libc::mallopt(libc::M_TRIM_THRESHOLD, LARGE as libc::c_int);
        // A model is starting on a whole block, and has no use for the gaps that the last one left.
        if size > 2 * HUGE_PAGE {
            libc::malloc_trim(0);
        }
    }
}

/// `size` zeros that start on a huge page, or null. `size` is a whole number of those, and the buffer
/// is `spare` bytes shorter.
fn map(size: usize, spare: usize) -> *mut u8 {
    ROUNDING.fetch_add(spare, Ordering::Relaxed);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    stop_hoarding(size);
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
        #[cfg(target_os = "linux")]
        {
            let has_room = spare == 0 || ROUNDING.load(Ordering::Relaxed) <= MOST_ROUNDING;
            let whole = if has_room { size } else { size - HUGE_PAGE };
            let huge = if WANTS_HUGE_PAGES.load(Ordering::Relaxed) { whole } else { 0 };
            libc::madvise(start, huge, libc::MADV_HUGEPAGE);
            libc::madvise(start.byte_add(huge), size - huge, libc::MADV_NOHUGEPAGE);
        }
        start.cast()
    }
}

// SAFETY: the layout alone decides between a mapping and the system's allocator, so memory goes back
// to where it came from. A mapping is zeroed, and is as long and as aligned as its layout asks.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let map = |size| map(size, size - layout.size());
        // SAFETY: the caller's contract is the same.
        or_exit(mapped_size(layout).map_or_else(|| unsafe { System.alloc(layout) }, map))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let map = |size| map(size, size - layout.size());
        // SAFETY: the caller's contract is the same.
        or_exit(mapped_size(layout).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map))
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller gives back what this layout was served with.
        unsafe {
            match mapped_size(layout) {
                Some(size) => {
                    ROUNDING.fetch_sub(size - layout.size(), Ordering::Relaxed);
                    libc::munmap(pointer.cast(), size);
                }
                None => System.dealloc(pointer, layout),
            }
        }
    }
}
