//! The file that is being read.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::{Context, Failure, Result};
use crate::os;
use crate::patient::Patient;
use crate::progress::Progress;

const STDIN: &str = "standard input";

pub struct Input {
    /// The path, or words for standard input.
    pub name: PathBuf,
    pub is_stdin: bool,
    pub file: File,
    /// As it was when the file was opened. The pipes and devices of Windows have none.
    pub metadata: Option<Metadata>,
    /// Counts what is read.
    pub progress: Arc<Progress>,
    is_padded: Arc<AtomicBool>,
}

impl Input {
    pub fn name_of(path: &Path) -> &Path {
        if path == Path::new("-") { STDIN.as_ref() } else { path }
    }

    pub fn open(path: &Path) -> Result<Self> {
        let (is_stdin, name) = (path == Path::new("-"), Self::name_of(path).to_owned());
        let file = if is_stdin { os::duplicate(&io::stdin()) } else { File::open(path) };
        let file = file.about(&name)?;
        let metadata = os::metadata(&file).about(&name)?;
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(Failure::new(name, "is a folder; use -r for the files in it"));
        }
        os::widen_pipe(&file);
        let progress = Progress::new(&name, None, false).into();
        Ok(Self { name, is_stdin, file, metadata, progress, is_padded: Arc::default() })
    }

    /// The rest of the input in a temporary file, in which one can seek.
    pub fn spool(&self) -> io::Result<Self> {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut Patient(&self.file), &mut file)?;
        file.rewind()?;
        let (name, progress, is_padded) =
            (self.name.clone(), self.progress.clone(), self.is_padded.clone());
        Ok(Self { name, metadata: os::metadata(&file)?, file, progress, is_padded, ..*self })
    }

    pub fn note_padding(&self) {
        self.is_padded.store(true, Ordering::Relaxed);
    }

    /// Whether zeros after the archive have been passed over.
    pub fn is_padded(&self) -> bool {
        self.is_padded.load(Ordering::Relaxed)
    }

    fn regular(&self) -> Option<&Metadata> {
        self.metadata.as_ref().filter(|metadata| metadata.is_file())
    }

    /// The size of a regular file. Those of `/proc` claim to be empty, and so have none.
    pub fn size(&self) -> Option<u64> {
        self.regular().map(Metadata::len).filter(|&size| size > 0)
    }

    /// Only such an input passes on its times, or is removed.
    pub fn as_named_file(&self) -> Option<&Metadata> {
        self.regular().filter(|_| !self.is_stdin)
    }

    /// Whether its mode says who may know its content.
    pub fn is_guarded(&self) -> bool {
        self.metadata.as_ref().is_some_and(|metadata| os::is_guarded(&self.file, metadata))
    }

    /// Whether the file has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        let is_as = |before| self.file.metadata().is_ok_and(|now| is_unchanged(before, &now));
        !self.regular().is_none_or(is_as)
    }

    /// At the end of the file, whether a change has brought that end forward.
    pub fn was_cut_short(&self) -> bool {
        let is_early = |size| (&self.file).stream_position().is_ok_and(|end| end < size);
        self.size().is_some_and(is_early) && self.has_changed()
    }
}

impl Read for &Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Patient(&self.file).read(buffer).inspect(|&count| self.progress.add(count))
    }
}

impl Seek for &Input {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        (&self.file).seek(target)
    }
}

pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    now.len() == before.len() && now.modified().ok() == before.modified().ok()
}
