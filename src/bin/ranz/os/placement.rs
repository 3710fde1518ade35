//! Moves a thread off a core that it shares with another.
//!
//! In a virtual machine, Linux often starts or wakes a thread beside the one that asked for it, and
//! takes several milliseconds to notice the idle core. Level 1 is done with most files by then.

#![allow(unsafe_code)]

use std::thread::{self, ThreadId};

/// Threads that keep meeting after this many moves have been put together for a reason.
const MOST_MOVES: usize = 4;

/// Where the last of the threads that take turns was running.
#[derive(Default)]
pub struct Placement {
    last: Option<(ThreadId, usize)>,
    moves: usize,
}

impl Placement {
    /// Called in each turn. No thread stays bound to a core.
    pub fn keep_apart(&mut self) {
        let thread = thread::current().id();
        let shared = self.last.filter(|&(other, core)| other != thread && Some(core) == own_core());
        if let Some((_, core)) = shared.filter(|_| self.moves < MOST_MOVES) {
            self.moves += 1;
            leave(core);
        }
        self.last = own_core().map(|core| (thread, core));
    }
}

#[cfg(target_os = "linux")]
fn own_core() -> Option<usize> {
    // SAFETY: `sched_getcpu` has no preconditions.
    usize::try_from(unsafe { libc::sched_getcpu() }).ok()
}

#[cfg(target_os = "linux")]
fn leave(core: usize) {
    let size = size_of::<libc::cpu_set_t>();
    // SAFETY: zeros are a valid set, each set has the size that is given, and `core` lies within it.
    unsafe {
        let mut allowed: libc::cpu_set_t = std::mem::zeroed();
        // A filter on system calls may answer a change of affinity by killing the process.
        if core < 8 * size
            && libc::prctl(libc::PR_GET_SECCOMP) == 0
            && libc::sched_getaffinity(0, size, &mut allowed) == 0
        {
            let mut others = allowed;
            libc::CPU_CLR(core, &mut others);
            if libc::sched_setaffinity(0, size, &others) == 0 {
                libc::sched_setaffinity(0, size, &allowed);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn own_core() -> Option<usize> {
    None
}

#[cfg(not(target_os = "linux"))]
fn leave(_core: usize) {}
