//! Runs of zeros that come back as holes.

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::common::{noise, pack};
use crate::sandbox::Sandbox;
use crate::tools::can_run;

/// Content that starts and ends with zeros, and has runs of them that fit neither pages nor blocks.
fn hollow() -> Vec<u8> {
    let mut content = vec![0; 6 << 20];
    for (start, len) in [(300_001, 1), (1 << 20, 4096), ((2 << 20) - 5000, 140_000), (5_000_000, 9)]
    {
        content[start..start + len].copy_from_slice(&noise(len, 1));
    }
    content
}

#[test]
fn holes_are_left_in_a_new_file_and_on_request() {
    let content = hollow();
    for block_size in [1000, 100_001, 4 << 20] {
        for (script, is_sparse) in [
            ("ranz -d a -o out", true),
            ("ranz --recover a -o out", true),
            ("ranz --range 0: a -o out", true),
            ("ranz -d --no-sparse --sparse a -o out", true),
            ("ranz -d --sparse --no-sparse a -o out", false),
            ("ranz -dc a >out", false),
            ("ranz -dc --sparse a >out", true),
            ("ranz -dc --sparse a >>out", false),
            ("ranz -dc --sparse a | cat >out", false),
            ("tr '\\0' x </dev/zero | head -c 6M >out || true; ranz -dc --sparse a 1<>out", false),
            ("traced -f ftruncate:EPERM ranz -d a -o out", false),
        ] {
            if !can_run(script) {
                continue;
            }
            let sandbox = Sandbox::with(&pack(&content, block_size));
            sandbox.ok(script);
            assert!(sandbox.read("out") == content, "{script}");
            let space = fs::metadata(sandbox.path("out")).unwrap().blocks() * 512;
            assert_eq!(space < 512 << 10, is_sparse, "{script}: {space} bytes");
        }
    }
}

#[test]
fn a_hole_on_standard_output_keeps_its_place_among_other_output() {
    let content = hollow();
    let sandbox = Sandbox::with(&pack(&content, 1 << 20));
    sandbox.ok("(echo before; ranz -dc --sparse a a; echo after) >out");
    assert!(sandbox.read("out") == [b"before\n", &content[..], &content, b"after\n"].concat());
}
