//! Standard streams that another program has made non-blocking.

use std::fs;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Child;

use crate::common::{noise, pack};
use crate::sandbox::{Sandbox, wait_for};

/// Our end of a stream, and the command's, which does not block.
fn stream() -> (UnixStream, UnixStream) {
    let (ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    (ours, theirs)
}

/// On one thread the command sleeps only once a stream has put it off, and it has not given up.
fn wait_until_put_off(child: &Child) {
    wait_for("the command to sleep", || {
        let status = fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        assert!(!status.contains(") Z "), "the command gave up");
        status.contains("(ranz) S ").then_some(())
    });
}

#[test]
fn every_mode_waits_for_input() {
    let content = noise(300_000, 1);
    let (sandbox, archive) = (Sandbox::new(), pack(&content, 1 << 16));
    for flags in ["-1", "-d", "-dcf", "-t", "-l", "--range 100K:", "--recover"] {
        sandbox.write("a", &archive);
        let expected = sandbox.ok(&format!("ranz {flags} < a"));
        let (mut ours, theirs) = stream();
        let script = format!("exec ranz -T1 {flags} >out");
        let mut child = sandbox.command(&script).stdin(OwnedFd::from(theirs)).spawn().unwrap();
        for part in [&archive[..2], &archive[2..100_000], &archive[100_000..]] {
            wait_until_put_off(&child);
            ours.write_all(part).unwrap();
        }
        drop(ours);
        assert!(child.wait().unwrap().success() && sandbox.read("out") == expected, "{flags}");
    }
}

#[test]
fn everything_that_is_printed_waits_for_room() {
    let sandbox = Sandbox::with(&pack(&noise(1 << 20, 2), 1 << 16));
    for flags in ["-1c a", "-dc a", "--range 9: a", "-l a", "--help", "--manual", "missing 2>&1"] {
        let script =
            format!("exec ranz {} {flags}", if flags.ends_with(" a") { "-T1" } else { "" });
        let expected = sandbox.run(&script);
        let (mut ours, mut theirs) = stream();
        let filling: usize = std::iter::from_fn(|| theirs.write(&[0; 4096]).ok()).sum();
        let mut child = sandbox.command(&script).stdout(OwnedFd::from(theirs)).spawn().unwrap();
        wait_until_put_off(&child);
        let mut printed = Vec::new();
        ours.read_to_end(&mut printed).unwrap();
        assert!(child.wait().unwrap() == expected.status && printed[filling..] == expected.stdout);
    }
}
