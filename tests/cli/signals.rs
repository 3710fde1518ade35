//! Signals that end the command, and those that do not.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use libc::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGKILL, SIGTERM, SIGURG, SIGWINCH, SIGXFSZ};

use crate::common::text;
use crate::sandbox::Sandbox;
use crate::tools::can_trace;

const HARMLESS: [i32; 5] = [SIGCHLD, SIGCONT, SIGURG, SIGWINCH, SIGXFSZ];
const STOPPING: [i32; 4] = [libc::SIGSTOP, libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU];

/// Starts compressing a pipe over the old file `a`, and leaves it waiting for more.
fn stalled(sandbox: &Sandbox, runner: &str) -> Child {
    // The tests may have been started with signals ignored, as a background job is.
    let runner = format!("ulimit -c 0; exec env --default-signal {runner}");
    let mut child = sandbox.spawn(&format!("{runner} ranz -1f -T2 --block-size 64K -o a"));
    child.stdin.as_mut().unwrap().write_all(&text(500_000, 2)).unwrap();
    sandbox.wait_for_temporary();
    child
}

#[test]
fn every_fatal_signal_leaves_the_old_target_and_nothing_else() {
    let all = (1..32).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    for signal in all.filter(|signal| !HARMLESS.contains(signal) && !STOPPING.contains(signal)) {
        let sandbox = Sandbox::with(b"old");
        let mut child = stalled(&sandbox, "");
        let _open_pipe = child.stdin.take();
        sandbox.ok(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(sandbox.read("a"), b"old");
        assert_eq!(sandbox.names() == ["a"], signal != SIGKILL, "signal {signal}");
    }
}

#[test]
fn a_harmless_or_ignored_signal_changes_nothing() {
    let sandbox = Sandbox::with(b"old");
    let mut child = stalled(&sandbox, "--ignore-signal=HUP");
    for signal in HARMLESS.into_iter().chain([SIGHUP]) {
        sandbox.ok(&format!("kill -{signal} {}", child.id()));
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.unpack("a").len(), 500_000);
}

#[test]
fn the_first_process_of_a_container_ends_on_term_and_int() {
    // Where containers are forbidden, this does the same: a signal that it sends itself is dropped.
    let imitation = can_trace().then_some("traced -f raise:NONE");
    let is_allowed = |runner: &&str| Sandbox::new().run(&format!("{runner} true")).status.success();
    let container = ["unshare -pf", "unshare -rpf"].into_iter().find(is_allowed);
    for runner in container.into_iter().chain(imitation) {
        for signal in [SIGTERM, SIGINT] {
            let sandbox = Sandbox::with(b"old");
            let mut child = stalled(&sandbox, runner);
            let _open_pipe = child.stdin.take();
            let inner = fs::read_to_string(format!("/proc/{0}/task/{0}/children", child.id()));
            sandbox.ok(&format!("kill -{signal} {}", inner.unwrap()));
            assert_eq!(child.wait().unwrap().code(), Some(128 + signal), "{runner}");
            assert_eq!((sandbox.names(), sandbox.read("a")), (vec!["a".into()], b"old".into()));
        }
    }
}
