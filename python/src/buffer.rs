//! Python's memory behind a safe interface.
//!
//! Any thread may change a buffer while the GIL is released, even one that is exported as
//! read-only. The coders read their input several times and read their output back, so no Rust
//! reference to such memory is ever made: bytes are copied in or out, once. Only a `bytes` object
//! is known to be constant, and is read where it lies.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};
use std::{io, ptr};

use pyo3::exceptions::{PyBufferError, PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use pyo3::{ffi, intern};

/// Memory that stays allocated for as long as a [`Buffer`] holds it in its lock.
struct Region {
    start: *mut u8,
    is_writable: bool,
}

// SAFETY: it is only an address, which is used for nothing but copying plain bytes.
unsafe impl Send for Region {}
// SAFETY: as above.
unsafe impl Sync for Region {}

/// Access to a [`Buffer`] from any thread. Once that is dropped, every use fails.
#[derive(Clone)]
pub struct Loan {
    region: Arc<RwLock<Option<Region>>>,
    len: usize,
    constant: Option<Arc<PyBackedBytes>>,
}

impl Loan {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes where they lie, if nothing can change them.
    pub fn constant(&self) -> Option<&[u8]> {
        self.constant.as_deref().map(|bytes| &bytes[..])
    }

    /// The bytes where they lie, or else as they are now, copied to `room`.
    pub fn fixed<'a>(&'a self, room: &'a mut Vec<u8>) -> io::Result<&'a [u8]> {
        if let Some(bytes) = self.constant() {
            return Ok(bytes);
        }
        room.try_reserve(self.len.saturating_sub(room.len()))?;
        room.resize(room.len().max(self.len), 0);
        self.read_at(0, &mut room[..self.len]).map(|()| &room[..self.len])
    }

    /// Only the first `len` bytes of a writable buffer.
    pub fn first(self, len: usize) -> Self {
        Self { len: len.min(self.len), ..self }
    }

    /// Fails if the buffer has been dropped.
    pub fn check(&self) -> io::Result<()> {
        self.with(0, 0, |_| ())
    }

    pub fn read_at(&self, offset: usize, out: &mut [u8]) -> io::Result<()> {
        self.with(offset, out.len(), |region| {
            // SAFETY: `with` has checked the range and keeps it allocated, and `out` is ours alone.
            unsafe {
                ptr::copy_nonoverlapping(region.start.add(offset), out.as_mut_ptr(), out.len())
            }
        })
    }

    pub fn write_at(&self, offset: usize, bytes: &[u8]) -> io::Result<()> {
        self.with(offset, bytes.len(), |region| {
            assert!(region.is_writable);
            // SAFETY: `with` has checked the range and keeps it allocated. No reference, and so
            // not `bytes`, points into writable memory.
            unsafe {
                ptr::copy_nonoverlapping(bytes.as_ptr(), region.start.add(offset), bytes.len())
            }
        })
    }

    fn with(&self, offset: usize, count: usize, copy: impl FnOnce(&Region)) -> io::Result<()> {
        let region = self.region.read().unwrap_or_else(PoisonError::into_inner);
        let region = region.as_ref().ok_or_else(|| io::Error::other("the call has ended"))?;
        assert!(offset <= self.len && count <= self.len - offset);
        // An empty buffer may have no address.
        if count > 0 {
            copy(region);
        }
        Ok(())
    }
}

/// A contiguous buffer, which its owner can neither move nor free until this is dropped.
pub struct Buffer<'py> {
    loan: Loan,
    export: Export<'py>,
}

impl<'py> Buffer<'py> {
    /// The bytes of `object`, in the order that they lie in memory.
    pub fn readable(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let constant = object.cast_exact::<PyBytes>().ok().map(|bytes| bytes.clone().into());
        Ok(Self::new(Export::of_plain_bytes(object)?, false, constant))
    }

    pub fn writable(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let export = Export::of_plain_bytes(object)?;
        if export.view.readonly != 0 {
            let kind = object.get_type().name()?;
            return Err(PyTypeError::new_err(format!("cannot write to a read-only {kind} object")));
        }
        Ok(Self::new(export, true, None))
    }

    fn new(export: Export<'py>, is_writable: bool, constant: Option<PyBackedBytes>) -> Self {
        let region = Region { start: export.view.buf.cast(), is_writable };
        let (region, len) = (Arc::new(RwLock::new(Some(region))), export.view.len as usize);
        Self { loan: Loan { region, len, constant: constant.map(Arc::new) }, export }
    }

    pub fn len(&self) -> usize {
        self.loan.len
    }

    pub fn lend(&self) -> Loan {
        self.loan.clone()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.addresses(), other.addresses());
        ours.start.max(theirs.start) < ours.end.min(theirs.end)
    }

    fn addresses(&self) -> Range<usize> {
        let start = self.export.view.buf.addr();
        start..start + self.len()
    }
}

