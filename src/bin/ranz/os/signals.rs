//! Leaves no temporary file behind when a signal ends the process.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::{mem, ptr};

/// `SIGABRT` is how a failed allocation ends, and `SIGPIPE` how a closed pipe does.
const FATAL: [c_int; 7] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGPIPE,
    libc::SIGTERM,
    libc::SIGXCPU,
];

/// The path to remove, or null.
static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

pub fn handle_signals() {
    // Passing the file size limit then fails the write, which is reported like a full disk.
    set_action(libc::SIGXFSZ, libc::SIG_IGN, 0);
    for signal in FATAL {
        // What `nohup` or a shell ignores stays ignored; but Rust itself ignores SIGPIPE.
        if signal == libc::SIGPIPE || !is_ignored(signal) {
            set_action(signal, clean_up_and_die as *const () as libc::sighandler_t, 0);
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

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and a null new action only reads the current one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// Dying of the signal itself lets a shell see what happened, and stop a loop on Ctrl-C.
pub(super) extern "C" fn clean_up_and_die(signal: c_int) {
    let path = DOOMED.load(Ordering::SeqCst);
    // SAFETY: these calls are async-signal-safe. A non-null `path` is a C string, which is freed
    // only when no other thread runs, and after it has left `DOOMED`.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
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

/// While this lives, a fatal signal removes the file. There is one at a time.
pub struct RemoveOnSignal {
    _path: CString,
}

impl RemoveOnSignal {
    pub fn new(path: &Path) -> Self {
        let path = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        DOOMED.store(path.as_ptr().cast_mut(), Ordering::SeqCst);
        Self { _path: path }
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        DOOMED.store(ptr::null_mut(), Ordering::SeqCst);
    }
}
