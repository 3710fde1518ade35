//! The inputs, in order: those that were named or listed, and with `-r` the files under them.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::args::{Args, Mode};
use crate::failure::{Context, Result};
use crate::input::Input;
use crate::output::Staged;
use crate::{names, os};

pub struct Walk<'a> {
    args: &'a Args,
    /// The next path is the last.
    pending: Vec<PathBuf>,
}

impl<'a> Walk<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        let mut pending = args.files.clone();
        for list in &args.filelist {
            let (list, mut text) = (Input::open(list)?, Vec::new());
            (&list).read_to_end(&mut text).about(&list.name)?;
            let lines = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
            pending.extend(lines.map(os::path_from));
        }
        if pending.is_empty() && args.filelist.is_empty() {
            pending.push("-".into());
        }
        pending.reverse();
        Ok(Self { args, pending })
    }

    pub fn may_be_many(&self) -> bool {
        self.pending.len() > 1 || self.pending.iter().any(|path| self.enters(path))
    }

    fn enters(&self, path: &Path) -> bool {
        self.args.recursive && path != Path::new("-") && path.is_dir()
    }

    /// Links and special files are passed over, so that the walk never leaves the folder or blocks.
    fn enter(&mut self, folder: &Path) -> io::Result<()> {
        let mut found = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (kind, path) = (entry.file_type()?, entry.path());
            let is_archive = names::split(self.args, &path).is_some();
            let is_wanted = is_archive != (self.args.mode() == Mode::Compress);
            if kind.is_dir() || (kind.is_file() && is_wanted && !Staged::is_temporary(&path)) {
                found.push(path);
            }
        }
        found.sort();
        self.pending.extend(found.into_iter().rev());
        Ok(())
    }
}

impl Iterator for Walk<'_> {
    type Item = Result<PathBuf>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let path = self.pending.pop()?;
            if self.enters(&path) {
                if let Err(failure) = self.enter(&path).about(&path) {
                    return Some(Err(failure));
                }
            } else if !names::is_excluded(self.args, &path) {
                return Some(Ok(path));
            }
        }
    }
}
