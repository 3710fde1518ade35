//! File names as text, whatever bytes they hold.

use std::fmt::{self, Write};
use std::path::Path;

use serde::Serialize;

/// A path as it was given, with `\xNN` for each byte that is not UTF-8.
///
/// It serialises as it is. It displays with control characters escaped too, so that it stays on
/// one line, cannot steer a terminal and is legal in XML.
#[derive(Clone, Serialize)]
pub struct Name(String);

impl Name {
    pub fn of(path: &Path) -> Self {
        let mut text = String::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
        }
        Self(text)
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
        self.0.chars().try_for_each(|character| {
            // Line separators, changes of writing direction, and the two that XML forbids.
            let is_disruptive = matches!(
                character,
                '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}'
            );
            if character.is_control() || is_disruptive {
                write!(f, "{}", character.escape_default())
            } else {
                f.write_char(character)
            }
        })
    }
}
