//! Everything that differs between operating systems.

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod limits;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(unix)]
mod mapping;
#[cfg(unix)]
mod memory;
#[cfg(not(target_os = "linux"))]
mod not_linux;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod signals;

use std::path::Path;

#[cfg(target_os = "linux")]
pub use linux::*;
#[cfg(not(target_os = "linux"))]
pub use not_linux::*;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use {access::*, files::*, limits::*, mapping::*, memory::*, signals::*};

/// How many files a signal can remove. Each holds a descriptor, of which there may be only 1,024.
pub const MOST_TEMPORARIES: usize = 512;

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
