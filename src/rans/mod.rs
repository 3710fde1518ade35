//! Interleaved rANS with 12-bit frequencies.

mod kernel;

pub use kernel::Kernel;
