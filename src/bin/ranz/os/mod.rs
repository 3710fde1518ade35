//! Everything that differs between operating systems.

#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod linux;
#[cfg_attr(not(unix), path = "portable.rs")]
mod unix;
#[cfg_attr(not(windows), path = "not_windows.rs")]
mod windows;

use std::path::Path;

pub use {linux::*, unix::*, windows::*};

/// How many files a signal can remove. Each holds a descriptor, of which there may be only 1,024.
pub const MOST_TEMPORARIES: usize = 512;
/// Whether [`read_at`] works. Elsewhere, reading by position moves the file's own.
pub const READS_BY_POSITION: bool = cfg!(unix);

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
