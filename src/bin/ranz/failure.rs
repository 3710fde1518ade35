//! Messages: one line each, with the file and the cause.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::os::folder_of;
use crate::patient::say;
use crate::shared::name::printable;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure(String);

impl Failure {
    pub fn new(file: impl AsRef<Path>, cause: impl Display) -> Self {
        let cause = cause.to_string();
        let cause = cause.rsplit_once(" (os error ").map_or(&*cause, |(words, _)| words);
        Self(format!("{}: {cause}", printable(file.as_ref())))
    }

    /// A failure to `act` on a name, which is laid at the folder's door if the folder forbids it.
    pub fn in_folder(file: &Path, act: &str, error: &io::Error) -> Self {
        if !matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) {
            return Self::new(file, error);
        }
        let folder = printable(folder_of(file));
        Self::new(file, format!("cannot {act} it in the folder '{folder}': {error}"))
    }

    /// A failure that concerns no one file.
    pub fn general(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    pub fn usage(error: &clap::Error) -> Self {
        Self(format!("{} (see ranz --help)", crate::shared::args::one_line(error)))
    }

    pub fn line(&self) -> String {
        format!("ranz: {}", self.0)
    }

    /// Prints the line, and makes the command fail in the end.
    pub fn report(self) {
        HAS_FAILED.store(true, Ordering::Relaxed);
        say(self.line());
    }
}

pub fn exit_code() -> ExitCode {
    ExitCode::from(u8::from(HAS_FAILED.load(Ordering::Relaxed)))
}

pub trait Context<T> {
    /// Names the file that an error concerns.
    fn about(self, file: impl AsRef<Path>) -> Result<T>;
}

impl<T, E: Display> Context<T> for std::result::Result<T, E> {
    fn about(self, file: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| Failure::new(file, cause))
    }
}
