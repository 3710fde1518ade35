//! Steps too small to call through a kernel, in instructions that every CPU of the target has.

#[cfg_attr(target_arch = "x86_64", allow(dead_code))]
pub(super) mod portable;
#[cfg(target_arch = "x86_64")]
mod sse2;

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use portable::*;
#[cfg(target_arch = "x86_64")]
pub(crate) use sse2::*;

/// The bytes that [`equal`] compares.
pub(crate) const GLANCE: usize = 32;
/// How far ahead a pass through memory prefetches. The CPU's own prefetcher stops at each page.
pub(super) const AHEAD: usize = 4096;
