//! What other systems do in place of what only Linux offers.

use std::fs::File;
use std::io;
use std::path::Path;

#[cfg(unix)]
pub fn access_list(_file: &File) -> io::Result<Option<Vec<u8>>> {
    Ok(None)
}

#[cfg(unix)]
pub fn set_access_list(_file: &File, _list: Option<&[u8]>) -> io::Result<()> {
    Ok(())
}

pub fn rename_new(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn sync_file_systems<'a>(_files: impl Iterator<Item = &'a File>) -> bool {
    false
}

pub fn check_written(file: &File) -> io::Result<()> {
    super::sync(file)
}

pub fn widen_pipe(_file: &File) {}
