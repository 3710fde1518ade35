//! A block compressor built on optimal frequency normalisation and interleaved rANS.

mod error;
pub mod histogram;
mod model;
pub mod normalise;
pub mod rans;

pub use error::{Error, Result};
pub use model::{Layout, TableUse};
pub use normalise::Normaliser;
pub use rans::Kernel;
