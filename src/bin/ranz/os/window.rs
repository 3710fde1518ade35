//! A mapped part of a file that survives the file's shrinking.
//!
//! Touching a page that the file no longer has raises `SIGBUS`. The handler then maps zeros over
//! the window and notes the fault, so that the coder runs on and its result is thrown away.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::hint::black_box;
use std::io;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use memmap2::{Advice, Mmap, MmapOptions};

use super::signals::{clean_up_and_die, set_action};

/// What Linux maps at each fault.
const FAULTED_TOGETHER: usize = 64 << 10;

static HAS_FAULTED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The address and length of this thread's window. `SIGBUS` goes to the thread at fault.
    static GUARDED: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    /// The mapping of this thread's last window, until [`unmap_spent_window`].
    static SPENT: Cell<Option<Arc<Mmap>>> = const { Cell::new(None) };
}

/// A mapped part of a file, which is read only through windows.
pub struct Mapping {
    map: Arc<Mmap>,
    start: u64,
}

impl Mapping {
    /// Maps `len` bytes from `start`, unless the file cannot be.
    pub fn new(file: &File, start: u64, len: usize) -> Option<Self> {
        // SAFETY: another process can change or cut the file, which nothing can prevent. A cut is
        // caught by `on_bus_error`, and the caller discards its work if the file has changed.
        let map = unsafe { MmapOptions::new().offset(start).len(len).map(file) }.ok()?;
        // Only a hint: reading ahead suits a file that is not yet in memory.
        let _ = map.advise(Advice::Sequential);
        Some(Self { map: Arc::new(map), start })
    }

    /// The file's `len` bytes from `start`, unless they are not all here or this thread has a window.
    pub fn window(&self, start: u64, len: usize) -> Option<Window> {
        let first = usize::try_from(start.checked_sub(self.start)?).ok()?;
        let range = first..first.checked_add(len)?;
        let address =
            self.map.get(range.clone()).filter(|_| GUARDED.get().is_none())?.as_ptr().addr();
        let lead = address % prepare();
        GUARDED.set(Some((address - lead, lead + len)));
        Some(Window { map: Arc::clone(&self.map), range, _stays_on_its_thread: PhantomData })
    }
}

pub struct Window {
    map: Arc<Mmap>,
    range: Range<usize>,
    _stays_on_its_thread: PhantomData<*const ()>,
}

impl ranz::Window for Window {
    fn open<'a>(&'a self, _room: &'a mut [u8]) -> io::Result<&'a [u8]> {
        let bytes = &self.map[self.range.clone()];
        // The coder's prefetches would be dropped at pages that are not yet faulted in.
        bytes.iter().step_by(FAULTED_TOGETHER).for_each(|&byte| _ = black_box(byte));
        Ok(bytes)
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        GUARDED.set(None);
        SPENT.set(Some(Arc::clone(&self.map)));
    }
}

/// Unmaps the window that this thread last dropped, if the rest of its mapping is done with.
///
/// Unmapping while another thread maps would put one of them to sleep, so it is left for a time
/// when the input is this thread's alone.
pub fn unmap_spent_window() {
    SPENT.set(None);
}

/// Whether a window has lost its file since the last call.
pub fn take_window_fault() -> bool {
    HAS_FAULTED.swap(false, Ordering::SeqCst)
}

/// Installs the handler on the first call. Returns the page size.
fn prepare() -> usize {
    static PAGE_SIZE: OnceLock<usize> = OnceLock::new();
    *PAGE_SIZE.get_or_init(|| {
        set_action(libc::SIGBUS, on_bus_error as *const () as libc::sighandler_t, libc::SA_SIGINFO);
        // SAFETY: `sysconf` has no preconditions.
        unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
    })
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: with `SA_SIGINFO` the kernel passes a valid `info`.
    let address = unsafe { (*info).si_addr() }.addr();
    let window = GUARDED.get().filter(|&(start, len)| address.wrapping_sub(start) < len);
    let is_mended = window.is_some_and(|(start, len)| {
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: the range is the pages of this thread's live window, which stay readable and are
        // unmapped as usual. A neighbour that shares one is discarded too. `mmap` is a bare system
        // call.
        unsafe { libc::mmap(start as _, len, libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED }
    });
    if is_mended {
        HAS_FAULTED.store(true, Ordering::SeqCst);
    } else {
        clean_up_and_die(signal);
    }
}
