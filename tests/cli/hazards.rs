//! Full disks, signals and closed pipes.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::common::{noise, text};
use crate::sandbox::{Sandbox, first_byte, signal};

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
