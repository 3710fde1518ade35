//! Leaves no temporary file behind when a signal ends the process.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::{mem, ptr};

use libc::{SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH, SIGXFSZ};

use crate::os::MOST_TEMPORARIES;

/// These leave a process alive. So does `SIGXFSZ`, once it is ignored.
const HARMLESS: &[c_int] =
    &[SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH, SIGXFSZ];
/// Rust has set these for itself.
const TAKEN_BY_RUST: [c_int; 3] = [libc::SIGPIPE, libc::SIGSEGV, libc::SIGBUS];

/// The paths to remove, and nulls.
static DOOMED: [AtomicPtr<c_char>; MOST_TEMPORARIES] =
    [const { AtomicPtr::new(ptr::null_mut()) }; _];

pub fn handle_signals() {
    // Passing the file size limit then fails the write, which is reported like a full disk.
    set_action(SIGXFSZ, libc::SIG_IGN, 0);
    #[cfg(target_os = "linux")]
    let signals = 1..=libc::SIGRTMAX();
    // On the BSDs and macOS, 29 is the harmless `SIGINFO`.
    #[cfg(not(target_os = "linux"))]
    let signals = (1..32).filter(|signal| ![libc::SIGIO, 29].contains(signal));
    for signal in signals.filter(|signal| !HARMLESS.contains(signal)) {
        // Nothing else will stop a container for its first process, whatever that has inherited.
        let stops_container =
            [libc::SIGINT, libc::SIGTERM].contains(&signal) && std::process::id() == 1;
        // What `nohup` or a shell ignores stays ignored.
        if stops_container || TAKEN_BY_RUST.contains(&signal) || is_default(signal) {
            set_action(signal, clean_up_and_die as *const () as _, libc::SA_ONSTACK);
        }
    }
}

pub(super) fn set_action(signal: c_int, handler: libc::sighandler_t, flags: c_int) {
    // SAFETY: zeros are a valid `sigaction`, and every caller's handler is async-signal-safe and
    // has the signature that its flags call for.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler;
        action.sa_flags = flags;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn is_default(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and a null new action only reads the current one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_DFL
    }
}

pub(super) fn remove_temporaries() {
    for path in DOOMED.iter().map(|slot| slot.load(Ordering::SeqCst)).filter(|p| !p.is_null()) {
        // SAFETY: `unlink` is async-signal-safe. The path is a C string, which is freed only when
        // no other thread runs, and after it has left `DOOMED`.
        unsafe { libc::unlink(path) };
    }
}

/// Dying of the signal itself lets a shell see what happened, and stop a loop on Ctrl-C.
pub(super) extern "C" fn clean_up_and_die(signal: c_int) {
    remove_temporaries();
    // SAFETY: these calls are async-signal-safe, and zeros are a valid `sigset_t`.
    unsafe {
        let mut only = mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, ptr::null_mut());
        libc::raise(signal);
        // The first process of a container cannot die so. This is the status that a shell shows.
        libc::_exit(128 + signal);
    }
}

/// Holds signals back during `work`, so that none comes between making a file and noting it.
pub fn without_signals<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: zeros are a valid `sigset_t`, and both sets are valid for writing.
    let before = unsafe {
        let (mut all, mut before) = (mem::zeroed(), mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
        before
    };
    let result = work();
    // SAFETY: `before` is the mask that was read above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, ptr::null_mut()) };
    result
}

/// While this lives, a fatal signal removes the file.
pub struct RemoveOnSignal {
    slot: &'static AtomicPtr<c_char>,
    _path: CString,
}

impl RemoveOnSignal {
    pub fn new(path: &Path) -> Self {
        let path = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        let slot = DOOMED.iter().find(|slot| slot.load(Ordering::SeqCst).is_null());
        let slot = slot.expect("a batch is settled before it takes every slot");
        slot.store(path.as_ptr().cast_mut(), Ordering::SeqCst);
        Self { slot, _path: path }
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        self.slot.store(ptr::null_mut(), Ordering::SeqCst);
    }
}
