//! Puts files and their names on disk, as surely as the file system can.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

/// How file systems and sandboxes say that they have no such sync. None means a failed write.
const UNSUPPORTED: [i32; 5] =
    [libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL, libc::ENOTTY, libc::ENOSYS];

/// The outcome of one way to sync, or if that way is unsupported, of the `next`.
pub fn or_if_unsupported(
    outcome: io::Result<()>,
    next: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    match outcome.as_ref().map_err(io::Error::raw_os_error) {
        Err(Some(number)) if UNSUPPORTED.contains(&number) => next(),
        _ => outcome,
    }
}

pub fn sync(file: &File) -> io::Result<()> {
    // On macOS the first is `F_FULLFSYNC`, which SMB and others lack.
    let plain = || Ok(rustix::io::retry_on_intr(|| rustix::fs::fsync(file))?);
    // Where there is no sync at all, closing is the last chance to hear of a failed write.
    or_if_unsupported(or_if_unsupported(file.sync_all(), plain), || super::close(file.try_clone()?))
}

/// Makes the name that `file` has got in `folder` survive a power cut.
pub fn sync_folder(folder: &Path, file: &File) -> io::Result<()> {
    match File::open(folder) {
        // A folder that cannot be listed cannot be opened.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            #[cfg(target_os = "linux")]
            let synced = rustix::fs::syncfs(file).map_err(io::Error::from);
            #[cfg(not(target_os = "linux"))]
            let synced = Err(io::Error::from_raw_os_error(libc::ENOSYS));
            or_if_unsupported(synced, || {
                rustix::fs::sync();
                Ok(())
            })?;
            sync(file)
        }
        folder => sync(&folder?),
    }
}
