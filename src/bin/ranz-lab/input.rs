//! The files that a command measures.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::name::Name;
use crate::shared::folder::files_under;
use crate::shared::wildcards;

/// A file that has been found but not yet read.
pub struct Input {
    path: PathBuf,
    pub name: Name,
    /// Good only for showing progress: a pipe has none, and a file may change.
    pub expected_size: u64,
}

impl Input {
    pub fn new(path: &Path) -> Self {
        let expected_size = fs::metadata(path).map_or(0, |metadata| metadata.len());
        let name = Name::of(if is_standard_input(path) { "standard input".as_ref() } else { path });
        Self { path: path.to_owned(), name, expected_size }
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        let content = if is_standard_input(&self.path) {
            let mut content = Vec::new();
            io::stdin().read_to_end(&mut content).map(|_| content)
        } else {
            fs::read(&self.path)
        };
        Ok(content.map_err(|error| self.name.blame(error))?)
    }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Each path that is not a folder, and the regular files under each folder, in order of name.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for path in &wildcards::expand(paths) {
        let blame = |error| Name::of(path).blame(error);
        if is_standard_input(path) || !fs::metadata(path).map_err(blame)?.is_dir() {
            inputs.push(Input::new(path));
            continue;
        }
        let before = inputs.len();
        for found in files_under(path) {
            inputs.push(Input::new(&found.map_err(|(path, cause)| Name::of(&path).blame(cause))?));
        }
        if inputs.len() == before {
            return Err(Name::of(path).blame("the folder holds no files").into());
        }
    }
    Ok(inputs)
}

/// Parses a number of bytes such as `4096`, `64K` or `1MiB`.
pub fn parse_size(text: &str) -> std::result::Result<usize, &'static str> {
    let size = crate::shared::size::parse(text).ok().and_then(|size| size.try_into().ok());
    size.filter(|&size| size > 0).ok_or("expected a size above 0, such as 4096, 64K or 1M")
}
