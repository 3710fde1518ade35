//! Access control lists, as the attributes in which Linux keeps them.

use std::path::Path;

use rustix::buffer::spare_capacity;
use rustix::fs::{XattrFlags, getxattr, setxattr};
use rustix::io::Errno;
use tempfile::NamedTempFile;

use crate::skip::skip;

/// A file's own list.
pub const ACCESS: &str = "system.posix_acl_access";
/// The list that a folder gives to new files.
pub const DEFAULT: &str = "system.posix_acl_default";

const VERSION: u32 = 2;
const OWNER: u16 = 0x01;
const USER: u16 = 0x02;
const GROUP: u16 = 0x04;
const MASK: u16 = 0x10;
const OTHERS: u16 = 0x20;
const NO_ID: u32 = u32::MAX;
/// Room for far more entries than any list here has.
const LONGEST: usize = 1024;

/// A list that gives the rights of `mode`, and `rights` to one more user.
pub fn with_user(mode: u16, rights: u16) -> Vec<u8> {
    let [owner, group, others] = [6, 3, 0].map(|shift| mode >> shift & 7);
    // In a container, an id other than ours may not exist.
    let user = rustix::process::geteuid().as_raw();
    let entries = [
        (OWNER, owner, NO_ID),
        (USER, rights, user),
        (GROUP, group, NO_ID),
        (MASK, group | rights, NO_ID),
        (OTHERS, others, NO_ID),
    ];
    let bytes = entries.iter().flat_map(|(tag, rights, id)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    });
    VERSION.to_le_bytes().into_iter().chain(bytes).collect()
}

pub fn set(path: &Path, kind: &str, list: &[u8]) {
    setxattr(path, kind, list, XattrFlags::empty()).unwrap();
}

/// The file's own list, if its mode does not say it all.
pub fn get(path: &Path) -> Option<Vec<u8>> {
    let mut list = Vec::with_capacity(LONGEST);
    match getxattr(path, ACCESS, spare_capacity(&mut list)) {
        Err(Errno::NODATA) => None,
        found => Some(found.map(|_| list).unwrap()),
    }
}

/// Whether a sandbox's files can have lists. If not, the test is said to be skipped.
pub fn are_supported() -> bool {
    let file = NamedTempFile::new().unwrap();
    let outcome = setxattr(file.path(), ACCESS, &with_user(0o600, 4), XattrFlags::empty());
    if outcome == Err(Errno::NOTSUP) {
        skip("access lists", "the file system of the temporary folder has none");
    }
    outcome != Err(Errno::NOTSUP)
}
