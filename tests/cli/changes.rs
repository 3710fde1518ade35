//! Files that change while they are read.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::process::Output;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::SystemTime;

use crate::common::{noise, pack};
use crate::sandbox::{Sandbox, assert_failed, first_byte};
use crate::tools::can_trace;

const BLOCK: usize = 1 << 20;
/// Two threads and a pipe hold fewer blocks than this, so a command whose output waits is not there.
const OUT_OF_REACH: usize = 8 * BLOCK;
const SIZE: usize = 12 * BLOCK;
const SHRANK: &str = "a: cannot read: the file shrank while it was read";

/// Changes `a` while the command is held back by its unread output.
fn change_meanwhile(sandbox: &Sandbox, script: &str, change: impl FnOnce(File)) -> Output {
    let mut child = sandbox.spawn(script);
    let first = first_byte(&mut child);
    change(sandbox.open("a"));
    let mut output = child.wait_with_output().unwrap();
    output.stdout.insert(0, first);
    output
}

#[test]
fn a_cut_is_an_error_and_invents_nothing() {
    let content = noise(SIZE, 4);
    // Only the last page of a block is short; pages are missing; the last block is short.
    for size in [OUT_OF_REACH + BLOCK - 100, OUT_OF_REACH + 119, OUT_OF_REACH, SIZE - 1] {
        for flags in
            ["-T1", "-T2", "--block-size 64K", "--block-size 1K", "--block-size 256K --rsyncable"]
        {
            let sandbox = Sandbox::with(&content);
            sandbox.write("b", b"next");
            let script = format!("ranz -1c -T2 {flags} a b");
            let output = change_meanwhile(&sandbox, &script, |a| a.set_len(size as u64).unwrap());
            assert_failed(&output, SHRANK);
            let cut = output.stdout.strip_suffix(&pack(b"next", 256)[..]).unwrap();
            let mut delivered = Vec::new();
            ranz::Decoder::new(cut).read_to_end(&mut delivered).unwrap_err();
            assert!(delivered.len() + BLOCK >= size && content[..size].starts_with(&delivered));
        }
    }
}

#[test]
fn a_write_draws_a_warning_and_the_archive_holds_what_was_read() {
    for (place, age) in [(SIZE, ""), (SIZE, "touch a;"), (OUT_OF_REACH + 5, "")] {
        let sandbox = Sandbox::with(&noise(SIZE, 6));
        let output = change_meanwhile(&sandbox, &format!("{age} ranz -1c -T2 a"), |a| {
            a.write_all_at(b"different", place as u64).unwrap();
        });
        assert!(output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("a: changed while it was read"));
        assert!(ranz::decompress(&output.stdout).unwrap() == sandbox.read("a"));
    }
}

#[test]
fn writing_through_a_mapping_never_spoils_the_archive() {
    const STRIDE: usize = 4096;
    let sandbox = Sandbox::with(&vec![0; 4 * BLOCK]);
    let file = File::options().read(true).write(true).open(sandbox.path("a")).unwrap();
    let map = memmap2::MmapRaw::map_raw(&file).unwrap();
    let mark_all = |mark: u8| {
        for place in (0..map.len()).step_by(STRIDE) {
            // SAFETY: the place is in the mapping, to which there is no reference.
            unsafe { map.as_mut_ptr().add(place).write_volatile(mark) };
        }
    };
    mark_all(0);
    let is_done = AtomicBool::new(false);
    // A round leaves one edge between its mark and the last. Three marks in a block therefore show
    // that the block changed while it was read.
    let is_torn = |block: &[u8]| {
        let marks: Vec<_> = block.iter().step_by(STRIDE).collect();
        marks.windows(2).filter(|pair| pair[0] != pair[1]).count() > 1
    };
    let race = |level| {
        // Only the first write to a page moves the time. After that the file can look long settled.
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        let content = ranz::decompress(&sandbox.ok(&format!("ranz -qc -T1 -{level} a"))).unwrap();
        content.chunks(BLOCK).any(is_torn)
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            (0..=255).cycle().take_while(|_| !is_done.load(Ordering::Relaxed)).for_each(mark_all);
        });
        let races = scope.spawn(move || {
            for level in [1, 2, 3, 6] {
                assert!((0..1000).any(|_| race(level)), "the writer never met the reader");
            }
        });
        let outcome = races.join();
        is_done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
}

#[test]
fn an_archive_that_shrinks_is_an_error_after_whole_blocks() {
    let content = noise(SIZE, 9);
    for threads in [1, 2] {
        let sandbox = Sandbox::with(&pack(&content, BLOCK));
        let output = change_meanwhile(&sandbox, &format!("ranz -dc -T{threads} a"), |a| {
            a.set_len((OUT_OF_REACH + BLOCK / 2) as u64).unwrap();
        });
        assert_failed(&output, SHRANK);
        assert!(output.stdout == content[..OUT_OF_REACH]);
    }
}

#[test]
fn an_archive_that_is_cut_or_spoilt_meanwhile_never_passes() {
    if !can_trace() {
        return;
    }
    let archive = pack(&noise(4 * BLOCK, 10), BLOCK);
    for flags in ["-t", "-d -o out"] {
        for (change, expected) in [
            ("truncate -s 3000000 a", SHRANK),
            ("echo spoilt | dd of=a bs=1M seek=3 conv=notrunc status=none", "a: damaged"),
        ] {
            let sandbox = Sandbox::with(&archive);
            // The first seek is to the first block's body.
            sandbox.fails(
                &format!("traced -r 'lseek:{change}' -o '/a>' ranz -T1 {flags} a"),
                expected,
            );
            assert_eq!(sandbox.names(), ["a"]);
        }
    }
}

#[test]
fn a_cut_leaves_no_file_and_the_output_is_private_meanwhile() {
    let sandbox = Sandbox::with(b"");
    // Far more than can be read before the file is cut.
    sandbox.open("a").set_len(1 << 40).unwrap();
    let child = sandbox.spawn("umask 0; chmod 640 a; exec ranz -1 --rm a");
    let mode = sandbox.mode(sandbox.wait_for_temporary());
    sandbox.open("a").set_len(1 << 20).unwrap();
    assert_failed(&child.wait_with_output().unwrap(), SHRANK);
    assert_eq!((mode, sandbox.names()), (0o600, vec!["a".to_owned()]));
}
