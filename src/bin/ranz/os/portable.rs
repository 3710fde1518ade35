//! What the standard library alone can do, for systems other than Unix: no mapping, no modes
//! beyond read-only, and no clean-up on a signal.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

pub fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn wait_until_ready(_file: &File, _is_writing: bool) -> io::Result<()> {
    Err(io::ErrorKind::WouldBlock.into())
}

/// Hard links escape this, but replacing one name leaves the other its content.
pub type Identity = PathBuf;

pub fn identity(path: &Path, _: &Metadata) -> Identity {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

pub fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file()
}

/// There is no telling, so no holes are left.
pub fn appends(_file: &File) -> bool {
    true
}

pub fn is_guarded(_input: &File, _metadata: &Metadata) -> bool {
    false
}

pub fn create_new(path: &Path, _is_private: bool) -> io::Result<File> {
    File::create_new(path)
}

pub fn create_folder_like(path: &Path, _original: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn copy_access(input: &File, output: &File) -> io::Result<()> {
    output.set_permissions(input.metadata()?.permissions())
}

pub fn grant_within(_input: &File, _output: &File) -> io::Result<()> {
    Ok(())
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn sync(file: &File) -> io::Result<()> {
    /// Windows' `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`, from a drive that has no sync.
    const UNSUPPORTED: [i32; 2] = [1, 50];
    let is_unsupported = |number| cfg!(windows) && UNSUPPORTED.contains(&number);
    match file.sync_all() {
        Err(error) if error.raw_os_error().is_some_and(is_unsupported) => Ok(()),
        outcome => outcome,
    }
}

pub fn sync_folder(_folder: &Path, _file: &File) -> io::Result<()> {
    Ok(())
}

pub fn threads_that_fit(_shared: u64, _each: u64) -> u64 {
    u64::MAX
}

pub fn prefer_huge_pages() {}

pub fn say_if_memory_runs_out(_line: String) {}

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

pub fn read_at(_file: &File, _start: u64, _bytes: &mut [u8]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
