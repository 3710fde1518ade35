//! Coders that are kept from one call to the next.
//!
//! Getting fresh pages from the system takes longer than coding them at the fast levels, so a
//! short call would otherwise spend most of its time on that.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::Python;

use crate::options::{Key, Options};

/// Only idle coders count, so this many serve any number of busy threads, and bound what is left
/// after them.
const MOST_KEPT: usize = 4;

pub struct Spares<T>(Mutex<Vec<(Key, T)>>);

impl<T> Spares<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Does `work` with a coder that has these options.
    ///
    /// One that fails is not kept, since it may hold all that a bad archive could make it take.
    pub fn with<R, E>(
        &self,
        py: Python<'_>,
        options: &Options,
        make: impl FnOnce(&ranz::Options) -> T,
        work: impl FnOnce(&mut T) -> Result<R, E>,
    ) -> Result<R, E> {
        if !options.allows_spare() {
            return work(&mut make(&options.library));
        }
        let mut coder = self.take(py, options.key).unwrap_or_else(|| make(&options.library));
        let result = work(&mut coder)?;
        let mut spares = self.lock(py);
        if spares.len() < MOST_KEPT {
            spares.push((options.key, coder));
        }
        Ok(result)
    }

    /// If none matches, the oldest is dropped to make way.
    fn take(&self, py: Python<'_>, key: Key) -> Option<T> {
        let mut spares = self.lock(py);
        let at = spares.iter().rposition(|spare| spare.0 == key).unwrap_or(0);
        let spare = (at < spares.len()).then(|| spares.remove(at))?;
        (spare.0 == key).then_some(spare.1)
    }

    /// Only ever held along with the GIL, so that a forked child never finds it locked.
    fn lock(&self, _attached: Python<'_>) -> MutexGuard<'_, Vec<(Key, T)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
