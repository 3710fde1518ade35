//! `--rm` on many files, whose outputs are synced in batches.

use std::os::unix::process::ExitStatusExt;

use crate::sandbox::Sandbox;
use crate::tools::{can_run, can_trace};

/// A sandbox of `count` files that each hold their own name, and those names in order.
fn many(count: usize) -> (Sandbox, Vec<String>) {
    let sandbox = Sandbox::new();
    (0..count).for_each(|n| sandbox.write(format!("f{n:03}"), format!("f{n:03}").as_bytes()));
    let names = sandbox.names();
    (sandbox, names)
}

fn is_sync(call: &str, file: &str) -> bool {
    call.starts_with("fsync(") && call.contains(file)
}

#[track_caller]
fn assert_replaced(sandbox: &Sandbox, names: &[String]) {
    let archives: Vec<_> = names.iter().map(|name| format!("{name}.ranz")).collect();
    assert_eq!(sandbox.names(), archives);
    assert!(names.iter().zip(archives).all(|(name, out)| sandbox.unpack(out) == name.as_bytes()));
}

#[test]
fn each_input_goes_only_once_its_output_and_then_its_name_are_synced() {
    if !can_trace() {
        return;
    }
    for (count, runner) in [(1, ""), (5, ""), (600, ""), (20, "-f syncfs:ENOSYS")] {
        let (sandbox, names) = many(count);
        sandbox.ok(&format!("traced {runner} ranz -1 --rm *"));
        assert_replaced(&sandbox, &names);
        let trace = sandbox.trace();
        let calls: Vec<_> = trace.lines().filter(|call| !call.contains(" = -")).collect();
        let last =
            |a: &str, b: &str| calls.iter().rposition(|c| c.contains(a) && c.contains(b)).unwrap();
        let is_synced = |calls: &[&str], file: &str| {
            calls.iter().any(|c| c.contains("syncfs(") || is_sync(c, file))
        };
        let folder = sandbox.path("").file_name().unwrap().display().to_string() + ">";
        for name in &names {
            let (named, removed) =
                (last("rename", &format!("{name}.")), last("unlink", &format!("{name}\"")));
            let temporary = calls[named].split('"').nth(1).unwrap().trim_start_matches("./");
            assert!(is_synced(&calls[last("write(", temporary)..named], temporary));
            assert!(is_synced(&calls[named..removed], &folder));
        }
        let syncs = trace.matches("fsync(").count() + trace.matches("syncfs(").count();
        assert!(count < 600 || syncs < count / 4, "{syncs} syncs");
    }
}

#[test]
fn a_failed_sync_keeps_every_input() {
    if !can_trace() {
        return;
    }
    for (count, failing) in [(3, "fsync"), (40, "syncfs"), (40, "sync_file_range")] {
        let (sandbox, names) = many(count);
        let output = sandbox.run(&format!("traced -f fsync:EIO -f {failing}:EIO ranz --rm *"));
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(message.matches("cannot write: Input/output error\n").count(), count);
        assert_eq!((output.status.code(), sandbox.names()), (Some(1), names));
    }
    // The second sync is the folder's.
    let sandbox = Sandbox::with(b"content");
    sandbox.fails("traced -f fsync:EIO:2 ranz --rm a", "a.ranz: cannot write");
    assert_eq!(sandbox.names(), ["a", "a.ranz"]);
}

/// Whether each `fsync` of the last traced command succeeded.
fn sync_results(sandbox: &Sandbox) -> Vec<bool> {
    sandbox.trace().lines().filter(|call| is_sync(call, "")).map(|c| c.ends_with(" = 0")).collect()
}

#[test]
fn an_unsupported_full_sync_gives_way_to_a_plain_one() {
    if !can_trace() {
        return;
    }
    for error in ["ENOTSUP", "EINVAL", "ENOTTY", "ENOSYS"] {
        // On Linux both are `fsync`. The output's comes first, and then the folder's.
        for (nth, expected) in [(1, [false, true, true]), (2, [true, false, true])] {
            let (sandbox, names) = many(1);
            sandbox.ok(&format!("traced -f fsync:{error}:{nth} ranz --rm *"));
            assert_eq!(sync_results(&sandbox), expected, "{error}");
            assert_replaced(&sandbox, &names);

            let (sandbox, _) = many(1);
            let rules = format!("-f fsync:{error}:{nth} -f fsync:EIO:{}", nth + 1);
            sandbox.fails(&format!("traced {rules} ranz --rm *"), "Input/output error");
            assert_eq!(sandbox.read("f000"), b"f000");
        }
    }
}

