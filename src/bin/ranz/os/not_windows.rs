//! What is simpler than on Windows, as pipes and devices have metadata of their own.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::path::Path;

/// A standard stream as an unbuffered file.
pub fn duplicate(stream: &impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub fn metadata(file: &File) -> io::Result<Option<Metadata>> {
    file.metadata().map(Some)
}

pub fn open_stream(_path: &Path) -> Option<File> {
    None
}
