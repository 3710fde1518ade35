//! The file that is being read.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use crate::failure::{Context, Failure, Result};
use crate::os;

const STDIN: &str = "standard input";

pub struct Input {
    /// The path, or words for standard input.
    pub name: PathBuf,
    pub is_stdin: bool,
    pub file: File,
    /// As it was when the file was opened.
    pub metadata: Metadata,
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
        Ok(Self { name, is_stdin, file, metadata })
    }

    /// The size of a regular file. Those of `/proc` claim to be empty, and so have none.
    pub fn size(&self) -> Option<u64> {
        Some(self.metadata.len()).filter(|&size| self.metadata.is_file() && size > 0)
    }

    /// Whether the file has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        self.metadata.is_file() && !self.file.metadata().is_ok_and(|now| self.is_as_opened(&now))
    }

    /// At the end of the file, whether a change has brought that end forward.
    pub fn was_cut_short(&self) -> bool {
        let is_early = |size| (&self.file).stream_position().is_ok_and(|end| end < size);
        self.size().is_some_and(is_early) && self.has_changed()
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
