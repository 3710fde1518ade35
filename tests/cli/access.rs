//! Who may read an output, and folders that forbid something.

use crate::lists::{self, ACCESS, DEFAULT};
use crate::sandbox::Sandbox;
use crate::tools::{can_run, can_trace};

const WITHOUT_GROUP: &str = "traced -f fchown:EPERM";

#[test]
fn output_from_a_stream_follows_the_umask_within_what_the_input_allows() {
    for (script, expected) in [
        ("umask 027; cat a | ranz -o out", 0o640),
        ("ranz -o out <(cat a)", 0o644),
        ("ranz -o out /dev/null", 0o644),
        ("chmod 600 a; ranz -o out < a", 0o600),
        ("chmod 400 a; ranz -o out < a", 0o600),
        ("chmod 444 a; ranz -o out < a", 0o644),
        ("chmod 777 a; ranz -o out < a", 0o644),
        ("chmod 640 a; ranz -o out < a", 0o640),
        (&format!("chmod 640 a; {WITHOUT_GROUP} ranz -o out < a"), 0o600),
        ("mkfifo -m 600 p; cat a > p & ranz -o out p", 0o600),
    ] {
        if !can_run(script) {
            continue;
        }
        let sandbox = Sandbox::with(b"content");
        sandbox.ok(&format!("umask 022; {script}"));
        assert_eq!(sandbox.mode("out"), expected, "{script}");
    }
}

#[test]
fn an_access_list_carries_over_both_ways() {
    if !lists::are_supported() {
        return;
    }
    let (sandbox, list) = (Sandbox::with(b"content"), lists::with_user(0o600, 4));
    lists::set(&sandbox.path("a"), ACCESS, &list);
    for (script, output) in [("ranz --rm a", "a.ranz"), ("ranz -d a.ranz", "a")] {
        sandbox.ok(script);
        assert_eq!(lists::get(&sandbox.path(output)).as_ref(), Some(&list));
    }
}

#[test]
fn what_cannot_carry_over_narrows_the_mode() {
    if !can_trace() {
        return;
    }
    for (mode, runner, expected) in [
        (664, WITHOUT_GROUP, 0o644),
        (604, WITHOUT_GROUP, 0o600),
        (644, "traced -f fgetxattr:EIO", 0o600),
        (644, "traced -f fgetxattr:ENOTSUP", 0o644),
    ] {
        let sandbox = Sandbox::with(b"content");
        sandbox.ok(&format!("chmod {mode} a; {runner} ranz a"));
        assert!(sandbox.trace().contains("INJECTED"));
        assert_eq!(sandbox.mode("a.ranz"), expected, "{mode}; {runner}");
    }
}

#[test]
fn a_list_that_does_not_carry_over_leaves_the_output_private() {
    if !lists::are_supported() {
        return;
    }
    let scripts = [
        "umask 022; ranz -o out < a",
        &format!("{WITHOUT_GROUP} ranz a -o out"),
        "traced -f fsetxattr:ENOTSUP ranz a -o out",
    ];
    for script in scripts.into_iter().filter(|script| can_run(script)) {
        let sandbox = Sandbox::with(b"content");
        lists::set(&sandbox.path("a"), ACCESS, &lists::with_user(0o644, 0));
        sandbox.ok(script);
        assert_eq!((sandbox.mode("a"), sandbox.mode("out")), (0o644, 0o600), "{script}");
    }
}

#[test]
fn the_folders_default_list_lets_nobody_in() {
    if !lists::are_supported() {
        return;
    }
    let sandbox = Sandbox::with(b"content");
    lists::set(&sandbox.path(""), DEFAULT, &lists::with_user(0o700, 4));
    sandbox.ok("chmod 640 a; umask 022; touch new; ranz a; ranz -o out < a");
    assert_eq!(lists::get(&sandbox.path("new")), Some(lists::with_user(0o600, 4)));
    for output in ["a.ranz", "out"] {
        assert_eq!((lists::get(&sandbox.path(output)), sandbox.mode(output)), (None, 0o640));
    }
}

#[test]
fn a_folder_above_may_be_closed() {
    let sandbox = Sandbox::with(b"content");
    let script = r#"
        mkdir -p closed/open; mv a closed/open; cd closed/open; ln -s b link; touch b
        trap 'chmod 700 ..' EXIT; chmod 0 ..; if plain test -e "$PWD"; then exit 1; fi
        plain ranz --rm a; plain ranz -df a.ranz -o link; test -L link; cat b"#;
    assert_eq!(sandbox.ok(script), b"content");
}

#[test]
fn rm_works_into_a_folder_that_cannot_be_listed() {
    if !can_trace() {
        return;
    }
    // `sync` is only feigned, as it would wait for every disk.
    for (rules, sync) in [("", "syncfs("), ("-f syncfs:ENOSYS -f sync:NONE", "\nsync(")] {
        let sandbox = Sandbox::with(b"content");
        sandbox
            .ok(&format!("mkdir -m 300 d; plain traced {rules} ranz --rm a -o d/out; chmod 700 d"));
        let trace = sandbox.trace();
        assert!(["rename(", sync, "unlink("].map(|call| trace.find(call).unwrap()).is_sorted());
        assert_eq!(
            (sandbox.names(), sandbox.unpack("d/out")),
            (vec!["d".into()], b"content".into())
        );
    }
}

#[test]
fn a_read_only_folder_is_named() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; echo hi >d/a; chmod 500 d");
    sandbox
        .fails("plain ranz d/a", "d/a.ranz: cannot create it in the folder 'd': Permission denied");
    sandbox.fails("plain ranz --rm d/a -o b", "d/a: cannot remove it in the folder 'd'");
    sandbox.ok("chmod 700 d");
}
