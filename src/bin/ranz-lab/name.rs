//! The names of files in reports.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use crate::shared::name::{printable, text_of};

/// A path that serialises as its [text](text_of), and displays as [`printable`].
#[derive(Clone, Serialize)]
pub struct Name(String);

impl Name {
    pub fn of(path: &Path) -> Self {
        Self(text_of(path))
    }

    /// A message that names this file as the place of a fault.
    pub fn blame(&self, cause: impl fmt::Display) -> String {
        format!("{self}: {cause}")
    }

    /// The same file, named so that no spreadsheet takes it for a formula or a number.
    pub fn for_spreadsheet(&self) -> Self {
        let is_text = self.0.starts_with(|first: char| first.is_alphabetic() || first == '/')
            || self.0.starts_with("./")
            || self.0.starts_with("../");
        Self(if is_text { self.0.clone() } else { format!("./{}", self.0) })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(self.0.as_ref()))
    }
}
