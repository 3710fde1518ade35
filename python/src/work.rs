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
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    is_long: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    if !is_long {
        return Ok(py.detach(work));
    }
    let (running, mut ended) = mpsc::channel::<()>();
    let worker = thread::Builder::new().name("ranz".into()).spawn(move || {
        let _running = running;
        work()
    })?;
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
