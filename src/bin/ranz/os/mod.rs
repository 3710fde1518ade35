//! Everything that differs between operating systems.

#[cfg(unix)]
mod files;
#[cfg(unix)]
mod mapping;
#[cfg(target_os = "linux")]
mod memory;
mod placement;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod signals;

#[cfg(target_os = "linux")]
pub use memory::prefer_huge_pages;
pub use placement::Placement;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use {files::*, mapping::*, signals::*};

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages() {}
