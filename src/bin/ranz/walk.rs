//! The inputs, in order: those that were named or listed, and with `-r` the files under them.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::args::{Args, Mode};
use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::output::Staged;
use crate::shared::folder::files_under;
use crate::shared::wildcards;
use crate::{names, os};

/// The paths that were named or listed.
pub fn roots(args: &Args) -> Result<Vec<PathBuf>> {
    let mut roots = wildcards::expand(&args.files);
    for list in &args.filelist {
        let (list, mut text) = (Input::open(list)?, Vec::new());
        (&list).read_to_end(&mut text).about(&list.name)?;
        // Only on Windows can no name hold a carriage return, and there lines end with one.
        let ends_line = |&byte: &u8| byte == b'\n' || (cfg!(windows) && byte == b'\r');
        let lines = text.split(ends_line).filter(|line| !line.is_empty());
        roots.extend(lines.map(os::path_from));
    }
    Ok(if roots.is_empty() && args.filelist.is_empty() { vec!["-".into()] } else { roots })
}

pub fn enters(args: &Args, root: &Path) -> bool {
    args.recursive && root != Path::new("-") && root.is_dir()
}

/// The inputs that `root` stands for.
pub fn inputs(args: &Args, root: &Path) -> impl Iterator<Item = Result<PathBuf>> {
    let is_wanted = |path: &PathBuf| {
        let is_archive = names::split(args, path).is_some();
        is_archive != (args.mode() == Mode::Compress) && !Staged::is_temporary(path)
    };
    let under = enters(args, root).then(|| files_under(root));
    let itself = under.is_none().then(|| Ok(root.to_owned()));
    (under.into_iter().flatten().filter(move |found| found.as_ref().map_or(true, is_wanted)))
        .chain(itself)
        .filter(|found| !found.as_ref().is_ok_and(|path| names::is_excluded(args, path)))
        .map(|found| found.map_err(|(path, cause)| Failure::new(path, cause)))
}
