//! What the standard library alone can do, for systems other than Unix: no mapping, no modes
//! beyond read-only, and no clean-up on a signal.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

#[cfg(windows)]
pub fn duplicate(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

#[cfg(not(windows))]
pub fn duplicate(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Hard links escape this, but replacing one name leaves the other its content.
pub fn is_same_file(a: &Path, _: &Metadata, b: &Path, _: &Metadata) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

pub fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file()
}

pub fn create_new(path: &Path, _input: &Metadata, _will_inherit: bool) -> io::Result<File> {
    File::create_new(path)
}

pub fn inherit_access(file: &File, from: &Metadata) -> io::Result<()> {
    file.set_permissions(from.permissions())
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn sync_folder(_folder: &Path) -> io::Result<()> {
    Ok(())
}

pub fn widen_pipe(_file: &File, _metadata: &Metadata) {}

pub fn affordable_threads(wanted: usize) -> usize {
    wanted
}

pub fn handle_signals() {}

pub fn without_signals<T>(work: impl FnOnce() -> T) -> T {
    work()
}

pub struct RemoveOnSignal;

impl RemoveOnSignal {
    pub fn new(_path: &Path) -> Self {
        Self
    }
}

pub enum Mapping {}

impl Mapping {
    pub fn new(_file: &File, _start: u64, _len: usize) -> Option<Self> {
        None
    }

    pub fn find(&self, _start: u64, _len: usize) -> Option<usize> {
        match *self {}
    }

    pub fn copy(&self, _start: u64, _room: &mut [u8]) -> bool {
        match *self {}
    }
}

/// Whether [`read_at`] works. Elsewhere, reading by position moves the file's own.
pub const READS_BY_POSITION: bool = false;

pub fn read_at(_file: &File, _start: u64, _bytes: &mut [u8]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn gains_from_allocation(_file: &File) -> bool {
    false
}

pub fn allocate(_file: &File, _start: u64, _len: usize) {}
