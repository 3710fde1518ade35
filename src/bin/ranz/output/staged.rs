//! A file under a temporary name, which is removed on drop or on a fatal signal.
//!
//! Paths stay as they were given, since a folder above the working one may be closed to us.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::EXISTS;
use crate::failure::{Context, Failure, Result};
use crate::os;

const PREFIX: &str = ".ranz-";
const DIGITS: usize = 16;

pub struct Staged {
    pub file: File,
    /// The name that it is to have.
    pub name: PathBuf,
    temporary: Temporary,
    may_overwrite: bool,
}

struct Temporary {
    path: PathBuf,
    /// `None` once the file has its name.
    on_signal: Option<os::RemoveOnSignal>,
}

impl Staged {
    pub fn new(name: &Path, is_private: bool, may_overwrite: bool) -> Result<Self> {
        let path = os::folder_of(name)
            .join(format!("{PREFIX}{:0DIGITS$x}", RandomState::new().hash_one(0)));
        os::without_signals(|| {
            // Noting the path allocates, which may end the process, so that comes first.
            let on_signal = Some(os::RemoveOnSignal::new(&path));
            let file = os::create_new(&path, is_private);
            let file = file.map_err(|error| Failure::in_folder(name, "create", &error))?;
            let temporary = Temporary { path, on_signal };
            Ok(Self { file, name: name.to_owned(), temporary, may_overwrite })
        })
    }

    /// Whether the path is that of an unfinished file, of this process or another.
    pub fn is_temporary(path: &Path) -> bool {
        let number = path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX));
        number
            .is_some_and(|number| number.len() == DIGITS && u64::from_str_radix(number, 16).is_ok())
    }

    pub fn close_and_name(self) -> Result<()> {
        os::close(self.file).map_err(ranz::Error::Write).about(&self.name)?;
        self.temporary.rename(&self.name, self.may_overwrite)
    }

    /// Names a file that is known to be written, and returns it with its name.
    pub fn name_it(self) -> Result<(File, PathBuf)> {
        self.temporary.rename(&self.name, self.may_overwrite)?;
        Ok((self.file, self.name))
    }
}

impl Temporary {
    fn rename(mut self, name: &Path, may_overwrite: bool) -> Result<()> {
        let renamed =
            if may_overwrite { fs::rename(&self.path, name) } else { rename_new(&self.path, name) };
        renamed.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Failure::new(name, EXISTS),
            _ => Failure::in_folder(name, "create", &error),
        })?;
        self.on_signal = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if self.on_signal.is_some() {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Renames unless `to` exists, in the best way that the file system has. Each way refuses to replace.
fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let link = |_| fs::hard_link(from, to).map(|()| drop(fs::remove_file(from)));
    let claim = |_| {
        os::without_signals(|| {
            os::create_new(to, true)?;
            fs::rename(from, to).inspect_err(|_| drop(fs::remove_file(to)))
        })
    };
    os::rename_new(from, to).or_else(link).or_else(claim)
}
