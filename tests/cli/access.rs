//! Who may read an output, and folders that forbid something.

use crate::sandbox::Sandbox;

const WITHOUT_GROUP: &str = "traced -e inject=fchown:error=EPERM";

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
        ("chmod 644 a; setfacl -m u:1:- a; ranz -o out < a", 0o600),
        ("mkfifo -m 600 p; cat a > p & ranz -o out p", 0o600),
    ] {
        let sandbox = Sandbox::with(b"content");
        sandbox.ok(&format!("umask 022; {script}"));
        assert_eq!(sandbox.mode("out"), expected, "{script}");
    }
}

#[test]
fn an_access_list_carries_over_both_ways() {
    let sandbox = Sandbox::with(b"content");
    let list = sandbox.text("setfacl -m u:1:r,g::-,o::- a; getfacl -cn a");
    assert!(list.contains("user:1:r--") && list.contains("group::---"));
    assert_eq!(sandbox.text("ranz --rm a; getfacl -cn a.ranz"), list);
    assert_eq!(sandbox.text("ranz -d a.ranz; getfacl -cn a"), list);
}

#[test]
fn what_cannot_carry_over_narrows_the_mode() {
    for (setting, runner, expected) in [
        ("chmod 664 a", WITHOUT_GROUP, 0o644),
        ("chmod 604 a", WITHOUT_GROUP, 0o600),
        ("chmod 644 a; setfacl -m u:1:- a", WITHOUT_GROUP, 0o600),
        ("chmod 644 a; setfacl -m u:1:- a", "traced -e inject=fsetxattr:error=EOPNOTSUPP", 0o600),
        ("chmod 644 a", "traced -e inject=fgetxattr:error=EIO", 0o600),
        ("chmod 644 a", "traced -e inject=fgetxattr:error=EOPNOTSUPP", 0o644),
    ] {
        let sandbox = Sandbox::with(b"content");
        sandbox.ok(&format!("{setting}; {runner} ranz a"));
        assert!(sandbox.trace().contains("INJECTED"));
        assert_eq!(sandbox.mode("a.ranz"), expected, "{setting}; {runner}");
    }
}

#[test]
fn the_folders_default_list_lets_nobody_in() {
    let sandbox = Sandbox::with(b"content");
    let list = sandbox.text("chmod 640 a; setfacl -dm u:1:r .; getfacl -cn a");
    assert!(sandbox.text("touch new; getfacl -cn new").contains("user:1:r--"));
    assert_eq!(sandbox.text("ranz a; getfacl -cn a.ranz"), list);
    assert_eq!(sandbox.text("umask 022; ranz -o out < a; getfacl -cn out"), list);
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
    let sandbox = Sandbox::with(b"content");
    let script = r#"mkdir -m 300 d; plain strace -o "$TRACE" ranz --rm a -o d/out; chmod 700 d"#;
    sandbox.ok(script);
    let trace = sandbox.trace();
    let places = ["rename", "syncfs(", "unlink"].map(|call| trace.find(call).unwrap());
    assert!(places.is_sorted());
    assert_eq!((sandbox.names(), sandbox.unpack("d/out")), (vec!["d".into()], b"content".into()));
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
