//! The file that is being read.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::failure::{Context, Failure, Result};
use crate::os;

const STDIN: &str = "standard input";
/// A file that changed more recently may still be being written. A writer that maps it moves its
/// time only after each write-back, which comes about twice a minute.
const SETTLING_TIME: Duration = Duration::from_secs(60);

pub struct Input {
    /// The path, or words for standard input.
    pub name: PathBuf,
    pub is_stdin: bool,
    pub file: File,
    /// As it was when the file was opened.
    pub metadata: Metadata,
    was_mapped: AtomicBool,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { STDIN.into() } else { path.to_owned() };
        let file = if is_stdin { os::duplicate(&io::stdin()) } else { File::open(path) };
        let file = file.about(&name)?;
        let metadata = file.metadata().about(&name)?;
        if metadata.is_dir() {
            return Err(Failure::new(name, "is a folder; use -r for the files in it"));
        }
        os::widen_pipe(&file, &metadata);
        Ok(Self { name, is_stdin, file, metadata, was_mapped: AtomicBool::new(false) })
    }

    /// The size of a regular file. Those of `/proc` claim to be empty, and so have none.
    pub fn size(&self) -> Option<u64> {
        Some(self.metadata.len()).filter(|&size| self.metadata.is_file() && size > 0)
    }

    /// Whether the file was last written long enough ago to be mapped.
    pub fn has_settled(&self) -> bool {
        let age = self.metadata.modified().map(|time| time.elapsed());
        !matches!(age, Ok(Ok(age)) if age < SETTLING_TIME)
    }

    /// Maps `len` bytes from `start`, if the system will.
    pub fn map(&self, start: u64, len: usize) -> Option<os::Mapping> {
        let mapping = os::Mapping::new(&self.file, start, len)?;
        self.was_mapped.store(true, Ordering::Relaxed);
        Some(mapping)
    }

    /// Whether the file has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        self.metadata.is_file() && !self.file.metadata().is_ok_and(|now| self.is_as_opened(&now))
    }

    /// Whether mapped bytes may have changed while they were being coded.
    pub fn was_unstable(&self) -> bool {
        os::take_window_fault() || (self.was_mapped.load(Ordering::Relaxed) && self.has_changed())
    }

    /// Removes the file, unless its name now stands for anything but what was read.
    pub fn remove(&self) -> Result<()> {
        let now = fs::metadata(&self.name).about(&self.name)?;
        if !os::is_same_file(&self.name, &now, &self.name, &self.metadata)
            || !self.is_as_opened(&now)
        {
            return Err(Failure::new(&self.name, "changed while it was read, so it is kept"));
        }
        fs::remove_file(&self.name)
            .map_err(|error| format!("cannot remove: {error}"))
            .about(&self.name)
    }

    fn is_as_opened(&self, now: &Metadata) -> bool {
        now.len() == self.metadata.len() && now.modified().ok() == self.metadata.modified().ok()
    }
}
