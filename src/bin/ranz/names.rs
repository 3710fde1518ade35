//! The names of archives, and of what is made from them.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use ranz::{Decoder, Error};

use crate::args::{Args, Mode};
use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::os;
use crate::shared::name::printable;

pub const SUFFIX: &str = ".ranz";
/// What `--exclude-compressed` passes over, besides archives.
const COMPRESSED: &str = "7z br bz2 gz lz lz4 lzma lzo rar tbz2 tgz tlz4 txz tzst xz zip zst";

fn with_suffix(path: &Path, suffix: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// As in gzip, the usual suffix is known even when another is chosen.
fn suffixes(args: &Args) -> impl Iterator<Item = &Path> {
    [&args.suffix, Path::new(SUFFIX)].into_iter()
}

/// The name of the content and the suffix, if `path` is named as an archive.
pub fn split<'a>(args: &'a Args, path: &Path) -> Option<(PathBuf, &'a Path)> {
    let name = path.file_name()?.as_encoded_bytes();
    suffixes(args).find_map(|suffix| {
        let stem = name.strip_suffix(suffix.as_os_str().as_encoded_bytes())?;
        (!stem.is_empty()).then(|| (path.with_file_name(os::path_from(stem)), suffix))
    })
}

/// As in gzip, an archive may be named without its suffix.
pub fn complete(args: &Args, path: &Path) -> PathBuf {
    if args.mode() == Mode::Compress || path == Path::new("-") {
        return path.into();
    }
    // The path itself is looked at only if need be, since a look uses up a pipe of Windows.
    suffixes(args)
        .map(|suffix| with_suffix(path, suffix))
        .find(|p| p.is_file())
        .filter(|_| path.symlink_metadata().is_err())
        .unwrap_or(path.into())
}

pub fn is_excluded(args: &Args, path: &Path) -> bool {
    let has_extension = |known| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(known));
    args.exclude_compressed
        && args.mode() == Mode::Compress
        && (split(args, path).is_some() || COMPRESSED.split(' ').any(has_extension))
}

/// Where the output goes if `-o` does not say. The folders of a mirror are made on the way, and
/// added to `made`.
pub fn output_for(args: &Args, input: &Input, made: &mut HashSet<PathBuf>) -> Result<PathBuf> {
    let beside = beside(args, input)?;
    let name = beside.file_name().unwrap_or_default();
    if let Some(flat) = &args.output_dir_flat {
        return Ok(flat.join(name));
    }
    let Some(mut mirror) = args.output_dir_mirror.clone() else { return Ok(beside) };
    if beside.components().any(|part| part == Component::ParentDir) {
        return Err(Failure::new(&input.name, "cannot be mirrored, as its path has .. in it"));
    }
    made.extend(mirror.ancestors().take_while(|folder| !folder.exists()).map(Path::to_owned));
    std::fs::create_dir_all(&mirror).about(&mirror)?;
    let mut original = PathBuf::new();
    for part in beside.parent().into_iter().flat_map(Path::components) {
        original.push(part);
        if let Component::Normal(part) = part {
            mirror.push(part);
            if !mirror.is_dir() {
                os::create_folder_like(&mirror, &original).about(&mirror)?;
                made.insert(mirror.clone());
            }
        }
    }
    Ok(mirror.join(name))
}

fn beside(args: &Args, input: &Input) -> Result<PathBuf> {
    let name = &input.name;
    let cause = match (args.mode(), split(args, name)) {
        (Mode::Compress, Some((_, suffix))) if !args.force => {
            let suffix = printable(suffix);
            format!("already ends in {suffix}; use -f to compress it again")
        }
        (Mode::Compress, _) => return Ok(with_suffix(name, &args.suffix)),
        (_, Some((stem, _))) => return Ok(stem),
        // That a file is no archive at all is the more useful thing to say.
        (_, None) => {
            match input.size().map(|_| Decoder::new(input).skip(1).map_err(|e| e.downcast())) {
                Some(Err(Ok(error @ Error::NotAnArchive { .. }))) => error.to_string(),
                _ => {
                    let suffix = printable(&args.suffix);
                    format!("does not end in {suffix}; use -c or -o to name the output")
                }
            }
        }
    };
    Err(Failure::new(name, cause))
}
