//! Messages: one line each, with the file and the cause.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};
use std::path::Path;

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure(String);

impl Failure {
    pub fn new(file: impl AsRef<Path>, cause: impl Display) -> Self {
        let cause = cause.to_string();
        let cause = cause.split_once(" (os error ").map_or(&*cause, |(words, _)| words);
        Self(format!("{}: {cause}", printable(file.as_ref())))
    }

    /// A failure that concerns no one file.
    pub fn general(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    /// Clap's message on one line, with its tips but without its usage.
    pub fn usage(error: &clap::Error) -> Self {
        let text = error.to_string();
        let lines = text.trim_start_matches("error: ").lines().map(str::trim);
        let lines =
            lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For "));
        let words: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
        Self(format!("{} (see ranz --help)", words.join(" ").replace(" tip: ", "; ")))
    }

    pub fn report(&self) {
        print_line(format_args!("ranz: {}", self.0));
    }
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

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn print_line(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// The name with control characters and invalid bytes escaped, so that it cannot break the line
/// or drive the terminal.
pub fn printable(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        let _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}
