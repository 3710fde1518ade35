//! Full disks, closed pipes and too little memory.

use std::os::unix::process::ExitStatusExt;

use crate::common::noise;
use crate::sandbox::{Sandbox, assert_failed, first_byte};
use crate::tools::can_trace;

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
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_one_line_and_leaves_nothing() {
    let sandbox = Sandbox::with(&noise(17 << 20, 4));
    sandbox.ok("ranz -1 --block-size 16M a -o b");
    for limit in ["-d 12000", "-v 30000"] {
        for flags in [
            "-1 --block-size 16M a",
            "-9 --block-size 16M a",
            "-d b",
            "--recover b",
            "--range 5:5 b",
        ] {
            let output = sandbox.run(&format!("ulimit {limit}; ranz --rm -o out {flags}"));
            assert_failed(&output, &format!("{}: out of memory", &flags[flags.len() - 1..]));
            assert_eq!(sandbox.names(), ["a", "b"]);
        }
    }
}

#[test]
fn no_more_threads_start_than_fit() {
    if !can_trace() {
        return;
    }
    let sandbox = Sandbox::with(&noise(6 << 20, 5));
    sandbox.ok("ranz -1 a");
    let threads = |limit: &str, flags: &str| {
        sandbox.ok(&format!("{limit} traced ranz -T4 {flags} >/dev/null"));
        sandbox.threads()
    };
    for flags in ["-1c a", "-t a.ranz"] {
        assert_eq!(threads("", flags), 4);
        assert_eq!(threads("ulimit -d 4000000;", flags), 4);
        assert_eq!(threads("ulimit -d 20000;", flags), 1);
        assert_eq!(threads("ulimit -v 100000;", flags), 1);
        assert_eq!(threads("", &format!("--memory=20MB {flags}")), 1);
    }
    assert_eq!(threads("ulimit -d 70000;", "-1c a"), 2);
}
