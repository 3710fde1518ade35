//! The files in a folder.

use std::path::{Path, PathBuf};

/// The regular files under `folder`, in order of name, and each path that cannot be read, with why.
///
/// Links and special files are passed over, so that the walk never leaves the folder or blocks.
pub fn files_under(folder: &Path) -> impl Iterator<Item = Result<PathBuf, (PathBuf, String)>> {
    walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(|entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
        Err(error) => {
            let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Some(Err((error.path().unwrap_or(folder).into(), cause)))
        }
    })
}
