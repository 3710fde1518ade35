//! Names, links, modes and special files.

use std::fs;
use std::io::Write;
use std::os::unix::fs::FileTypeExt;

use crate::common::text;
use crate::sandbox::{Sandbox, assert_failed};
use crate::tools::can_run;

#[test]
fn rm_removes_only_what_became_a_file() {
    let sandbox = Sandbox::with(b"content");
    sandbox.ok("ranz -q --rm -c a; ranz -q --rm a -o /dev/null; ranz --rm -k a");
    sandbox.ok("ranz -q --rm -t a.ranz; ranz --rm -l a.ranz; ranz --rm -o b < a; rm b");
    assert_eq!(sandbox.names(), ["a", "a.ranz"]);
    sandbox.ok("ranz -f --rm a");
    assert_eq!(sandbox.names(), ["a.ranz"]);
    assert_eq!(sandbox.ok("ranz -d --rm a.ranz; cat *"), b"content");
}

#[test]
fn the_output_never_destroys_the_input() {
    for script in [
        "ranz -f --rm a -o a",
        "ranz -f --rm a -o ./a",
        "ln a a.ranz; ranz -f --rm a",
        "ln -s a a.ranz; ranz -f --rm a",
        "ln -s a b; ranz -f --rm b -o a",
        "ln -s . here; ranz -f --rm a -o here/a",
        "ranz -f -o a < a",
        "ranz -fc a >> a",
        "ranz -f a -o /dev/stdout >> a",
    ] {
        let sandbox = Sandbox::with(b"only copy");
        sandbox.fails(script, "is the same file as the input");
        assert_eq!(sandbox.read("a"), b"only copy");
    }
}

#[test]
fn a_link_is_followed_only_where_the_user_named_it() {
    let sandbox = Sandbox::with(b"content");
    sandbox.ok("echo other >b; ln -s b a.ranz; ranz -f a");
    assert_eq!(sandbox.read("b"), b"other\n");
    assert_eq!(sandbox.unpack("a.ranz"), b"content");
    sandbox.ok("ln -s b link; ranz -f a -o link; test -L link");
    assert_eq!(sandbox.unpack("b"), b"content");
    sandbox.ok("ln -s /dev/fd/1 out; ranz a -o out >> b; test -L out");
    assert_eq!(sandbox.unpack("b"), b"contentcontent");
}

#[test]
fn mode_and_times_carry_over_both_ways() {
    let sandbox = Sandbox::with(b"content");
    let modified = |name| fs::metadata(sandbox.path(name)).unwrap().modified().unwrap();
    let before = modified("a");
    sandbox.ok("chmod 451 a; umask 077; ranz --rm a; ranz -d a.ranz");
    for name in ["a", "a.ranz"] {
        assert_eq!((sandbox.mode(name), modified(name)), (0o451, before));
    }
}

#[test]
fn a_dangling_link_given_to_o_is_followed() {
    for force in ["", "-f"] {
        let sandbox = Sandbox::with(b"content");
        sandbox.ok("mkdir d; ln -s d/second first; ln -s ../out d/second");
        sandbox.ok(&format!("ranz {force} a -o first; test -L first; test -L d/second"));
        assert_eq!(sandbox.unpack("out"), b"content");
        sandbox.fails(&format!("ln -s loop loop; ranz {force} a -o loop"), "loop: Too many levels");
        assert_eq!(sandbox.names(), ["a", "d", "first", "loop", "out"]);
    }
}

#[test]
fn a_fifo_or_device_is_written_in_place() {
    let sandbox = Sandbox::with(b"content");
    let script = "mkfifo -m 622 out; ranz -qf --rm a -o out & ranz -dc out; wait $!";
    assert_eq!(sandbox.ok(script), b"content");
    assert!(fs::metadata(sandbox.path("out")).unwrap().file_type().is_fifo());
    assert_eq!(sandbox.mode("out"), 0o622);
    assert_eq!(sandbox.names(), ["a", "out"]);
}

/// Ways to run the command, as on file systems that lack one means of naming a file after another.
fn file_systems() -> impl Iterator<Item = &'static str> {
    let runners = [
        "",
        "traced -f rename:EINVAL:1",
        "traced -f rename:EINVAL:1 -f link:EPERM",
        "traced -f rename:ENOTSUP:1 -f link:ENOSYS",
    ];
    runners.into_iter().filter(|runner| can_run(runner))
}

#[test]
fn every_file_system_can_name_an_output() {
    for system in file_systems() {
        let sandbox = Sandbox::with(b"content");
        sandbox.ok(&format!("chmod 644 a; {system} ranz --rm a"));
        assert_eq!(sandbox.trace().matches("INJECTED").count(), system.matches("-f").count());
        assert_eq!((sandbox.names(), sandbox.mode("a.ranz")), (vec!["a.ranz".into()], 0o644));
        assert_eq!(sandbox.unpack("a.ranz"), b"content");
    }
}

#[test]
fn a_target_that_appears_meanwhile_is_not_overwritten() {
    for system in file_systems() {
        let sandbox = Sandbox::new();
        let mut child = sandbox.spawn(&format!("{system} ranz -1 --block-size 1K -o out"));
        child.stdin.as_mut().unwrap().write_all(&text(5000, 1)).unwrap();
        sandbox.wait_for_temporary();
        sandbox.write("out", b"newcomer");
        assert_failed(&child.wait_with_output().unwrap(), "out: already exists");
        assert_eq!(sandbox.names(), ["out"]);
        assert_eq!(sandbox.read("out"), b"newcomer");
    }
}

#[test]
fn awkward_names_work() {
    let longest = "n".repeat(250);
    let mut names =
        vec!["'with space'", "-dash", "-12", "-T1x", ".hidden", "$'line\\nbreak'", &longest];
    names.extend(cfg!(target_os = "linux").then_some("$'caf\\xe9'"));
    for name in names {
        let script = format!(
            "echo hi >{name}; ranz --rm -- {name}; ranz -d --rm -- {name}.ranz; cat -- {name}"
        );
        assert_eq!(Sandbox::new().ok(&script), b"hi\n");
    }
    Sandbox::new().fails("ranz $'no\\nsuch\\xff\\e'", r"no\nsuch\xff\u{1b}: No such file");
    Sandbox::new().fails("ranz $'right\\xe2\\x80\\xaeleft'", r"right\u{202e}left: No such file");
}

#[test]
fn an_impossible_output_is_named() {
    let sandbox = Sandbox::with(b"content");
    sandbox.fails("ranz a -o missing/out", "missing/out: No such file or directory");
    sandbox.fails("mkdir d; ranz -f a -o d", "d: is a folder");
    sandbox.fails(&format!("ranz a -o {}", "n".repeat(300)), "too long");
    assert_eq!(sandbox.names(), ["a", "d"]);
}

#[test]
#[cfg(target_os = "linux")]
fn proc_files_work() {
    let content = Sandbox::new().ok("ranz -c /proc/version | ranz -d");
    assert_eq!(content, fs::read("/proc/version").unwrap());
}
