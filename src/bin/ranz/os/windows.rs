//! Tells files from pipes and devices by `GetFileType`.
//!
//! Metadata cannot: a pipe claims to be a file as long as what waits in it, and `NUL` has none.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;

/// A standard stream as an unbuffered file.
pub fn duplicate(stream: &impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// The file's metadata, unless it is a pipe or a device.
pub fn metadata(file: &File) -> io::Result<Option<Metadata>> {
    winapi_util::file::typ(file)?.is_disk().then(|| file.metadata()).transpose()
}

/// Opens a pipe or a device for writing, if the path leads to one that has no metadata.
///
/// It is opened only once, as a pipe's server would take each look at it for its client.
pub fn open_stream(path: &Path) -> Option<File> {
    File::options().write(true).open(path).ok().filter(|file| matches!(metadata(file), Ok(None)))
}
