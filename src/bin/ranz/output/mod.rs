//! The file that is being written. A regular file gets its name only once it is whole.

mod holes;
mod staged;

use std::fs::{self, File, FileTimes, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use ranz::Error;

use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::os;
use crate::patient::Patient;
pub use staged::Staged;

pub const STDOUT: &str = "standard output";
const EXISTS: &str = "already exists; use -f to overwrite it";
/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub struct Output {
    /// The path, or words for standard output.
    pub name: PathBuf,
    kind: Kind,
    /// Where the next byte goes, if runs of zeros are skipped.
    sparse_at: Option<u64>,
}

enum Kind {
    Nowhere,
    InPlace(File),
    Staged(Staged),
}

impl Output {
    fn new(name: &Path, kind: Kind) -> Self {
        Self { name: name.to_owned(), kind, sparse_at: None }
    }

    pub fn nowhere() -> Self {
        Self::new("".as_ref(), Kind::Nowhere)
    }

    pub fn stdout(input: &Input) -> Result<Self> {
        Self::in_place(STDOUT.as_ref(), os::duplicate(&io::stdout()).about(STDOUT)?, input)
    }

    /// The output at a path that the user gave. A link there is followed, as a shell would.
    pub fn named(path: &Path, input: &Input, force: bool) -> Result<Self> {
        if let Some(stream) = os::open_stream(path) {
            return Self::in_place(path, stream, input);
        }
        let mut target = path.to_owned();
        for _ in 0..MOST_LINKS {
            let Ok(next) = fs::read_link(&target) else { break };
            target.pop();
            target.push(next);
        }
        match fs::metadata(path) {
            Ok(existing) if path.is_symlink() && is_stdout(path, &existing) => Self::stdout(input),
            // The likes of `/dev/fd/3` can stand for a file that has no name to replace.
            Ok(existing) if existing.is_file() && !target.exists() => {
                Err(Failure::new(path, "leads to a file that has no name; use -c"))
            }
            // The system may forbid following a stranger's link, and then so do we.
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error).about(path),
            _ => Self::create(path, &target, input, force),
        }
    }

    /// The output at a path made from the input's. A link to a regular file is itself replaced.
    pub fn derived(path: &Path, input: &Input, force: bool) -> Result<Self> {
        match os::open_stream(path) {
            Some(stream) => Self::in_place(path, stream, input),
            None => Self::create(path, path, input, force),
        }
    }

    fn create(name: &Path, target: &Path, input: &Input, force: bool) -> Result<Self> {
        if let Ok(existing) = fs::metadata(name) {
            refuse_input(name, &existing, input)?;
            if existing.is_dir() {
                return Err(Failure::new(name, "is a folder"));
            }
            if !existing.is_file() && (force || !os::holds_data(&existing)) {
                let file = OpenOptions::new().write(true).open(name).about(name)?;
                return Self::in_place(name, file, input);
            }
        }
        match fs::symlink_metadata(target) {
            Ok(_) if !force => return Err(Failure::new(name, EXISTS)),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error).about(name),
            _ => {}
        }
        let staged = Staged::new(target, input.is_guarded(), force)?;
        Ok(Self::new(name, Kind::Staged(staged)))
    }

    fn in_place(name: &Path, file: File, input: &Input) -> Result<Self> {
        if let Ok(Some(metadata)) = os::metadata(&file) {
            refuse_input(name, &metadata, input)?;
        }
        os::widen_pipe(&file);
        Ok(Self::new(name, Kind::InPlace(file)))
    }

    fn file(&self) -> Option<&File> {
        match &self.kind {
            Kind::Nowhere => None,
            Kind::InPlace(file) | Kind::Staged(Staged { file, .. }) => Some(file),
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.file().is_some_and(File::is_terminal)
    }

    /// Whether this becomes a regular file of its own, rather than going to a stream or a device.
    pub fn is_new_file(&self) -> bool {
        matches!(self.kind, Kind::Staged(_))
    }

    /// Skips runs of zeros from now on, if this is the end of a regular file. Anywhere else, old
    /// bytes would show through.
    pub fn leave_holes(&mut self) {
        let Some(mut file) = self.file().filter(|file| !os::appends(file)) else { return };
        let size = file.metadata().ok().filter(Metadata::is_file).map(|metadata| metadata.len());
        self.sparse_at =
            file.stream_position().ok().filter(|&at| size.is_some_and(|size| at >= size));
    }

    /// Lays an error of the coder at the door of this file or of the input.
    pub fn blame(&self, error: Error, input: &Input) -> Failure {
        Failure::new(if matches!(error, Error::Write(_)) { &self.name } else { &input.name }, error)
    }

    /// Ends the writing, and returns the file if it has yet to be named.
    pub fn finish(self, input: &Input) -> Result<Option<Staged>> {
        let finished = match self.kind {
            Kind::Nowhere => Ok(None),
            Kind::InPlace(file) => os::close(file).map(|()| None),
            Kind::Staged(staged) => inherit(&staged.file, input).map(|()| Some(staged)),
        };
        finished.map_err(Error::Write).about(self.name)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(file) = self.file() else { return Ok(bytes.len()) };
        let Some(position) = self.sparse_at else { return Patient(file).write(bytes) };
        let (zeros, data) = holes::split(bytes, position);
        if zeros > 0 && holes::skip_to(file, position + zeros as u64, data.is_empty()).is_err() {
            // Some file systems have no holes. Any other fault will come up again.
            self.sparse_at = None;
            return self.write(bytes);
        }
        Patient(file).write_all(data)?;
        self.sparse_at = Some(position + (zeros + data.len()) as u64);
        Ok(zeros + data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn inherit(file: &File, input: &Input) -> io::Result<()> {
    // Some file systems have no modes or times, which is no reason to lose the output.
    let if_possible = |result: io::Result<()>| match result.as_ref().map_err(io::Error::kind) {
        Err(ErrorKind::PermissionDenied | ErrorKind::Unsupported) => Ok(()),
        _ => result,
    };
    if let Some(from) = input.as_named_file() {
        let times = FileTimes::new().set_accessed(from.accessed()?).set_modified(from.modified()?);
        if_possible(file.set_times(times))?;
        if_possible(os::copy_access(&input.file, file))
    } else if input.is_guarded() {
        if_possible(os::grant_within(&input.file, file))
    } else {
        Ok(())
    }
}

fn refuse_input(name: &Path, metadata: &Metadata, input: &Input) -> Result<()> {
    let is_input = |opened| os::identity(name, metadata) == os::identity(&input.name, opened);
    if os::holds_data(metadata) && input.metadata.as_ref().is_some_and(is_input) {
        return Err(Failure::new(name, "is the same file as the input"));
    }
    Ok(())
}

/// Whether the path is one like `/dev/stdout`, whose file the shell has opened already.
fn is_stdout(path: &Path, metadata: &Metadata) -> bool {
    let stdout = os::duplicate(&io::stdout()).and_then(|file| file.metadata());
    stdout
        .is_ok_and(|stdout| os::identity(path, metadata) == os::identity(STDOUT.as_ref(), &stdout))
}
