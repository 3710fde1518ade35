//! Damaged and foreign archives, `--recover` and `--range`.

use crate::common::{pack, places, text};
use crate::sandbox::{Sandbox, assert_failed};

/// Content of four blocks, and a sandbox whose `a.ranz` has the second one's body damaged.
fn damaged() -> (Vec<u8>, Sandbox) {
    let content = text(4096, 1);
    let mut archive = pack(&content, 1024);
    let record = places(&archive)[1].record.clone();
    archive[record.start + 30..record.end].fill(0);
    let sandbox = Sandbox::new();
    sandbox.write("a.ranz", &archive);
    (content, sandbox)
}

#[test]
fn a_failed_decode_leaves_the_input_and_the_old_target() {
    let (_, sandbox) = damaged();
    sandbox.fails("ranz -t a.ranz", "a.ranz: damaged at offset ");
    sandbox.fails("ranz -d --rm a.ranz", "a.ranz: damaged at offset ");
    assert_eq!(sandbox.names(), ["a.ranz"]);
    sandbox.fails("echo old >a; ranz -df a.ranz", "damaged");
    assert_eq!(sandbox.read("a"), b"old\n");
}

#[test]
fn every_mode_names_what_is_wrong() {
    let archive = pack(&text(1000, 2), 256);
    for (bytes, expected) in [
        (&b""[..], "the input is empty"),
        (&archive[..100], "truncated at offset 100"),
        (&[&archive[..], b"extra"].concat(), "trailing rubbish"),
        (b"\x1f\x8b\x08\0\0\0", "gzip"),
        (b"some text", "not a ranz archive"),
    ] {
        let sandbox = Sandbox::with(bytes);
        for flags in ["-dc", "-t", "-l", "--range 0:", "--range -5:"] {
            sandbox.fails(&format!("ranz {flags} a"), expected);
            sandbox.fails(&format!("ranz {flags} <(cat a)"), expected);
        }
    }
    Sandbox::with(b"\xfd7zXZ\0")
        .fails("mv a a.xz; ranz -d a.xz", "a.xz: not a ranz archive: it is in xz");
}

#[test]
fn recover_writes_the_intact_blocks_and_reports_the_rest() {
    let (content, sandbox) = damaged();
    let saved = [&content[..1024], &content[2048..]].concat();
    let report = "lost 1024 bytes at offset 1024 of the content (bytes 1024 to 2047)";
    assert_eq!(sandbox.fails("cat a.ranz | ranz -d --recover", report), saved);
    sandbox.fails("ranz -dq --recover --rm a.ranz", report);
    assert_eq!(sandbox.read("a"), saved);
    assert_eq!(sandbox.names(), ["a", "a.ranz"]);
}

#[test]
fn recover_succeeds_when_only_framing_is_lost() {
    let content = text(4096, 3);
    let mut archive = pack(&content, 1024);
    let end = places(&archive)[3].record.end;
    archive[..5].fill(0);
    archive[end..].fill(0);
    assert_eq!(Sandbox::with(&archive).ok("ranz -dc --recover a"), content);
}

#[test]
fn a_range_can_start_from_the_end() {
    let (content, sandbox) = damaged();
    sandbox.write("b", &[pack(b"one", 256), pack(b"two", 256)].concat());
    for reading in ["", "<", "<(cat"] {
        let close = if reading == "<(cat" { ")" } else { "" };
        let range = |flags, name| format!("ranz {flags} {reading} {name} {close}");
        for flags in ["--range -200:", "--range=-200:", "-d --ran -200:1T"] {
            assert_eq!(sandbox.ok(&range(flags, "a.ranz")), content[3896..]);
        }
        assert_eq!(sandbox.ok(&range("--range -2K:1500", "a.ranz")), content[2048..3548]);
        sandbox.fails(&range("--range -2049:", "a.ranz"), "damaged at offset");
        for (flags, expected) in [
            ("--range -0:", ""),
            ("--range -4:", "etwo"),
            ("--range -7:", "onetwo"),
            ("--range -1T:2", "on"),
        ] {
            assert_eq!(sandbox.text(&range(flags, "b")), expected);
        }
    }
    sandbox.fails("TMPDIR=absent ranz --range -5: <(cat b)", "cannot copy to a temporary file");
}

#[test]
fn a_bad_range_is_explained_as_a_range() {
    for (range, expected) in [
        ("-200", "or -4K: for the last 4K"),
        ("100-200", "expected START:LENGTH"),
        ("-d", "expected START:LENGTH"),
        ("10:-200", "the length cannot be negative"),
        ("-:5", "is not a size"),
        ("--20:", "is not a size"),
        ("1:2:3", "is not a size"),
        ("-99999999T:", "too large"),
    ] {
        let output = Sandbox::new().run(&format!("ranz --range {range} a"));
        assert_failed(&output, expected);
        assert_failed(&output, &format!("'{range}' for '--range"));
    }
}

#[test]
fn a_range_needs_only_its_own_blocks() {
    let (content, sandbox) = damaged();
    for input in ["a.ranz", "<(cat a.ranz)"] {
        let range = |range| format!("ranz -d --range {range} {input}");
        assert_eq!(sandbox.ok(&range("0:1K")), content[..1024]);
        assert_eq!(sandbox.ok(&range("2K:1500")), content[2048..3548]);
        assert_eq!(sandbox.ok(&range("4000:1M")), content[4000..]);
        assert_eq!(sandbox.ok(&range("4K:")), b"");
        sandbox.fails(&range("4097:1"), "the content ends at 4096");
        sandbox.fails(&range("1000:100"), "damaged at offset");
    }
    sandbox.ok("ranz -q --rm --range 3K: a.ranz -o part");
    assert_eq!(sandbox.read("part"), content[3072..]);
    assert_eq!(sandbox.names(), ["a.ranz", "part"]);
}
