//! `--long`, and the window that decompression allows.

use crate::common::{edited, noise, places};
use crate::sandbox::Sandbox;

const VERSION: usize = 300_000;

/// A sandbox whose `a` is two versions of something, with other bytes between them.
fn backup() -> (Sandbox, Vec<u8>) {
    let first = noise(VERSION, 1);
    let content = [&first[..], &noise(VERSION, 2), &edited(&first, 5000, 3)].concat();
    (Sandbox::with(&content), content)
}

#[test]
fn every_spelling_of_the_default_window_gives_one_archive_that_needs_no_flag() {
    let (sandbox, content) = backup();
    let archive = sandbox.ok("cat a | ranz --block-size 100K -T1 --long | tee a.ranz");
    assert!(archive.len() < 2 * VERSION + 2000);
    for flags in ["--long", "--long=128M -T3", "--long=27", "--long=1K --long"] {
        assert!(
            sandbox.ok(&format!("cat a | ranz --block-size 100K {flags}")) == archive,
            "{flags}"
        );
    }
    for script in ["ranz -dc a.ranz", "cat a.ranz | ranz -d -T3", "ranz --recover -c a.ranz"] {
        assert!(sandbox.ok(script) == content, "{script}");
    }
    for script in ["ranz --range 700000:9000 a.ranz", "cat a.ranz | ranz --range 700000:9000"] {
        assert!(sandbox.ok(script) == content[700_000..709_000], "{script}");
    }
}

#[test]
fn a_larger_window_is_refused_in_a_line_that_says_how_to_allow_it() {
    let (sandbox, content) = backup();
    for (window, named) in [("2G", "2GiB"), ("200M", "200MiB"), ("134217729", "134217729B")] {
        sandbox.ok(&format!("cat a | ranz --block-size 100K --long={window} > a.ranz"));
        let expected = format!(
            "needs {named} of memory, over the limit of 128MiB; allow that with --long={named}"
        );
        for flags in ["-dc", "-t", "-dc --long", "--range 5:5", "--recover -c", "-d -o out"] {
            assert_eq!(sandbox.fails(&format!("ranz {flags} a.ranz"), &expected), []);
        }
        assert_eq!(sandbox.names(), ["a", "a.ranz"]);
        for flag in ["--long", "--memory"] {
            assert!(sandbox.ok(&format!("ranz -dc {flag}={named} a.ranz")) == content);
        }
        for script in ["ranz -l a.ranz", "cat a.ranz | ranz -l"] {
            assert!(sandbox.text(script).contains(&content.len().to_string()));
        }
    }
    sandbox
        .fails("cat a | ranz --block-size 100K --long | ranz -d -M 64M", "over the limit of 64MiB");
    for window in ["9", "32", "1000", "3G"] {
        sandbox.fails(&format!("ranz -c --long={window} a"), "a window is from 1K to 2G");
    }
}

#[test]
fn the_window_is_no_larger_than_an_input_whose_size_is_known() {
    let (sandbox, content) = backup();
    for script in [
        "ranz --block-size 100K --long=31 -c a",
        "ranz --block-size 100K --long=31 < a",
        "cat a | ranz --long=31",
    ] {
        let archive = sandbox.ok(script);
        let blocks = ranz::inspect(&archive, &ranz::Options::new()).unwrap();
        assert!(blocks.iter().all(|block| block.window == Some(content.len())), "{script}");
        assert!(
            archive.len() < 2 * VERSION + 2000
                && sandbox.ok(&format!("{script} | ranz -d")) == content
        );
    }
}

#[test]
fn recovery_reports_a_block_that_repeats_a_damaged_one() {
    let [a, b] = [1, 2].map(|seed| noise(1 << 16, seed));
    let sandbox = Sandbox::with(&[&a[..], &b, &a, &b].concat());
    let mut archive = sandbox.ok("ranz --long --block-size 64K -c a");
    let at = places(&archive)[0].record.end - 1;
    archive[at] ^= 1;
    sandbox.write("b", &archive);
    let output = sandbox.run("ranz --recover -c b");
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(output.stdout == b.repeat(2) && output.status.code() == Some(1));
    assert!(
        report.contains("65536 bytes at offset 0 ")
            && report.contains("65536 bytes at offset 131072 ")
    );
    let filled = sandbox.run("ranz --recover --zero-fill -o c b");
    assert!(filled.stderr == report.as_bytes() && filled.status.code() == Some(1));
    assert!(sandbox.read("c") == [vec![0; 1 << 16], b].concat().repeat(2));
    sandbox.fails("ranz -d --zero-fill b", "--recover");
    assert_eq!(sandbox.fails("ranz --range 128K:9 b", "repeats earlier content that is lost"), []);
}
