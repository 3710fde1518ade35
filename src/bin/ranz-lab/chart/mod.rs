//! Charts as SVG. They have no background, and colours that read on both light and dark pages.

pub mod bars;
pub mod lines;
mod page;
pub mod scatter;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

pub use page::{INK, colour, page};

use crate::Result;
use crate::name::Name;

/// Refuses a path that a chart cannot or must not go to, before a long run and not after it.
pub fn check_target(path: Option<&Path>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    let check = || match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        // `--svg *` must not cost the user their first file.
        Ok(found) if found.is_file() && found.len() > 0 => {
            let mut start = Vec::new();
            File::open(path)?.take(1024).read_to_end(&mut start)?;
            let is_svg = start.windows(4).any(|bytes| bytes == b"<svg");
            is_svg.then_some(()).ok_or(io::Error::other("it is not an SVG file, so it is kept"))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            fs::metadata(path.with_file_name(".")).map(drop)
        }
        other => other.map(drop),
    };
    Ok(check().map_err(|error| Name::of(path).blame(error))?)
}

/// Writes the chart, if one was asked for.
pub fn save(path: Option<&Path>, draw: impl FnOnce() -> Result<String>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    Ok(fs::write(path, draw()?).map_err(|error| Name::of(path).blame(error))?)
}
