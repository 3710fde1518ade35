//! The memory that this process may have.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The addresses that glibc's allocator sets aside, at its peak, for a thread's own heap.
const ARENA: u64 = 128 << 20;

/// How many threads that take `each` bytes fit within every limit, besides what is `shared`.
pub fn threads_that_fit(shared: u64, each: u64) -> u64 {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        getrlimit(Resource::As).current.map(|limit| limit.saturating_sub(shared) / (each + ARENA)),
        getrlimit(Resource::Data).current.map(|limit| limit.saturating_sub(shared) / each),
        group_limit(&groups, "/sys/fs/cgroup".as_ref())
            .map(|limit| limit.saturating_sub(shared) / each),
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// The least limit of a control group, such as a container's, or of one above it.
fn group_limit(groups: &str, root: &Path) -> Option<u64> {
    let least = |line: &str| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => (root.to_owned(), "memory.max", group),
            ("memory", group) => (root.join("memory"), "memory.limit_in_bytes", group),
            _ => return None,
        };
        let read =
            |group| fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(least).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_above_a_group_counts_in_either_layout() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "500\n"),
            ("memory.max", "900\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let limit = |groups| group_limit(groups, root.path());
        assert_eq!((limit("0::/a/b\n"), limit("0::/\n")), (Some(500), Some(900)));
        assert_eq!((limit("2:cpu:/a\n4:memory:/hidden\n"), limit("2:cpu:/a\n")), (Some(700), None));
    }
}
