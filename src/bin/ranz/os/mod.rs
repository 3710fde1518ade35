//! Everything that differs between operating systems.

#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod linux;
#[cfg_attr(not(unix), path = "portable.rs")]
mod unix;

use std::fs::File;
use std::io;
use std::path::Path;

pub use {linux::*, unix::*};

/// How many files a signal can remove. Each holds a descriptor, of which there may be only 1,024.
pub const MOST_TEMPORARIES: usize = 512;
/// Whether [`read_at`] works. Elsewhere, reading by position moves the file's own.
pub const READS_BY_POSITION: bool = cfg!(unix);

/// A standard stream as an unbuffered file.
#[cfg(not(windows))]
pub fn duplicate(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn duplicate(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