#[test]
fn without_any_sync_an_input_goes_unless_closing_its_output_fails() {
    if !can_trace() {
        return;
    }
    for (count, lacking) in [(1, "fsync"), (40, "syncfs"), (40, "sync_file_range")] {
        let rules = format!("-f fsync:ENOTSUP -f {lacking}:ENOTSUP");
        let (sandbox, names) = many(count);
        sandbox.ok(&format!("traced {rules} ranz --rm *"));
        assert_replaced(&sandbox, &names);
    }
    let sandbox = Sandbox::with(b"content");
    let script = "traced -o /.ranz- -f fsync:ENOTSUP -f close:EIO:1 ranz --rm a";
    sandbox.fails(script, "a.ranz: cannot write: Input/output error");
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn the_new_folders_of_a_mirror_are_synced_before_an_input_goes() {
    if !can_trace() {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p x/y; echo 1 >x/y/a; echo 2 >x/y/b");
    // The fourth sync follows those of the two outputs and of the folder that holds them.
    let script = "traced -f fsync:EIO:4 ranz -r --rm --output-dir-mirror bad x";
    assert_eq!(sandbox.run(script).status.code(), Some(1));
    assert_eq!(sandbox.text("cat x/y/a x/y/b"), "1\n2\n");

    sandbox.ok("traced ranz -r --rm --output-dir-mirror new/out x");
    let trace = sandbox.trace();
    let (before_removal, _) = trace.split_once("unlink").unwrap();
    let top = sandbox.path("").file_name().unwrap().display().to_string();
    for folder in ["/new/out/x/y", "/new/out/x", "/new/out", "/new", ""] {
        assert!(
            before_removal.lines().any(|call| is_sync(call, &format!("{top}{folder}>"))),
            "{folder}: {trace}"
        );
    }
}

#[test]
fn a_signal_removes_every_temporary_file_of_a_batch() {
    if !can_trace() {
        return;
    }
    let (sandbox, names) = many(10);
    let script = "exec traced -k fsync ranz --rm *";
    assert_eq!(sandbox.run(script).status.signal(), Some(libc::SIGTERM));
    assert!(sandbox.trace().matches(r#"open("./.ranz-"#).count() > 1);
    assert_eq!(sandbox.names(), names);
}

#[test]
fn a_batch_gives_way_when_space_or_descriptors_run_out() {
    for runner in ["ulimit -n 12;", "traced -f write:ENOSPC:3"].into_iter().filter(|r| can_run(r)) {
        let (sandbox, names) = many(40);
        sandbox.ok(&format!("{runner} ranz --rm *"));
        assert_eq!(sandbox.trace().contains("INJECTED"), runner.contains("traced"));
        assert_replaced(&sandbox, &names);
    }
}

#[test]
fn files_that_depend_on_each_other_are_done_in_order() {
    let sandbox = Sandbox::with(b"content");
    sandbox.ok("echo old >a.ranz; ranz -f --rm a ./a.ranz");
    assert_eq!(sandbox.names(), ["a.ranz.ranz"]);
    assert_eq!(sandbox.ok("ranz -d --rm a.ranz.ranz a.ranz; cat *"), b"content");
    assert_eq!(
        sandbox.ok("echo old >a.ranz; ranz -f --rm a.ranz ./a; ranz -dc a.ranz"),
        b"content"
    );
    assert_eq!(sandbox.names(), ["a.ranz", "a.ranz.ranz"]);
    // The folder is listed while the first file's output has only a temporary name.
    assert_eq!(
        sandbox
            .ok("mkdir d; echo 1 >d/b; mv a.ranz c; ranz -r --rm --output-dir-flat d c d; ls -A d"),
        b"b.ranz\nc.ranz\n"
    );
}

#[test]
fn the_only_copy_of_a_removed_input_is_not_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir x y out; echo 1 >x/a; echo 2 >y/a");
    sandbox.fails("ranz -f --rm --output-dir-flat out x/a y/a", "out/a.ranz: already holds");
    assert_eq!(sandbox.text("ranz -dc out/a.ranz; cat y/a"), "1\n2\n");
}

#[test]
fn the_only_copy_is_not_overwritten_under_another_spelling_of_its_name() {
    if !can_trace() {
        return;
    }
    // A small file shares the first one's batch, a large one follows it, and a link joins none.
    for second in ["echo 2 >y/a", "truncate -s 5M y/a", "truncate -s 5M b; ln -s ../b y/a"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("mkdir x y out; echo 1 >x/A; {second}"));
        // As where case is ignored, the second name comes into being with the first.
        let script = "traced -r 'rename:ln out/A.ranz out/a.ranz' \
            ranz -f --rm --output-dir-flat out x/A y/a";
        sandbox.fails(script, "out/a.ranz: already holds");
        assert_eq!(
            sandbox.text("ranz -dc out/a.ranz; ls -A y out"),
            "1\nout:\nA.ranz\na.ranz\n\ny:\na\n"
        );
    }
}

#[test]
fn an_input_that_changes_before_its_turn_is_kept() {
    if !can_trace() {
        return;
    }
    for change in ["echo more >>a", "cp -p a new; mv new a"] {
        let sandbox = Sandbox::with(b"content");
        // By its first sync, the command has read all of `a`.
        let script = format!("traced -r 'fsync:{change}' ranz --rm a");
        sandbox.fails(&script, "a: changed while it was read, so it is kept");
        assert_eq!(sandbox.names(), ["a", "a.ranz"]);
    }
}

#[test]
fn synchronous_syncs_and_keeps() {
    if !can_trace() {
        return;
    }
    let sandbox = Sandbox::with(b"content");
    for (flags, syncs) in [("", 0), ("-f --synchronous", 2)] {
        sandbox.ok(&format!("traced ranz {flags} a"));
        assert_eq!(sandbox.trace().matches("fsync(").count(), syncs);
        assert_eq!(sandbox.names(), ["a", "a.ranz"]);
    }
}
