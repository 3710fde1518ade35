//! Keywords, checked and turned into the library's options.

use std::fmt::Display;
use std::ops::RangeInclusive;

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use ranz::{Models, Normaliser};

use crate::error::raise;

/// From this level on, one block can take seconds.
const FIRST_SLOW_LEVEL: u8 = 7;

/// All that sets one coder apart from another.
#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    level: u8,
    threads: usize,
    block_size: Option<usize>,
    long: Option<usize>,
    max_window: Option<usize>,
    max_memory: Option<usize>,
    rsyncable: bool,
    normaliser: Normaliser,
    models: Models,
}

impl Key {
    fn on_threads(threads: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self {
            level: ranz::Options::DEFAULT_LEVEL,
            threads: within("threads", threads, 0..=usize::MAX)?,
            block_size: None,
            long: None,
            max_window: None,
            max_memory: None,
            rsyncable: false,
            normaliser: Normaliser::default(),
            models: Models::ALL,
        })
    }

    fn to_library(self) -> ranz::Result<ranz::Options> {
        let Self { level, threads, block_size, long, rsyncable, normaliser, .. } = self;
        let options = ranz::Options::new().level(level)?.threads(threads);
        let options = options.rsyncable(rsyncable).normaliser(normaliser).models(self.models);
        let options = self.max_window.into_iter().fold(options, ranz::Options::max_window);
        let options = self.max_memory.into_iter().fold(options, ranz::Options::max_memory);
        let options = long.into_iter().try_fold(options, ranz::Options::long)?;
        block_size.into_iter().try_fold(options, ranz::Options::block_size)
    }
}

#[pyclass(frozen, module = "ranz._native")]
pub struct Options {
    pub key: Key,
    /// Without the output limit, so that calls with different limits can share a coder.
    pub library: ranz::Options,
    max_output: u64,
}

#[pymethods]
impl Options {
    #[staticmethod]
    fn for_compressing(
        level: &Bound<'_, PyAny>,
        threads: &Bound<'_, PyAny>,
        block_size: Option<&Bound<'_, PyAny>>,
        long: Option<&Bound<'_, PyAny>>,
        rsyncable: bool,
        normaliser: &str,
        models: &str,
    ) -> PyResult<Self> {
        let sizes = ranz::Options::BLOCK_SIZES;
        let key = Key {
            level: within("level", level, ranz::Options::LEVELS)?,
            block_size: block_size.map(|size| within("block_size", size, sizes)).transpose()?,
            long: long.map_or(Ok(None), window)?,
            rsyncable,
            normaliser: normaliser.parse().map_err(raise)?,
            models: models.parse().map_err(raise)?,
            ..Key::on_threads(threads)?
        };
        Self::new(key, u64::MAX)
    }

    #[staticmethod]
    fn for_decompressing(
        threads: &Bound<'_, PyAny>,
        max_output: Option<&Bound<'_, PyAny>>,
        max_window: Option<&Bound<'_, PyAny>>,
        max_memory: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let limit = max_output.map(|limit| within("max_output", limit, 0..=u64::MAX));
        let max_window = max_window.map(|limit| within("max_window", limit, 0..=usize::MAX));
        let max_memory = max_memory.map(|limit| within("max_memory", limit, 0..=usize::MAX));
        let key = Key {
            max_window: max_window.transpose()?,
            max_memory: max_memory.transpose()?,
            ..Key::on_threads(threads)?
        };
        Self::new(key, limit.unwrap_or(Ok(u64::MAX))?)
    }

    #[getter]
    fn limits_memory(&self) -> bool {
        self.key.max_memory.is_some()
    }
}

impl Options {
    fn new(key: Key, max_output: u64) -> PyResult<Self> {
        Ok(Self { key, library: key.to_library().map_err(raise)?, max_output })
    }

    pub fn with_limit(&self) -> ranz::Options {
        self.library.clone().max_output(self.max_output)
    }

    /// Whether a coder may outlast its call. One for several threads holds as many times the
    /// memory, and what one call had left would add to the next one's limit.
    pub fn allows_spare(&self) -> bool {
        self.key.threads == 1 && !self.limits_memory()
    }

    /// Whether even a short input is long work.
    pub fn is_slow(&self) -> bool {
        self.key.level >= FIRST_SLOW_LEVEL
    }
}

/// The keyword `long`: a size, or whether to have the default one.
fn window(long: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
    match long.extract::<bool>() {
        Ok(is_long) => Ok(is_long.then_some(ranz::Options::DEFAULT_WINDOW)),
        Err(_) => within("long", long, ranz::Options::WINDOWS).map(Some),
    }
}

/// An integer argument, or an error that names it.
pub fn within<T>(name: &str, value: &Bound<'_, PyAny>, allowed: RangeInclusive<T>) -> PyResult<T>
where
    T: TryFrom<u64> + PartialOrd + Display,
{
    let number = match value.extract::<u64>() {
        Ok(number) => T::try_from(number).ok(),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => None,
        Err(error) if error.is_instance_of::<PyTypeError>(value.py()) => {
            let kind = value.get_type().name()?;
            return Err(PyTypeError::new_err(format!("{name} must be an integer, not {kind}")));
        }
        Err(error) => return Err(error),
    };
    number.filter(|number| allowed.contains(number)).ok_or_else(|| {
        let (min, max) = allowed.into_inner();
        PyValueError::new_err(format!("{name} must be from {min} to {max}, not {value}"))
    })
}
