//! Steps too small to call through a kernel, in instructions that every CPU of the target has.

#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
#[path = "neon.rs"]
mod native;
#[cfg(target_arch = "x86_64")]
#[path = "sse2.rs"]
mod native;
#[allow(dead_code, reason = "a target's own steps stand in for these")]
pub(super) mod portable;

pub(crate) use native::*;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"),
)))]
use portable as native;

/// The bytes that [`equal`] compares.
pub(crate) const GLANCE: usize = 32;
/// How far ahead a pass through memory prefetches. The CPU's own prefetcher stops at each page.
pub(super) const AHEAD: usize = 4096;
