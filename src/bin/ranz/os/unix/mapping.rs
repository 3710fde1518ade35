//! A mapped part of a file, which is only ever copied from, as others can change or cut it.
//!
//! Touching a page that the file no longer has raises `SIGBUS`. The handler then marks the mapping
//! as lost and puts zeros in its place, so that the copy runs to its end and is disowned.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering, compiler_fence, fence};

use memmap2::{Advice, MmapOptions, MmapRaw, UncheckedAdvice};

use super::signals::{clean_up_and_die, set_action};

/// A longer copy gives up its pages after each such step, as they count as the process's memory.
const STEP: usize = 1 << 20;

static PAGE_SIZE: OnceLock<usize> = OnceLock::new();

thread_local! {
    /// The mapping that this thread is copying from. `SIGBUS` goes to the thread at fault.
    static IN_USE: Cell<*const Mapping> = const { Cell::new(ptr::null()) };
}

pub struct Mapping {
    map: MmapRaw,
    start: u64,
    is_lost: AtomicBool,
}

impl Mapping {
    /// Maps `len` bytes from `start`, unless the file cannot be.
    pub fn new(file: &File, start: u64, len: usize) -> Option<Self> {
        PAGE_SIZE.get_or_init(|| {
            set_action(libc::SIGBUS, on_bus_error as *const () as _, libc::SA_SIGINFO);
            // SAFETY: `sysconf` has no preconditions.
            unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
        });
        let map = MmapOptions::new().offset(start).len(len).map_raw_read_only(file).ok()?;
        // Only a hint: reading ahead suits a file that is not yet in memory.
        let _ = map.advise(Advice::Sequential);
        Some(Self { map, start, is_lost: AtomicBool::new(false) })
    }

    /// Where the file's `len` bytes from `start` lie in the mapping, if they all do.
    pub fn find(&self, start: u64, len: usize) -> Option<usize> {
        let first = usize::try_from(start.checked_sub(self.start)?).ok()?;
        (first.checked_add(len)? <= self.map.len()).then_some(first)
    }

    /// Fills `room` from `start` of the file, and tells whether every page was there.
    ///
    /// The page in which a file ends is there, with zeros after the end.
    pub fn copy(&self, start: u64, room: &mut [u8]) -> bool {
        let Some(first) = self.find(start, room.len()) else { return false };
        IN_USE.set(self);
        compiler_fence(Ordering::SeqCst);
        let is_long = room.len() > STEP;
        for (room, first) in room.chunks_mut(STEP).zip((first..).step_by(STEP)) {
            // SAFETY: the range lies in the mapping, which `on_bus_error` keeps readable. No reference
            // to it is made, and `room` may hold any bytes. Pages that are dropped hold no changes.
            unsafe {
                self.map.as_ptr().add(first).copy_to_nonoverlapping(room.as_mut_ptr(), room.len());
                if is_long {
                    let _ = self.map.unchecked_advise_range(
                        UncheckedAdvice::DontNeed,
                        first,
                        room.len(),
                    );
                }
            }
        }
        fence(Ordering::SeqCst);
        IN_USE.set(ptr::null());
        !self.is_lost.load(Ordering::SeqCst)
    }

    /// Puts zeros in place of the file if `address` is in it, and tells whether it did.
    fn abandon(&self, address: usize) -> bool {
        let lead = PAGE_SIZE.get().map_or(0, |page| self.map.as_ptr().addr() % page);
        let (start, len) = (self.map.as_mut_ptr().wrapping_sub(lead), lead + self.map.len());
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        // First, so that another thread that copies the zeros learns of it.
        self.is_lost.store(true, Ordering::SeqCst);
        address.wrapping_sub(start.addr()) < len
            // SAFETY: these are the mapping's own pages, which stay readable and are unmapped as
            // usual. `mmap` is a bare system call.
            && unsafe { libc::mmap(start.cast(), len, libc::PROT_READ, flags, -1, 0) }
                != libc::MAP_FAILED
    }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `info`, and `IN_USE` is set only while its mapping is lent.
    let (address, mapping) = unsafe { ((*info).si_addr().addr(), IN_USE.get().as_ref()) };
    if !mapping.is_some_and(|mapping| mapping.abandon(address)) {
        clean_up_and_die(signal);
    }
}
