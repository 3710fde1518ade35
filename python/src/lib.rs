//! `ranz._native`, which the Python package wraps.
//!
//! The library is only ever given memory that no Python thread can change: see [`buffer`]. All
//! coding happens without the GIL, and long work can be interrupted: see [`work`].

mod buffer;
mod cursor;
mod decoder;
mod encoder;
mod error;
mod options;
mod reader;
mod spare;
mod whole;
mod work;

// The spare coders and the copies from Python's buffers rely on the GIL.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        buffer::is_in_fortran_order,
        decoder::Decoder,
        encoder::Encoder,
        options::Options,
        reader::{Reader, fill},
        whole::{compress, decompress, decompress_into},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn normalisers() -> Vec<&'static str> {
        ranz::Normaliser::ALL.iter().map(|normaliser| normaliser.name()).collect()
    }

    #[pyfunction]
    fn normalise(
        py: Python<'_>,
        counts: &Bound<'_, PyAny>,
        total: &Bound<'_, PyAny>,
        method: &str,
    ) -> PyResult<Vec<u32>> {
        use crate::{error::raise, options::within};

        let normaliser: ranz::Normaliser = method.parse().map_err(raise)?;
        let total = within("total", total, 1..=u32::MAX)?;
        let counts = counts.try_iter()?.map(|count| within("a count", &count?, 0..=u64::MAX));
        let counts = counts.collect::<PyResult<Vec<_>>>()?;
        py.detach(|| normaliser.normalise(&counts, total)).map_err(raise)
    }
}
