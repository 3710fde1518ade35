//! What the command does on a terminal.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::process::Child;
use std::ptr::null_mut;
use std::thread;
use std::time::Duration;

use crate::common::text;
use crate::sandbox::Sandbox;

/// Starts a script whose standard output and error are a new terminal, and returns its screen.
fn spawn_on_terminal(sandbox: &Sandbox, script: &str) -> (Child, File) {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the pointers are valid or null, and on success both descriptors are ours alone.
    let (screen, terminal) = unsafe {
        let status = libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut());
        assert_eq!(status, 0);
        (File::from_raw_fd(screen), File::from_raw_fd(terminal))
    };
    let mut command = sandbox.command(&format!("trap 'echo \"[exit $?]\"' EXIT; {script}"));
    command.env("TERM", "xterm").stdout(terminal.try_clone().unwrap()).stderr(terminal);
    (command.spawn().unwrap(), screen)
}

/// Everything up to the script's exit status.
fn read_screen(mut child: Child, mut screen: File) -> String {
    drop(child.stdin.take());
    let (mut shown, mut buffer) = (String::new(), [0; 4096]);
    while !(shown.contains("[exit ") && shown.ends_with("]\r\n")) {
        let count = screen.read(&mut buffer).unwrap();
        shown += &String::from_utf8_lossy(&buffer[..count]);
    }
    child.wait().unwrap();
    shown
}

fn on_terminal(sandbox: &Sandbox, script: &str) -> String {
    let (child, screen) = spawn_on_terminal(sandbox, script);
    read_screen(child, screen)
}

#[test]
fn an_archive_goes_to_or_comes_from_a_terminal_only_by_force() {
    let sandbox = Sandbox::with(b"content");
    for script in ["ranz -c a", "ranz < a", "ranz -d <&1"] {
        let shown = on_terminal(&sandbox, script);
        assert!(shown.contains("is a terminal; use -f") && shown.contains("[exit 1]"), "{shown}");
    }
    assert!(on_terminal(&sandbox, "ranz -fc a").contains("RNZ"));
    assert_eq!(on_terminal(&sandbox, "ranz < a | ranz -d"), "content[exit 0]\r\n");
}

#[test]
fn a_file_gets_one_line_unless_quiet() {
    let sandbox = Sandbox::with(&text(2048, 1));
    let shown = on_terminal(&sandbox, "ranz a");
    assert!(shown.contains("a: 2.00 KiB -> ") && shown.contains("ratio"), "{shown}");
    assert_eq!(on_terminal(&sandbox, "ranz -qf a"), "[exit 0]\r\n");
}

/// The screen of a command that takes long enough for a bar.
fn after_long_work(flags: &str) -> String {
    let sandbox = Sandbox::new();
    let script = format!("ranz -1 {flags} --block-size 1K -o out");
    let (mut child, screen) = spawn_on_terminal(&sandbox, &script);
    child.stdin.as_mut().unwrap().write_all(&text(2048, 2)).unwrap();
    sandbox.wait_for_temporary();
    thread::sleep(Duration::from_millis(500));
    child.stdin.as_mut().unwrap().write_all(&text(2048, 3)).unwrap();
    read_screen(child, screen)
}

#[test]
fn long_work_shows_progress_and_then_the_result() {
    for (flags, has_bar, has_result) in [
        ("", true, true),
        ("-q", false, false),
        ("--no-progress", false, true),
        ("-q --progress", true, false),
    ] {
        let shown = after_long_work(flags);
        let (bar, result) = shown.rsplit_once("\x1b[2K").unwrap_or(("", &shown));
        let found = (bar.contains("B/s"), result.contains("input: 4.00 KiB -> "));
        assert_eq!(found, (has_bar, has_result), "{flags}: {shown:?}");
    }
}
