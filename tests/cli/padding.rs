//! Zeros after the last archive.

use crate::common::{blocks_of, flushed, noise, pack, places, text};
use crate::sandbox::Sandbox;

const MOST: usize = 1 << 20;
const WARNING: &str = "ignored the zeros after the end of the archive";

/// Contents and their archives, which end in different ways.
fn archives() -> Vec<(Vec<u8>, Vec<u8>)> {
    let (long, stored) = (text(600_000, 1), [noise(900, 2), vec![0; 9]].concat());
    let archives = vec![
        (long.clone(), pack(&long, 100_000)),
        (stored.clone(), pack(&stored, 1000)),
        (vec![], pack(b"", 256)),
        (long[..900].to_vec(), flushed(long[..900].chunks(300), &blocks_of(4096))),
        (b"onetwo".to_vec(), [pack(b"one", 256), pack(b"two", 256)].concat()),
    ];
    assert!(archives[0].1.ends_with(&[0; 3]) && archives[1].1.ends_with(&[0; 9]));
    archives
}

fn padded(archive: &[u8], zeros: usize) -> Vec<u8> {
    [archive, &vec![0; zeros]].concat()
}

/// Each of the `modes` on the file `a`, and on a pipe of it.
fn scripts(modes: &[&str]) -> Vec<String> {
    modes.iter().flat_map(|mode| [format!("{mode} a"), format!("{mode} < <(cat a)")]).collect()
}

/// Runs a script that must succeed with the warning alone, and returns its standard output.
#[track_caller]
fn warned(sandbox: &Sandbox, script: &str) -> Vec<u8> {
    let output = sandbox.run(script);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && message.lines().count() == 1, "{script}: {message}");
    assert!(message.starts_with("ranz: ") && message.contains(WARNING), "{script}: {message}");
    output.stdout
}

#[test]
fn every_mode_warns_and_gives_what_it_would_without_the_zeros() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln -s $(command -v ranz) ranzcat");
    let scripts = scripts(&[
        "ranz -dc -T1",
        "ranz -dc -T3",
        "./ranzcat",
        "ranz --range 0:",
        "ranz --range -1G:",
        "ranz --recover -c",
        "ranz -t",
        "ranz -l",
    ]);
    for (content, archive) in archives() {
        sandbox.write("a", &archive);
        let expected: Vec<_> = scripts.iter().map(|script| sandbox.ok(script)).collect();
        assert!(expected[..12].iter().all(|output| *output == content));
        for zeros in [1, 5, 6, 10_240, MOST] {
            sandbox.write("a", &padded(&archive, zeros));
            for (script, expected) in scripts.iter().zip(&expected) {
                assert!(warned(&sandbox, script) == *expected, "{script}: {zeros} zeros");
            }
        }
    }
}

#[test]
fn more_zeros_or_anything_among_them_is_an_error() {
    for (_, archive) in archives() {
        let rubbish = format!("trailing rubbish at offset {},", archive.len());
        for rest in [
            vec![0; MOST + 1],
            padded(b"\0\0x", 100),
            padded(b"\0\0\0\0\0x", 100),
            [vec![0; MOST - 1], vec![1]].concat(),
            [vec![0; 512], pack(&text(600, 3), 256)].concat(),
        ] {
            let sandbox = Sandbox::with(&[&archive[..], &rest].concat());
            for script in scripts(&["ranz -dc", "ranz -t -T3", "ranz -l", "ranz --range 0:"]) {
                sandbox.fails(&script, &rubbish);
            }
        }
        for rest in [vec![0; MOST + 1], [vec![0; 512], padded(b"x", 512)].concat()] {
            let sandbox = Sandbox::with(&[&archive[..], &rest].concat());
            sandbox.fails("ranz --recover -c a", "lost an unknown number of bytes");
        }
    }
    Sandbox::with(&[0; 512]).fails("ranz -t a", "not a ranz archive");
}

#[test]
fn zeros_do_not_pass_for_the_rest_of_an_archive_that_is_cut_short() {
    let archive = pack(&text(4096, 4), 1024);
    let sandbox = Sandbox::with(&padded(&archive[..places(&archive)[2].record.start], 5000));
    for script in scripts(&["ranz -t", "ranz -l", "ranz --range 0:"]) {
        sandbox.fails(&script, "damaged at offset");
    }
    sandbox.fails("ranz --recover -c a", "lost an unknown number of bytes at offset 2048");
}

#[test]
fn damage_costs_no_more_than_without_the_zeros() {
    let content = text(4096, 5);
    let mut archive = pack(&content, 1024);
    let header = places(&archive)[1].record.start;
    archive[header..header + 4].fill(0);
    let sandbox = Sandbox::with(&padded(&archive, 5000));
    assert_eq!(warned(&sandbox, "ranz --range 2K: a"), content[2048..]);
    let saved = sandbox.fails("ranz -q --recover -c a", "lost 1024 bytes at offset 1024");
    assert_eq!(saved, [&content[..1024], &content[2048..]].concat());

    for (content, mut archive) in archives() {
        archive[0] ^= 1;
        let sandbox = Sandbox::with(&padded(&archive, 5000));
        assert!(warned(&sandbox, "ranz --recover -c a") == content);
    }
}

#[test]
fn rm_removes_a_padded_archive_but_not_one_with_more_in_it() {
    let archive = padded(&pack(b"content", 256), 500);
    let sandbox = Sandbox::new();
    sandbox.write("a.ranz", &[&archive[..], b"more"].concat());
    sandbox.fails("ranz -d --rm a.ranz", "trailing rubbish");
    assert_eq!(sandbox.names(), ["a.ranz"]);
    sandbox.write("a.ranz", &archive);
    assert_eq!(warned(&sandbox, "ranz -d --rm a.ranz; cat *"), b"content");
}

#[test]
fn the_warning_is_for_its_own_file_and_the_sizes_leave_the_zeros_out() {
    let archive = pack(&text(1000, 6), 256);
    let sandbox = Sandbox::with(&padded(&archive, 5000));
    sandbox.write("b", &archive);
    assert_eq!(sandbox.text("ranz -t a b 2>&1"), format!("ranz: a: {WARNING}\n"));
    sandbox.ok("ranz -qt a; ranz -ql a");
    let sizes = format!("a: OK, {} B -> 1000 B", archive.len());
    assert!(sandbox.text("ranz -vt a 2>&1").contains(&sizes));
}

#[test]
fn standard_input_may_stand_anywhere_in_its_file() {
    let sandbox = Sandbox::with(&[b"before", &padded(&pack(b"content", 256), 500)[..]].concat());
    for flags in ["-d", "--range 0:", "--recover"] {
        let script = format!("(dd bs=6 count=1 &>/dev/null; ranz {flags}) < a");
        assert_eq!(warned(&sandbox, &script), b"content");
    }
}
