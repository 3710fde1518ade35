//! The file that is being written. A regular file gets its name only once it is whole.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::os;

pub const STDOUT: &str = "standard output";
const EXISTS: &str = "already exists; use -f to overwrite it";
/// Shorter writes do not repay a system call to allocate their space.
const SHORTEST_ALLOCATED: usize = 128 << 10;

pub struct Output {
    /// The path, or words for standard output.
    pub name: PathBuf,
    /// `None` discards what is written.
    file: Option<File>,
    staging: Option<Staging>,
}

/// A temporary file, which is removed on drop or on a fatal signal, and its future name.
struct Staging {
    temporary: TempPath,
    _on_signal: os::RemoveOnSignal,
    target: PathBuf,
    may_overwrite: bool,
    /// The bytes written so far, if space is to be allocated before each write.
    allocates_from: Option<u64>,
}

impl Output {
    pub fn nowhere() -> Self {
        Self { name: PathBuf::new(), file: None, staging: None }
    }

    pub fn stdout(input: &Input) -> Result<Self> {
        Self::in_place(STDOUT.as_ref(), os::duplicate(&io::stdout()).about(STDOUT)?, input)
    }

    /// The output at a path that the user gave. A link there is followed, as a shell would.
    pub fn named(path: &Path, input: &Input, force: bool) -> Result<Self> {
        if path == Path::new("-") || (path.is_symlink() && leads_to_stdout(path)) {
            return Self::stdout(input);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        Self::create(path, target, input, force)
    }

    /// The output at a path made from the input's. A link to a regular file is itself replaced.
    pub fn derived(path: &Path, input: &Input, force: bool) -> Result<Self> {
        Self::create(path, path.to_owned(), input, force)
    }

    fn create(name: &Path, target: PathBuf, input: &Input, force: bool) -> Result<Self> {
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
        let replaces = match fs::symlink_metadata(name) {
            Ok(_) if !force => return Err(Failure::new(name, EXISTS)),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error).about(name),
            found => found.is_ok(),
        };
        let open = |path: &Path| os::create_new(path, &input.metadata, is_named_file(input));
        let (file, temporary, _on_signal) = os::without_signals(|| {
            let file =
                tempfile::Builder::new().prefix(".ranz-").make_in(folder_of(&target), open)?;
            let (file, temporary) = file.into_parts();
            let on_signal = os::RemoveOnSignal::new(&temporary);
            io::Result::Ok((file, temporary, on_signal))
        })
        .about(name)?;
        // ext4 writes a file out before it replaces another, but only if its space is unallocated.
        let allocates_from = (!replaces && os::gains_from_allocation(&file)).then_some(0);
        let staging =
            Staging { temporary, _on_signal, target, may_overwrite: force, allocates_from };
        Ok(Self { name: name.to_owned(), file: Some(file), staging: Some(staging) })
    }

    fn in_place(name: &Path, file: File, input: &Input) -> Result<Self> {
        if let Ok(metadata) = file.metadata() {
            refuse_input(name, &metadata, input)?;
            os::widen_pipe(&file, &metadata);
        }
        Ok(Self { name: name.to_owned(), file: Some(file), staging: None })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.as_ref().is_some_and(File::is_terminal)
    }

    /// Whether this becomes a regular file of its own, rather than going to a stream or a device.
    pub fn is_new_file(&self) -> bool {
        self.staging.is_some()
    }

    /// Closes the file and gives it its name. If `durably`, both are on disk when this returns.
    pub fn commit(self, input: &Input, durably: bool) -> Result<()> {
        let Some(file) = self.file else { return Ok(()) };
        let cannot_write = |error| Failure::new(&self.name, ranz::Error::Write(error));
        let Some(staging) = self.staging else { return os::close(file).map_err(cannot_write) };
        if is_named_file(input) {
            inherit(&file, &input.metadata).map_err(cannot_write)?;
        }
        if durably {
            file.sync_all().map_err(cannot_write)?;
        }
        os::close(file).map_err(cannot_write)?;
        let renamed = if staging.may_overwrite {
            staging.temporary.persist(&staging.target)
        } else {
            staging.temporary.persist_noclobber(&staging.target)
        };
        renamed.map_err(|failed| match failed.error.kind() {
            io::ErrorKind::AlreadyExists => Failure::new(&self.name, EXISTS),
            _ => Failure::new(&self.name, failed.error),
        })?;
        if durably {
            os::sync_folder(folder_of(&staging.target)).map_err(cannot_write)?;
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(file) = &mut self.file else { return Ok(bytes.len()) };
        let Some(Staging { allocates_from: Some(written), .. }) = &mut self.staging else {
            return file.write(bytes);
        };
        if bytes.len() >= SHORTEST_ALLOCATED {
            os::allocate(file, *written, bytes.len());
        }
        file.write(bytes).inspect(|&count| *written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Only such an input passes on its mode and times.
fn is_named_file(input: &Input) -> bool {
    !input.is_stdin && input.metadata.is_file()
}

fn inherit(file: &File, from: &Metadata) -> io::Result<()> {
    let times = FileTimes::new().set_accessed(from.accessed()?).set_modified(from.modified()?);
    // Some file systems have no modes or times, which is no reason to lose the output.
    let if_possible = |result: io::Result<()>| match result.as_ref().map_err(io::Error::kind) {
        Err(io::ErrorKind::PermissionDenied | io::ErrorKind::Unsupported) => Ok(()),
        _ => result,
    };
    if_possible(file.set_times(times))?;
    if_possible(os::inherit_access(file, from))
}

fn refuse_input(name: &Path, metadata: &Metadata, input: &Input) -> Result<()> {
    if os::holds_data(metadata) && os::is_same_file(name, metadata, &input.name, &input.metadata) {
        return Err(Failure::new(name, "is the same file as the input"));
    }
    Ok(())
}

/// Whether the path is one like `/dev/stdout`, whose file the shell has opened already.
fn leads_to_stdout(path: &Path) -> bool {
    let stdout = os::duplicate(&io::stdout()).and_then(|file| file.metadata());
    let both = fs::metadata(path).ok().zip(stdout.ok());
    both.is_some_and(|(linked, stdout)| os::is_same_file(path, &linked, STDOUT.as_ref(), &stdout))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
