//! A whole archive in one call.

use std::io;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use ranz::{Compressor, Decompressor, SeekDecoder};

use crate::buffer::{Buffer, Loan, NewBytes, to_bytes};
use crate::cursor::{Cursor, Lender};
use crate::error::{OutputTooLargeError, RanzError, raise};
use crate::options::Options;
use crate::spare::Spares;
use crate::work;

static COMPRESSORS: Spares<ShortCompressor> = Spares::new();
static DECOMPRESSORS: Spares<Decompressor> = Spares::new();

struct ShortCompressor {
    compressor: Compressor,
    snapshot: Vec<u8>,
    archive: Vec<u8>,
}

impl ShortCompressor {
    fn new(options: &ranz::Options) -> Self {
        Self { compressor: Compressor::new(options), snapshot: Vec::new(), archive: Vec::new() }
    }

    fn compress(&mut self, content: &Loan) -> io::Result<()> {
        let content = content.fixed(&mut self.snapshot)?;
        Ok(self.compressor.compress(content, &mut self.archive)?)
    }
}

#[pyfunction]
pub fn compress<'py>(data: &Bound<'py, PyAny>, options: &Options) -> PyResult<Bound<'py, PyBytes>> {
    let (py, content) = (data.py(), Buffer::readable(data)?);
    let input = content.lend();
    if !work::is_long(content.len(), options.is_slow()) {
        return COMPRESSORS.with(py, options, ShortCompressor::new, |coder| {
            py.detach(|| coder.compress(&input)).map_err(raise)?;
            to_bytes(py, &coder.archive)
        });
    }
    // The pages beyond the archive are never touched.
    let bound = ranz::compress_bound(content.len(), &options.library);
    let archive = NewBytes::with_capacity(py, bound as u64)?;
    let (input, output) = (Lender(Cursor::new(input)), Cursor::new(archive.lend()));
    let mut compressor = Compressor::new(&options.library);
    let summary = work::run(py, true, move || compressor.compress_stream(input, output))?;
    archive.finish(summary.map_err(raise)?.archive_size as usize)
}

#[pyfunction]
pub fn decompress<'py>(
    data: &Bound<'py, PyAny>,
    options: &Options,
) -> PyResult<Bound<'py, PyBytes>> {
    let (py, archive) = (data.py(), Buffer::readable(data)?);
    let size = content_size(py, &archive, options)?;
    let content = NewBytes::with_capacity(py, size)?;
    content_to(py, &archive, content.lend(), size, options)?;
    content.finish(size as usize)
}

#[pyfunction]
pub fn decompress_into<'py>(
    data: &Bound<'py, PyAny>,
    out: &Bound<'py, PyAny>,
    options: &Options,
) -> PyResult<u64> {
    let (py, archive, content) = (data.py(), Buffer::readable(data)?, Buffer::writable(out)?);
    if archive.overlaps(&content) {
        return Err(PyValueError::new_err("the output overlaps the archive"));
    }
    let (size, room) = (content_size(py, &archive, options)?, content.len());
    if size > room as u64 {
        let message = format!("the content has {size} bytes, but the buffer only {room}");
        return Err(OutputTooLargeError::new_err(message));
    }
    content_to(py, &archive, content.lend().first(size as usize), size, options).map(|()| size)
}

/// What the archive's indexes say, if it is within the limit. Nothing is decoded.
fn content_size(py: Python<'_>, archive: &Buffer<'_>, options: &Options) -> PyResult<u64> {
    let read = |loan| {
        SeekDecoder::with_options(Cursor::new(loan), &options.with_limit())
            .map(|decoder| decoder.summary().content_size)
    };
    // Getting the GIL back can take longer than reading the indexes of a short archive.
    let loan = archive.lend();
    if loan.len() < work::LONG { read(loan) } else { py.detach(|| read(loan)) }.map_err(raise)
}

/// Writes exactly `size` bytes.
fn content_to(
    py: Python<'_>,
    archive: &Buffer<'_>,
    content: Loan,
    size: u64,
    options: &Options,
) -> PyResult<()> {
    let (input, output) = (Lender(Cursor::new(archive.lend())), Cursor::new(content));
    let decode = |decompressor: &mut Decompressor| decompressor.decompress_stream(input, output);
    let summary = if work::is_long(size as usize, false) {
        let mut decompressor = Decompressor::new(&options.library);
        work::run(py, true, move || decode(&mut decompressor))?
    } else {
        DECOMPRESSORS.with(py, options, Decompressor::new, |coder| py.detach(|| decode(coder)))
    };
    match summary {
        Ok(summary) if summary.content_size == size => Ok(()),
        Ok(_) | Err(ranz::Error::Write(_)) => {
            Err(RanzError::new_err("damaged: the blocks do not match the index"))
        }
        Err(error) => Err(raise(error)),
    }
}
