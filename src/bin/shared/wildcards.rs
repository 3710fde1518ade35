//! `*` and `?` in the names of inputs, which the shells of Windows leave to each program.

use std::path::{Path, PathBuf};

/// What each path stands for, in order. As in a Unix shell, one that matches nothing is kept.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let expand = |path: &PathBuf| {
        matches(path).filter(|found| !found.is_empty()).unwrap_or_else(|| vec![path.clone()])
    };
    paths.iter().flat_map(expand).collect()
}

#[cfg(not(windows))]
fn matches(_path: &Path) -> Option<Vec<PathBuf>> {
    None
}

/// No name can hold a wildcard, so quotes make no difference.
#[cfg(windows)]
fn matches(path: &Path) -> Option<Vec<PathBuf>> {
    let text = path.to_str()?;
    let (prefix, rest) = text.split_at(if text.starts_with(r"\\?\") { 4 } else { 0 });
    if !rest.contains(['*', '?']) {
        return None;
    }
    // Brackets are part of a name, `**` enters no folders, and `*.*` needs no dot.
    let mut pattern = rest.replace('[', "[[]");
    while pattern.contains("**") {
        pattern = pattern.replace("**", "*");
    }
    if path.ends_with("*.*") && pattern.ends_with(".*") {
        pattern.truncate(pattern.len() - ".*".len());
    }
    let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
    let found = glob::glob_with(&format!("{prefix}{pattern}"), options).ok()?;
    // A folder that cannot be listed is kept, to be reported when it is opened.
    let found = found.map(|found| found.unwrap_or_else(|error| error.path().to_owned()));
    // A file that is named `-` is not standard input.
    Some(found.map(|found| if found == Path::new("-") { r".\-".into() } else { found }).collect())
}
