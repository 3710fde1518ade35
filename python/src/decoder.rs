//! Decompression of one frame, from pieces that the caller pushes in.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read};

use pyo3::exceptions::PyEOFError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{Buffer, to_bytes};
use crate::cursor::Cursor;
use crate::error::{failed_earlier, raise};
use crate::options::Options;
use crate::work;

/// The archive so far, as a reader that would block.
#[derive(Default)]
struct Feed {
    /// What earlier calls left unread.
    held: VecDeque<u8>,
    /// This call's piece, which is read where it lies.
    lent: Option<Cursor>,
}

impl Read for Feed {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match &mut self.lent {
            _ if !self.held.is_empty() => self.held.read(out),
            Some(lent) if lent.remaining() > 0 => lent.read(out),
            _ => Err(ErrorKind::WouldBlock.into()),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    NeedsInput,
    HasOutput,
    Ended,
    /// Also the state during a call, so that one which fails leaves it.
    Failed,
}

#[pyclass(module = "ranz._native")]
pub struct Decoder {
    inner: ranz::Decoder<Feed>,
    state: State,
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(options: &Options) -> Self {
        let inner =
            ranz::Decoder::with_options(Feed::default(), &options.with_limit()).single_frame();
        Self { inner, state: State::NeedsInput }
    }

    fn decompress<'py>(
        &mut self,
        data: &Bound<'py, PyAny>,
        max_length: isize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (py, piece) = (data.py(), Buffer::readable(data)?);
        match self.state {
            State::Ended => return Err(PyEOFError::new_err("the archive has already ended")),
            State::Failed => return Err(failed_earlier()),
            State::NeedsInput | State::HasOutput => self.state = State::Failed,
        }
        self.inner.get_mut().lent = Some(Cursor::new(piece.lend()));
        let (mut content, limit) = (Vec::new(), max_length.try_into().unwrap_or(usize::MAX));
        let state = loop {
            let goal = limit.min(content.len() + work::LONG);
            match py.detach(|| self.fill(&mut content, goal)).map_err(raise)? {
                State::HasOutput if goal < limit => py.check_signals()?,
                state => break state,
            }
        };
        let feed = self.inner.get_mut();
        if let Some(mut rest) = feed.lent.take() {
            feed.held.try_reserve(rest.remaining()).map_err(io::Error::from)?;
            io::copy(&mut rest, &mut feed.held)?;
        }
        let content = to_bytes(py, &content)?;
        self.state = state;
        Ok(content)
    }

    #[getter]
    fn eof(&self) -> bool {
        self.state == State::Ended
    }

    #[getter]
    fn needs_input(&self) -> bool {
        // After a failure, a loop must get to the next call, which says so.
        matches!(self.state, State::NeedsInput | State::Failed)
    }

    #[getter]
    fn unused_data<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let is_ended = self.eof();
        to_bytes(py, if is_ended { self.inner.get_mut().held.make_contiguous() } else { &[] })
    }
}

impl Decoder {
    /// Decodes until `content` has `goal` bytes, and tells what comes next.
    fn fill(&mut self, content: &mut Vec<u8>, goal: usize) -> io::Result<State> {
        loop {
            let ready = match self.inner.fill_buf() {
                Ok([]) => return Ok(State::Ended),
                Ok(_) if content.len() == goal => return Ok(State::HasOutput),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    return Ok(State::NeedsInput);
                }
                ready => ready?,
            };
            let count = ready.len().min(goal - content.len());
            content.try_reserve(count)?;
            content.extend_from_slice(&ready[..count]);
            self.inner.consume(count);
        }
    }
}
