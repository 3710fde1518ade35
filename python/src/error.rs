//! The library's errors as Python's exceptions.

use std::io;

use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, import_exception};
use ranz::{Error, ErrorKind};

import_exception!(ranz._errors, RanzError);
import_exception!(ranz._errors, TruncatedError);
import_exception!(ranz._errors, OutputTooLargeError);
import_exception!(ranz._errors, MemoryLimitError);

/// The exception for an error of the library's, or of one of its adapters.
///
/// An exception that a Python file raised comes back as it was, and a lack of memory is a
/// `MemoryError`.
pub fn raise(error: impl Into<io::Error>) -> PyErr {
    let error = match error.into().downcast::<Error>() {
        Ok(error) => error,
        Err(error) if error.get_ref().is_some_and(|inner| inner.is::<PyErr>()) => {
            return error.into();
        }
        // An adapter that failed earlier remembers only the kind and the message.
        Err(error) => match error.kind() {
            io::ErrorKind::UnexpectedEof => return TruncatedError::new_err(error.to_string()),
            io::ErrorKind::InvalidData => return RanzError::new_err(error.to_string()),
            _ => return error.into(),
        },
    };
    let message = error.to_string();
    match error.kind() {
        ErrorKind::InvalidInput => PyValueError::new_err(message),
        ErrorKind::Truncated => TruncatedError::new_err(message),
        ErrorKind::OutputTooLarge => OutputTooLargeError::new_err(message),
        ErrorKind::MemoryLimit => MemoryLimitError::new_err(message),
        _ => RanzError::new_err(message),
    }
}

/// For a stream that is used after a call that lost some of its bytes.
pub fn failed_earlier() -> PyErr {
    RanzError::new_err("an earlier call failed or was interrupted, so the stream cannot go on")
}
