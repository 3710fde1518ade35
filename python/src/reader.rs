//! Decompression from a Python file.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit, intern};
use ranz::{Decoder, SeekDecoder};

use crate::buffer::Buffer;
use crate::cursor::Cursor;
use crate::error::raise;
use crate::options::Options;

/// A binary file, which takes the GIL for each call.
struct File(Py<PyAny>);

impl Read for File {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            // A skip, or a run of empty frames, can read on for any length of time.
            py.check_signals()?;
            let data = self.0.bind(py).call_method1(intern!(py, "read"), (out.len(),))?;
            if data.is_none() {
                return Err(ErrorKind::WouldBlock.into());
            }
            let data = Buffer::readable(&data)?;
            let too_long = || PyOSError::new_err("read() returned more than was asked for");
            data.lend().read_at(0, out.get_mut(..data.len()).ok_or_else(too_long)?)?;
            Ok(data.len())
        })
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = Python::attach(|py| {
            let (file, seek) = (self.0.bind(py), intern!(py, "seek"));
            match target {
                SeekFrom::Start(position) => file.call_method1(seek, (position,)),
                SeekFrom::Current(step) => file.call_method1(seek, (step, 1)),
                SeekFrom::End(step) => file.call_method1(seek, (step, 2)),
            }?;
            // Not every file's `seek` returns the position.
            file.call_method0(intern!(py, "tell"))?.extract()
        });
        Ok(position?)
    }
}

enum Way {
    InOrder(Box<Decoder<File>>),
    Indexed(Box<SeekDecoder<File>>),
}

/// The content of the archive that starts at a file's position.
#[pyclass(module = "ranz._native")]
pub struct Reader(Way);

#[pymethods]
impl Reader {
    /// Reads from the front, which needs neither a `seek` nor the end of the archive.
    #[staticmethod]
    fn in_order(file: Py<PyAny>, options: &Options) -> Self {
        Self(Way::InOrder(Box::new(Decoder::with_options(File(file), &options.with_limit()))))
    }

    /// Reads the indexes now, and later only the blocks that are needed.
    #[staticmethod]
    fn indexed(file: Py<PyAny>, options: &Options) -> PyResult<Self> {
        let decoder =
            SeekDecoder::with_options(File(file), &options.with_limit()).map_err(raise)?;
        Ok(Self(Way::Indexed(Box::new(decoder))))
    }

    /// The size of the content, if the indexes have been read.
    #[getter]
    fn size(&self) -> Option<u64> {
        match &self.0 {
            Way::InOrder(_) => None,
            Way::Indexed(decoder) => Some(decoder.summary().content_size),
        }
    }

    /// How many blocks the indexes list, or else how many have been read.
    #[getter]
    fn blocks(&self) -> u64 {
        match &self.0 {
            Way::InOrder(decoder) => decoder.summary().blocks,
            Way::Indexed(decoder) => decoder.summary().blocks,
        }
    }

    /// Gives bytes of at most one block, and none only at the end.
    fn readinto(&mut self, out: &Bound<'_, PyAny>) -> PyResult<usize> {
        let (py, out) = (out.py(), Buffer::writable(out)?);
        py.check_signals()?;
        let loan = out.lend();
        let read = py.detach(|| {
            let decoder: &mut dyn BufRead = match &mut self.0 {
                Way::InOrder(decoder) => decoder,
                Way::Indexed(decoder) => decoder,
            };
            // `out` is mostly a buffer's spare room, so `read` would fetch sources that no one wants.
            let ready = decoder.fill_buf()?;
            let count = ready.len().min(loan.len());
            loan.write_at(0, &ready[..count])?;
            decoder.consume(count);
            io::Result::Ok(count)
        });
        read.map_err(raise)
    }

    /// Moves to `position`, or to the end if that comes first, and returns where it got to.
    ///
    /// Without the indexes, `position` counts from the present one, as does the result.
    fn seek(&mut self, py: Python<'_>, position: u64) -> PyResult<u64> {
        let reached = match &mut self.0 {
            Way::InOrder(decoder) => py.detach(|| decoder.skip(position)),
            Way::Indexed(decoder) => {
                decoder.seek(SeekFrom::Start(position.min(decoder.summary().content_size)))
            }
        };
        reached.map_err(raise)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(match &self.0 {
            Way::InOrder(decoder) => &decoder.get_ref().0,
            Way::Indexed(decoder) => &decoder.get_ref().0,
        })
    }
}

/// Fills `out` with what `read(size)` gives, and returns how much that was.
///
/// Python's own `readinto` refuses Fortran's order, and would overwrite an array's pointers.
#[pyfunction]
pub fn fill(out: &Bound<'_, PyAny>, read: &Bound<'_, PyAny>) -> PyResult<usize> {
    /// Stays in the cache between its two copies.
    const PIECE: usize = 128 << 10;

    let out = Buffer::writable(out)?;
    let mut cursor = Cursor::new(out.lend());
    while cursor.remaining() > 0 {
        match read.call1((cursor.remaining().min(PIECE),))?.cast::<PyBytes>()?.as_bytes() {
            [] => break,
            piece => cursor.write_all(piece)?,
        }
    }
    Ok(out.len() - cursor.remaining())
}
