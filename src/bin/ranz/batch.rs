//! Puts outputs on disk several at a time, since the wait for the disk is about as long as for one.
//!
//! Each file still goes through the same steps in the same order: its output is synced and named,
//! the name is synced, and only then is its input removed.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::iter::once;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ranz::Error;

use crate::failure::{Context, Failure, Result};
use crate::input::{Input, is_unchanged};
use crate::os::{self, folder_of};
use crate::output::Staged;

/// No more work than about this is lost to an interruption.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// A larger file takes longer to write than a sync adds, so nothing is kept waiting for it.
const LARGEST_AWAITED: u64 = 4 << 20;
/// A whole file system is synced only for this many files, as that waits for other programs' too.
const FEWEST_SYNCED_TOGETHER: usize = 16;

/// A name in a folder, however the path to it is spelt.
type Place = (os::Identity, OsString);

#[derive(Default)]
pub struct Batch {
    entries: Vec<Entry>,
    started: Option<Instant>,
    /// The names that settling will give or take away.
    changing: HashSet<Place>,
    irreplaceable: Irreplaceable,
    /// The folders that this run has made. An output is lost with the name of any that it lies in.
    pub new_folders: HashSet<PathBuf>,
}

struct Entry {
    output: Staged,
    /// The input to remove, as it was when it was opened.
    input: Option<(PathBuf, Metadata)>,
}

/// The outputs of this run that are the only copy of an input.
#[derive(Default)]
struct Irreplaceable {
    /// A file system may take several names for one, as when it ignores case.
    files: HashSet<os::Identity>,
    /// On some, such as FAT, a file's identity lasts only while it is cached.
    places: HashSet<Place>,
}

impl Irreplaceable {
    fn add(&mut self, path: &Path) {
        self.files.extend(identity(path));
        self.places.extend(place(path));
    }

    /// Fails if a file that is given this name would replace one of them.
    fn protect(&self, path: &Path) -> Result<()> {
        if !self.places.is_empty()
            && let Some(existing) = identity(path)
            && (self.files.contains(&existing)
                || place(path).is_some_and(|place| self.places.contains(&place)))
        {
            return Err(Failure::new(path, "already holds an input that --rm has removed"));
        }
        Ok(())
    }
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn add(&mut self, output: Staged, to_remove: Option<&Input>) {
        self.started.get_or_insert_with(Instant::now);
        self.changing.extend(place(&output.name));
        self.changing.extend(to_remove.and_then(|input| place(&input.name)));
        let input = to_remove.and_then(|input| Some((input.name.clone(), input.metadata.clone()?)));
        self.entries.push(Entry { output, input });
    }

    /// Settles the batch, unless it can wait until the input at `path` has been worked on.
    pub fn make_way_for(&mut self, path: &Path) {
        let Some(started) = self.started else { return };
        let is_quick = |file: Metadata| file.is_file() && file.len() <= LARGEST_AWAITED;
        if self.entries.len() == os::MOST_TEMPORARIES
            || started.elapsed() > LONGEST_WAIT
            || path == Path::new("-")
            || !fs::metadata(path).is_ok_and(is_quick)
        {
            self.settle();
        }
        self.make_way_for_name(path);
    }

    /// Likewise for an output, which must not take the place of one whose input is removed.
    pub fn make_way_for_output(&mut self, path: &Path) -> Result<()> {
        self.make_way_for_name(path);
        // What goes to a FIFO or a device cannot be tried again.
        if !self.is_empty() && path.exists() && !path.is_file() {
            self.settle();
        }
        self.irreplaceable.protect(path)
    }

    /// Settles the batch if it is to give or take away this name.
    pub fn make_way_for_name(&mut self, path: &Path) {
        if !self.is_empty() && place(path).is_some_and(|place| self.changing.contains(&place)) {
            self.settle();
        }
    }

    /// Finishes every file, and reports those that fail. Their inputs are kept.
    pub fn settle(&mut self) {
        self.started = None;
        self.changing.clear();
        let entries = std::mem::take(&mut self.entries);
        let are_synced = entries.len() >= FEWEST_SYNCED_TOGETHER
            && os::sync_file_systems(entries.iter().map(|entry| &entry.output.file));
        let name = |Entry { output, input }| {
            let synced =
                if are_synced { os::check_written(&output.file) } else { os::sync(&output.file) };
            synced.map_err(Error::Write).about(&output.name)?;
            // That two names are one may show only now, when the first has been given.
            self.irreplaceable.protect(&output.name)?;
            let (file, path) = output.name_it()?;
            if input.is_some() {
                self.irreplaceable.add(&path);
            }
            Ok(((file, path), input))
        };
        let named: Vec<_> = entries
            .into_iter()
            .map(name)
            .filter_map(|named| named.map_err(Failure::report).ok())
            .collect();
        let mut folders = HashMap::new();
        for ((file, path), input) in &named {
            let new_above = path.ancestors().filter(|above| self.new_folders.contains(*above));
            let synced = once(&**path).chain(new_above).map(folder_of).try_for_each(|folder| {
                let sync =
                    || os::sync_folder(folder, file).map_err(|e| Error::Write(e).to_string());
                folders.entry(folder).or_insert_with(sync).clone().about(path)
            });
            let remove = |()| {
                let Some((name, opened)) = input else { return Ok(()) };
                let removed = remove(name, opened)?;
                // An output can be an input in its turn, and a new file may then get its identity.
                self.irreplaceable.files.remove(&removed);
                Ok(())
            };
            synced.and_then(remove).unwrap_or_else(Failure::report);
        }
    }
}

fn place(path: &Path) -> Option<Place> {
    let folder = folder_of(path);
    Some((os::identity(folder, &folder.metadata().ok()?), path.file_name()?.into()))
}

/// What has this name now. A link is not followed, as renaming would not follow it.
fn identity(path: &Path) -> Option<os::Identity> {
    Some(os::identity(path, &path.symlink_metadata().ok()?))
}

/// Removes a file and says which it was, unless its name now stands for anything but what was read.
fn remove(name: &Path, opened: &Metadata) -> Result<os::Identity> {
    let now = fs::symlink_metadata(name).about(name)?;
    let file = os::identity(name, &now);
    if file != os::identity(name, opened) || !is_unchanged(opened, &now) {
        return Err(Failure::new(name, "changed while it was read, so it is kept"));
    }
    fs::remove_file(name).map_err(|error| Failure::in_folder(name, "remove", &error))?;
    Ok(file)
}
