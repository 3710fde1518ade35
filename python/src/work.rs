//! Running without the GIL, in a way that a signal can end.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;

/// Content that takes a fraction of a second at the default level, and yet at top speed takes
/// fifty times as long as starting a thread.
pub const LONG: usize = 16 << 20;
/// The same fraction of a second at the slow levels.
const LONG_IF_SLOW: usize = 64 << 10;
/// Too short for a person to notice.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub fn is_long(content_size: usize, is_slow: bool) -> bool {
    content_size >= if is_slow { LONG_IF_SLOW } else { LONG }
}

/// Does `work` without the GIL.
///
/// Long work gets a thread of its own, while this one runs Python's signal handlers. If one
/// raises, the call ends at once. The work then fails at its next block, since the caller has
/// dropped the buffers that it had on [`Loan`](crate::buffer::Loan).
///
/// If the system has no thread to give, the work is done here, and signals wait for its end.
pub fn run<T, W>(py: Python<'_>, is_long: bool, work: W) -> PyResult<T>
where
    T: Send + 'static,
    W: FnOnce() -> T + Send + 'static,
{
    if !is_long {
        return Ok(py.detach(work));
    }
    let (running, mut ended) = mpsc::channel::<()>();
    // A thread that fails to start drops what it was given, so the work is sent once it has.
    let (sender, receiver) = mpsc::channel::<W>();
    let spawned = thread::Builder::new().name("ranz".into()).spawn(move || {
        let _running = running;
        receiver.recv().expect("the work is sent at once")()
    });
    let Ok(worker) = spawned else { return Ok(py.detach(work)) };
    sender.send(work).expect("the thread waits for its work");
    loop {
        let ended = &mut ended;
        if py.detach(move || ended.recv_timeout(SIGNAL_INTERVAL)) != Err(RecvTimeoutError::Timeout)
        {
            break;
        }
        py.check_signals()?;
    }
    Ok(py.detach(|| worker.join()).unwrap_or_else(|cause| panic::resume_unwind(cause)))
}
