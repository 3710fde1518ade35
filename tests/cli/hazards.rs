//! Full disks, signals, closed pipes, and files that change while they are read.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::common::{noise, pack, text};
use crate::sandbox::{Sandbox, assert_failed, first_byte, signal};

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_reported() {
    let sandbox = Sandbox::with(b"content");
    sandbox.ok("ranz a");
    for flags in ["-c a", "-dc a.ranz", "-l a.ranz", "--range 0:1 a.ranz", "--manual", "--help"] {
        sandbox.fails(&format!("ranz {flags} >/dev/full"), "No space left on device");
    }
    sandbox.fails("ranz --rm a -o /dev/full", "/dev/full: cannot write: No space left");
    assert_eq!(sandbox.names(), ["a", "a.ranz"]);
}

#[test]
fn a_size_limit_leaves_the_input_and_the_old_target() {
    let sandbox = Sandbox::with(&noise(3 << 20, 1));
    sandbox.write("a.ranz", b"old");
    sandbox.fails("ulimit -f 1500; ranz -1f --rm a", "a.ranz: cannot write: File too large");
    assert_eq!(sandbox.names(), ["a", "a.ranz"]);
    assert_eq!(sandbox.read("a.ranz"), b"old");
}

/// Starts compressing a pipe over the old file `a`, and leaves it waiting for more.
fn stalled(sandbox: &Sandbox, prelude: &str) -> Child {
    let mut child = sandbox.spawn(&format!("{prelude} exec ranz -1f --block-size 64K -o a"));
    child.stdin.as_mut().unwrap().write_all(&text(500_000, 2)).unwrap();
    sandbox.wait_for_temporary();
    child
}

#[test]
fn a_signal_leaves_the_old_target_and_nothing_else() {
    for (name, number) in [("INT", 2), ("TERM", 15), ("HUP", 1), ("KILL", 9)] {
        let sandbox = Sandbox::with(b"old");
        if name != "KILL" && !sandbox.ok(&format!("trap -p {name}")).is_empty() {
            // The tests were started with this signal ignored, as in a background job.
            continue;
        }
        let mut child = stalled(&sandbox, "");
        let _open_pipe = child.stdin.take();
        signal(&child, name);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(sandbox.read("a"), b"old");
        assert!(name == "KILL" || sandbox.names() == ["a"]);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::with(b"old");
    let mut child = stalled(&sandbox, "trap '' HUP;");
    signal(&child, "HUP");
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.unpack("a").len(), 500_000);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let sandbox = Sandbox::with(&noise(8 << 20, 3));
    let mut child = sandbox.spawn("exec ranz -1c a");
    first_byte(&mut child);
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.signal(), output.stderr), (Some(libc::SIGPIPE), vec![]));
}

#[test]
fn a_mapped_file_that_changes_is_an_error_and_the_rest_are_done() {
    let changes: [fn(fs::File); 3] = [
        |file| file.set_len(1000).unwrap(),
        |file| file.write_all_at(b"longer", 12 << 20).unwrap(),
        |file| file.write_all_at(b"different", 6 << 20).unwrap(),
    ];
    for (change, threads) in changes.into_iter().flat_map(|change| [(change, 1), (change, 2)]) {
        let sandbox = Sandbox::with(&noise(12 << 20, 4));
        sandbox.write("b", b"next");
        // The unread pipe holds the command back until the file has changed.
        let mut child = sandbox.spawn(&format!("ranz -1c -T{threads} a b"));
        first_byte(&mut child);
        change(sandbox.open("a"));
        let output = child.wait_with_output().unwrap();
        assert_failed(&output, "a: changed or failed while it was read");
        assert!(output.stdout.ends_with(&pack(b"next", 256)));
    }
}

#[test]
fn a_file_cut_in_the_middle_of_a_block_is_never_a_bus_error() {
    let content = text(24 << 20, 5);
    for flags in ["-1", "-2", "-3", "-6"] {
        let sandbox = Sandbox::with(&content);
        let mut child = sandbox.spawn(&format!("exec ranz {flags} -T2 a -o out"));
        while child.try_wait().unwrap().is_none() && !has_output(&sandbox) {}
        sandbox.open("a").set_len(0).unwrap();
        let output = child.wait_with_output().unwrap();
        if output.status.success() {
            assert!(sandbox.unpack("out") == content);
        } else {
            assert_failed(&output, "a: changed or failed while it was read");
            assert_eq!(sandbox.names(), ["a"]);
        }
    }
}

#[test]
fn a_file_rewritten_under_the_coder_gives_a_valid_archive_or_one_line() {
    let versions = [text(8 << 20, 7), noise(8 << 20, 8)];
    for level in [1, 2, 3, 6] {
        let sandbox = Sandbox::with(&versions[0]);
        let mut child = sandbox.spawn(&format!("exec ranz -{level} --block-size 1M a -o out"));
        while child.try_wait().unwrap().is_none() && !has_output(&sandbox) {}
        for version in versions.iter().cycle().take_while(|_| child.try_wait().unwrap().is_none()) {
            sandbox.open("a").write_all_at(version, 0).unwrap();
        }
        let output = child.wait_with_output().unwrap();
        if output.status.success() {
            assert_eq!(sandbox.unpack("out").len(), 8 << 20);
        } else {
            assert_failed(&output, "a: changed or failed while it was read");
        }
    }
}

fn has_output(sandbox: &Sandbox) -> bool {
    let is_begun = |name: &String| fs::metadata(sandbox.path(name)).is_ok_and(|m| m.len() > 0);
    sandbox.names().iter().any(|name| name != "a" && is_begun(name))
}

#[test]
fn rm_keeps_a_file_that_changes_and_its_output_is_private_meanwhile() {
    for new_size in [1 << 20, 1 << 28] {
        let sandbox = Sandbox::with(b"");
        // Far more than can be read before the file is cut to its new size.
        sandbox.open("a").set_len(1 << 36).unwrap();
        let child = sandbox.spawn("umask 0; chmod 640 a; exec ranz -1 --rm a");
        assert_eq!(fs::metadata(sandbox.wait_for_temporary()).unwrap().mode() & 0o777, 0o600);
        sandbox.open("a").set_len(new_size).unwrap();
        assert_failed(
            &child.wait_with_output().unwrap(),
            "a: changed while it was read, so it is kept",
        );
        sandbox.ok("test -f a; ranz -t a.ranz");
    }
}

#[test]
fn a_file_that_is_still_being_written_gives_a_valid_archive() {
    let content = noise(8 << 20, 6);
    let sandbox = Sandbox::with(&content);
    let mut child = sandbox.spawn("touch a; exec ranz -1c -T1 a");
    let first = first_byte(&mut child);
    sandbox.open("a").write_all_at(b"more", 8 << 20).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("while it was read"));
    let archive = [&[first], &output.stdout[..]].concat();
    assert!(ranz::decompress(&archive).unwrap() == [&content[..], b"more"].concat());
}

#[test]
fn an_archive_that_shrinks_is_an_error_after_whole_blocks() {
    let content = noise(12 << 20, 9);
    for threads in [1, 2] {
        let sandbox = Sandbox::with(&pack(&content, 1 << 20));
        let mut child = sandbox.spawn(&format!("exec ranz -dc -T{threads} a"));
        let first = first_byte(&mut child);
        sandbox.open("a").set_len(17 << 19).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_failed(&output, "a: cannot read: the file shrank while it was read");
        assert!([&[first], &output.stdout[..]].concat() == content[..8 << 20]);
    }
}
