//! Unix files and limits.

#![allow(unsafe_code)]

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
#[cfg(target_os = "linux")]
use std::os::fd::AsRawFd;
use std::os::fd::{AsFd, IntoRawFd};
use std::os::unix::fs::{
    FileExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown,
};
use std::path::Path;

/// The addresses that a thread may need: its blocks and tables, a stack, and an arena of malloc.
const ADDRESSES_PER_THREAD: libc::rlim_t = 320 << 20;

/// A standard stream as an unbuffered file.
pub fn duplicate(stream: &impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub const READS_BY_POSITION: bool = true;

/// Fills `bytes` from `start`, leaving the file's own position alone.
pub fn read_at(file: &File, start: u64, bytes: &mut [u8]) -> io::Result<()> {
    file.read_exact_at(bytes, start)
}

pub fn is_same_file(_: &Path, a: &Metadata, _: &Path, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Whether writing to the file destroys what it held.
pub fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device()
}

/// Creates a file that is no more readable than `input`. One that `will_inherit` its access is
/// private until then; any other follows the umask.
pub fn create_new(path: &Path, input: &Metadata, will_inherit: bool) -> io::Result<File> {
    let widest = if will_inherit { 0o600 } else { 0o666 };
    let mode = if input.is_file() { widest & input.mode() } else { widest };
    OpenOptions::new().write(true).create_new(true).mode(mode).open(path)
}

/// Gives `file` the mode of `from`, and its group and owner where that is allowed.
pub fn inherit_access(file: &File, from: &Metadata) -> io::Result<()> {
    let mut mode = from.mode() & 0o777;
    if fchown(file, None, Some(from.gid())).is_err() {
        // Under another group, the group and others get only the rights that both had.
        let shared = mode >> 3 & mode & 0o7;
        mode = mode & 0o700 | shared << 3 | shared;
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    // Only root may give a file away.
    let _ = fchown(file, Some(from.uid()), None);
    Ok(())
}

/// Whether [`allocate`] makes writing faster. On ext4 it spares the accounting for each page; other
/// file systems may fragment the file, or cease to compress it.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn gains_from_allocation(file: &File) -> bool {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and zeros are a valid `statfs` to write over.
    unsafe {
        let mut system: libc::statfs = std::mem::zeroed();
        if libc::fstatfs(file.as_raw_fd(), &mut system) == 0 {
            return system.f_type == libc::EXT4_SUPER_MAGIC as _;
        }
    }
    false
}

/// Sets disk space aside for bytes that are about to be written. The write reports any failure.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn allocate(file: &File, start: u64, len: usize) {
    #[cfg(target_os = "linux")]
    if let (Ok(start), Ok(len)) = (start.try_into(), len.try_into()) {
        // SAFETY: the descriptor is open, and the other arguments are integers.
        unsafe { libc::fallocate(file.as_raw_fd(), libc::FALLOC_FL_KEEP_SIZE, start, len) };
    }
}

/// Closes the file. Network file systems may report a failed write only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and `into_raw_fd` leaves it with no other owner.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    Err(io::Error::last_os_error())
}

/// Makes a rename in `folder` survive a power cut.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // Some file systems cannot sync folders.
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(()),
        result => result,
    }
}

/// Lets a pipe hold a block, if it may, so that its two ends take turns less often.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn widen_pipe(file: &File, metadata: &Metadata) {
    #[cfg(target_os = "linux")]
    if metadata.file_type().is_fifo() {
        // SAFETY: the descriptor is open, and this command takes only an integer.
        unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, 1 << 20) };
    }
}

/// As many of the `wanted` threads (0 for one a core) as fit in the address-space limit.
pub fn affordable_threads(wanted: usize) -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `limit` is valid for writing.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    if limit.rlim_cur == libc::RLIM_INFINITY {
        return wanted;
    }
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let affordable = usize::try_from(limit.rlim_cur / ADDRESSES_PER_THREAD).unwrap_or(usize::MAX);
    if wanted == 0 { cores() } else { wanted }.min(affordable.max(1))
}
