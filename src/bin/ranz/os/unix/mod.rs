//! Unix files, signals and memory.

mod access;
mod limits;
mod mapping;
mod memory;
mod signals;
mod sync;

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io;
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{OFlags, fcntl_getfl};
pub use {access::*, limits::*, mapping::*, memory::*, signals::*, sync::*};

pub fn path_from(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Fills `bytes` from `start`, leaving the file's own position alone.
pub fn read_at(file: &File, start: u64, bytes: &mut [u8]) -> io::Result<()> {
    file.read_exact_at(bytes, start)
}

pub fn wait_until_ready(file: &File, is_writing: bool) -> io::Result<()> {
    let event = if is_writing { PollFlags::OUT } else { PollFlags::IN };
    rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(file, event)], None))?;
    Ok(())
}

/// What all the names of one file have in common.
pub type Identity = (u64, u64);

pub fn identity(_: &Path, metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

/// Whether writing to the file destroys what it held.
pub fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device()
}

/// Whether writes go to the end of the file, wherever its position is.
pub fn appends(file: &File) -> bool {
    fcntl_getfl(file).is_ok_and(|flags| flags.contains(OFlags::APPEND))
}

/// Closes the file. Network file systems may report a failed write only now.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and `into_raw_fd` leaves it with no other owner.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}
