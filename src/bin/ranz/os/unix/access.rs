//! Who may read an output: nobody who may not read its input.

use std::fs::{DirBuilder, File, Metadata, OpenOptions, Permissions};
use std::io::{self, IsTerminal};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{
    DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown,
};
use std::path::Path;

use rustix::fs::Mode;
use rustix::process::umask;

use crate::os::{access_list, set_access_list};

const OWNER: u32 = 0o700;

/// Whether the input's mode says who may know its content. That of a terminal, a socket or a pipe
/// without a name says nothing.
pub fn is_guarded(input: &File, metadata: &Metadata) -> bool {
    let is_nameless = || {
        let pipe = io::pipe().and_then(|(end, _)| File::from(OwnedFd::from(end)).metadata());
        pipe.is_ok_and(|pipe| pipe.dev() == metadata.dev())
    };
    let kind = metadata.file_type();
    kind.is_file()
        || !(kind.is_socket() || input.is_terminal() || (kind.is_fifo() && is_nameless()))
}

/// Creates a file that is private, or else follows the umask.
pub fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    let mode = if is_private { 0o600 } else { 0o666 };
    OpenOptions::new().write(true).create_new(true).mode(mode).open(path)
}

/// The new folder may have another group, which gets only what the original gives to all.
pub fn create_folder_like(path: &Path, original: &Path) -> io::Result<()> {
    DirBuilder::new().mode(OWNER | in_any_group(original.metadata()?.mode())).create(path)
}

/// Gives a private `output` the mode, access list, group and owner of `input`, as far as allowed.
pub fn copy_access(input: &File, output: &File) -> io::Result<()> {
    let from = input.metadata()?;
    let has_group = fchown(output, None, Some(from.gid())).is_ok();
    // Under another group a list means something else. Even the lack of one must be copied, or a
    // list from the folder would come to life with the mode.
    let has_list = access_list(input).is_ok_and(|list| {
        (has_group || list.is_none()) && set_access_list(output, list.as_deref()).is_ok()
    });
    output.set_permissions(Permissions::from_mode(safe_mode(from.mode(), has_group, has_list)))?;
    // Only root may give a file away.
    let _ = fchown(output, Some(from.uid()), None);
    Ok(())
}

/// Gives a private `output` the mode of any new file, less what `input` denies to others.
pub fn grant_within(input: &File, output: &File) -> io::Result<()> {
    // The mask is read by setting it. No other thread is running.
    let mask = umask(Mode::empty());
    umask(mask);
    #[allow(clippy::useless_conversion, reason = "modes are narrower on some systems")]
    let usual = 0o666 & !u32::from(mask.bits());
    let from = input.metadata()?;
    let needs_group = (from.mode() ^ in_any_group(from.mode())) & usual != 0;
    let has_group = needs_group && fchown(output, None, Some(from.gid())).is_ok();
    let has_list = matches!(access_list(input), Ok(None)) && set_access_list(output, None).is_ok();
    let mode = usual & safe_mode(from.mode() | OWNER, has_group, has_list);
    output.set_permissions(Permissions::from_mode(mode))
}

/// As much of the input's `mode` as is safe, given whether the output has its group and its list.
fn safe_mode(mode: u32, has_group: bool, has_list: bool) -> u32 {
    match (has_list, has_group) {
        (true, true) => mode & 0o777,
        (true, false) => in_any_group(mode),
        (false, _) => mode & OWNER,
    }
}

/// The mode in which the group and others have only the rights that both had.
fn in_any_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & OWNER | shared << 3 | shared
}