impl Drop for Buffer<'_> {
    /// Waits for any copy that is under way, which never needs the GIL.
    fn drop(&mut self) {
        *self.loan.region.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// A `bytes` object that is filled before Python sees it, which spares a copy and a zeroing.
pub struct NewBytes<'py> {
    bytes: Bound<'py, PyBytes>,
    buffer: Buffer<'py>,
}

impl<'py> NewBytes<'py> {
    pub fn with_capacity(py: Python<'py>, capacity: u64) -> PyResult<Self> {
        let no_memory = || PyMemoryError::new_err(format!("cannot allocate {capacity} bytes"));
        let size = capacity.try_into().map_err(|_| no_memory())?;
        // SAFETY: given no source, this makes an object to be filled. It is ours alone, or empty.
        let bytes = unsafe {
            Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(ptr::null(), size))
        };
        let bytes = bytes.map_err(|_| no_memory())?;
        let buffer = Buffer::new(Export::new(&bytes, ffi::PyBUF_SIMPLE)?, true, None);
        Ok(Self { bytes: bytes.cast_into()?, buffer })
    }

    pub fn lend(&self) -> Loan {
        self.buffer.lend()
    }

    /// The first `len` bytes, which must all have been written.
    pub fn finish(self, len: usize) -> PyResult<Bound<'py, PyBytes>> {
        let Self { bytes, buffer } = self;
        let (py, is_full) = (bytes.py(), len == buffer.len());
        drop(buffer);
        if is_full {
            return Ok(bytes);
        }
        // The stable ABI cannot shorten bytes, but a `BytesIO` that alone holds them does so in place.
        let holder = py.import("io")?.call_method1("BytesIO", (bytes,))?;
        holder.call_method1("truncate", (len,))?;
        Ok(holder.call_method0("getvalue")?.cast_into()?)
    }
}

/// Copies to a `bytes` object, or raises `MemoryError`.
pub fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    /// Copying this takes about as long as getting the GIL back from a busy thread.
    const SLOW_TO_COPY: usize = 8 << 20;

    let new = NewBytes::with_capacity(py, bytes.len() as u64)?;
    let loan = new.lend();
    let copy = || loan.write_at(0, bytes);
    if bytes.len() < SLOW_TO_COPY { copy() } else { py.detach(copy) }?;
    new.finish(bytes.len())
}

/// Whether the order of memory is not that of the indices, as it still is in a single row.
#[pyfunction]
pub fn is_in_fortran_order(data: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(!Export::of_plain_bytes(data)?.is_contiguous(b'C'))
}

/// One use of the buffer protocol. PyO3's own asks for a format, which NumPy's dates do not have.
struct Export<'py> {
    /// Boxed, as an exporter may point into it.
    view: Box<ffi::Py_buffer>,
    _attached: Python<'py>,
}

impl<'py> Export<'py> {
    fn new(object: &Bound<'py, PyAny>, flags: c_int) -> PyResult<Self> {
        let mut view = Box::new(ffi::Py_buffer::new());
        // SAFETY: the thread is attached, and both pointers are valid.
        if unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &raw mut *view, flags) } != 0 {
            return Err(PyErr::fetch(object.py()));
        }
        Ok(Self { view, _attached: object.py() })
    }

    /// Refuses memory that has gaps, or that holds pointers.
    fn of_plain_bytes(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let pointers = || {
            PyTypeError::new_err(
                "the array holds references to objects, not their bytes: \
                 convert it to a dtype of fixed size",
            )
        };
        let export = match Self::new(object, ffi::PyBUF_FULL_RO) {
            Ok(export) if export.has_objects() => return Err(pointers()),
            Ok(export) => export,
            Err(error) => match dtype_has_objects(object) {
                Ok(true) => return Err(pointers()),
                Ok(false) => Self::new(object, ffi::PyBUF_STRIDES)?,
                Err(_) => return Err(error),
            },
        };
        if !export.is_contiguous(b'A') {
            return Err(PyBufferError::new_err(
                "the buffer is not contiguous: copy it first, as numpy.ascontiguousarray does",
            ));
        }
        Ok(export)
    }

    fn is_contiguous(&self, order: u8) -> bool {
        // SAFETY: the view has been filled.
        unsafe { ffi::PyBuffer_IsContiguous(&raw const *self.view, order as _) != 0 }
    }

    fn has_objects(&self) -> bool {
        // SAFETY: a format is a C string that lives as long as its view.
        let format =
            (!self.view.format.is_null()).then(|| unsafe { CStr::from_ptr(self.view.format) });
        // Colons enclose the names of fields.
        let parts = format.unwrap_or_default().to_bytes().split(|&byte| byte == b':');
        parts.step_by(2).any(|codes| codes.contains(&b'O'))
    }
}

impl Drop for Export<'_> {
    fn drop(&mut self) {
        // SAFETY: the view was filled and is released once, on the attached thread that made it.
        unsafe { ffi::PyBuffer_Release(&raw mut *self.view) }
    }
}

fn dtype_has_objects(array: &Bound<'_, PyAny>) -> PyResult<bool> {
    let py = array.py();
    array.getattr(intern!(py, "dtype"))?.getattr(intern!(py, "hasobject"))?.is_truthy()
}
