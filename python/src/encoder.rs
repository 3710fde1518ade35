//! Compression a piece at a time.

use std::io::{self, Read, Write};
use std::mem;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use ranz::Window;

use crate::buffer::{Buffer, to_bytes};
use crate::cursor::Cursor;
use crate::error::{failed_earlier, raise};
use crate::options::Options;
use crate::work;

/// Less than this is only gathered, since giving up the GIL costs more than copying it.
const GATHER: usize = 64 << 10;
/// What is copied at a time from a buffer that may change. It stays in the cache.
const PIECE: usize = 128 << 10;

type Inner = ranz::Encoder<Coded>;

/// What a call has coded. Writing to a plain `Vec` would abort if memory ran out.
struct Coded(Vec<u8>);

impl Write for Coded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum State {
    Open(Box<Inner>),
    Finished,
    /// Also the state during a call, so that one which never returns leaves it.
    Failed,
}

/// Each method returns the next bytes of the archive.
#[pyclass(module = "ranz._native")]
pub struct Encoder {
    state: State,
    gathered: Vec<u8>,
    is_slow: bool,
    /// The bytes of every buffer that was accepted, even by a call that then failed.
    #[pyo3(get)]
    offered: u64,
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(options: &Options) -> Self {
        let inner = Box::new(Inner::with_options(Coded(Vec::new()), &options.library));
        Self {
            state: State::Open(inner),
            gathered: Vec::new(),
            is_slow: options.is_slow(),
            offered: 0,
        }
    }

    fn write<'py>(&mut self, data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let (py, content) = (data.py(), Buffer::readable(data)?);
        let (mut input, size) = (Cursor::new(content.lend()), content.len());
        self.offered += size as u64;
        let held = self.gathered.len();
        if matches!(self.state, State::Open(_)) && held + size < GATHER {
            self.gathered.resize(held + size, 0);
            input.read_exact(&mut self.gathered[held..])?;
            return Ok(PyBytes::new(py, b""));
        }
        self.code(py, size, move |inner| {
            let mut room = vec![0; size.min(PIECE)];
            while input.remaining() > 0 {
                let part = input.next_part(PIECE);
                inner.write_all(part.open(&mut room[..part.len()])?)?;
            }
            Ok(())
        })
    }

    fn flush<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.code(py, 0, Inner::flush)
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let coded = self.code(py, 0, Inner::try_finish)?;
        self.state = State::Finished;
        Ok(coded)
    }
}

impl Encoder {
    /// Writes what has been gathered, and takes a `step` that adds `size` bytes of content.
    fn code<'py>(
        &mut self,
        py: Python<'py>,
        size: usize,
        step: impl FnOnce(&mut Inner) -> io::Result<()> + Send + 'static,
    ) -> PyResult<Bound<'py, PyBytes>> {
        if matches!(self.state, State::Finished) {
            return Err(PyValueError::new_err("the archive is already finished"));
        }
        let State::Open(mut inner) = mem::replace(&mut self.state, State::Failed) else {
            return Err(failed_earlier());
        };
        let gathered = mem::take(&mut self.gathered);
        // However short it is, any step may complete a block.
        let is_long = self.is_slow || size >= work::LONG;
        let stepped = work::run(py, is_long, move || {
            inner.write_all(&gathered).and_then(|()| step(&mut inner)).map(|()| inner)
        });
        let mut inner = stepped?.map_err(raise)?;
        let coded = to_bytes(py, &inner.get_ref().0)?;
        inner.get_mut().0.clear();
        inner.get_mut().0.shrink_to(work::LONG);
        self.state = State::Open(inner);
        Ok(coded)
    }
}
