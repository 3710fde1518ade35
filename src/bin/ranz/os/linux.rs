//! What only Linux offers.

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::buffer::spare_capacity;
use rustix::fs::{self, CWD, RenameFlags, XattrFlags};
use rustix::io::Errno;

use super::{or_if_unsupported, sync};

const ACCESS_LIST: &str = "system.posix_acl_access";
const LONGEST_ATTRIBUTE: usize = 64 << 10;
/// The types of ext4, XFS, Btrfs, F2FS, tmpfs and overlays. On FUSE and some network file systems,
/// syncing the whole does less than syncing each file.
const SYNCED_WHOLE: [u32; 6] =
    [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x0102_1994, 0x794c_7630];

/// The file's access control list, if it has one.
pub fn access_list(file: &File) -> io::Result<Option<Vec<u8>>> {
    if let Err(Errno::NODATA | Errno::NOTSUP) = fs::fgetxattr(file, ACCESS_LIST, &mut [0_u8; 0]) {
        return Ok(None);
    }
    let mut list = Vec::with_capacity(LONGEST_ATTRIBUTE);
    fs::fgetxattr(file, ACCESS_LIST, spare_capacity(&mut list))?;
    Ok(Some(list))
}

pub fn set_access_list(file: &File, list: Option<&[u8]>) -> io::Result<()> {
    match list {
        Some(list) => fs::fsetxattr(file, ACCESS_LIST, list, XattrFlags::empty())?,
        None if access_list(file)?.is_some() => fs::fremovexattr(file, ACCESS_LIST)?,
        None => {}
    }
    Ok(())
}

/// Renames unless `to` exists, if the file system can.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    Ok(fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
}

/// Syncs the file systems that hold `files`, and tells whether that is as good as syncing each.
pub fn sync_file_systems<'a>(mut files: impl Iterator<Item = &'a File>) -> bool {
    let is_trusted =
        |file| fs::fstatfs(file).is_ok_and(|system| SYNCED_WHOLE.contains(&(system.f_type as u32)));
    let mut devices = HashSet::new();
    files.all(|file| {
        file.metadata().is_ok_and(|metadata| {
            !devices.insert(metadata.dev()) || (is_trusted(file) && fs::syncfs(file).is_ok())
        })
    })
}

/// Reports a failure to write the file out, which a sync of its file system hides before Linux 5.8.
#[allow(unsafe_code)]
pub fn check_written(file: &File) -> io::Result<()> {
    let flags = libc::SYNC_FILE_RANGE_WAIT_BEFORE;
    // SAFETY: the descriptor is open, and the other arguments are integers.
    if unsafe { libc::sync_file_range(file.as_raw_fd(), 0, 0, flags) } == 0 {
        return Ok(());
    }
    match io::Error::last_os_error() {
        // Some sandboxes forbid the call.
        error if error.raw_os_error() == Some(libc::EPERM) => sync(file),
        error => or_if_unsupported(Err(error), || sync(file)),
    }
}

/// Lets a pipe hold a block, if it may, so that its two ends take turns less often.
pub fn widen_pipe(file: &File) {
    let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
}
