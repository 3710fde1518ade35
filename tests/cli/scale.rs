//! Very large files and bounded memory.

use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use crate::common::forge;
use crate::kinds;
use crate::sandbox::Sandbox;
use crate::tools::can_trace;

#[test]
fn a_file_past_4_gib_round_trips_in_1_gib_of_addresses() {
    let sandbox = Sandbox::with(b"start");
    let size = (4 << 30) + 12_345;
    sandbox.open("a").write_all_at(b"finish", size - 6).unwrap();
    let limited = |script: &str| sandbox.text(&format!("ulimit -v 1048576; {script}"));
    limited("ranz -1 -T64 a; ranz -t -T64 a.ranz");
    assert!(limited("ranz -l a.ranz").contains(&format!(" {size} ")));
    assert_eq!(limited("ranz --range 0:5 a.ranz"), "start");
    assert_eq!(limited(&format!("ranz --range {}: a.ranz", size - 7)), "\0finish");
}

/// The peak resident KiB of a command, read while it is held up by the last of its output.
fn peak_memory(sandbox: &Sandbox, threads: u64, flags: &str, output_size: usize) -> u64 {
    let mut child = sandbox.spawn(&format!("exec ranz -T{threads} {flags}"));
    let mut stdout = child.stdout.take().unwrap();
    let mut status_after = |bytes: usize, field: &str| -> u64 {
        let copied = io::copy(&mut stdout.by_ref().take(bytes as u64), &mut io::sink()).unwrap();
        assert_eq!(copied, bytes as u64);
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    };
    assert_eq!(status_after(1, "Threads:"), threads);
    let peak = status_after(output_size - (2 << 20), "VmHWM:");
    io::copy(&mut stdout, &mut io::sink()).unwrap();
    assert!(child.wait().unwrap().success());
    peak
}

#[test]
fn two_threads_at_the_default_level_stay_within_64_mib() {
    // Each kind of data fills other buffers, so blocks of one kind and of several take turns.
    let mut content = Vec::new();
    for length in [5 << 20, 700_001] {
        content.extend(kinds::FILES.iter().flat_map(|(_, make, _)| make(length, 1)));
        content.extend(kinds::noise(length, 1));
    }
    let mut content = content.repeat(2);
    // Tables of very short values, for which the models hold the most, fill a block for each thread.
    let mut random = fastrand::Rng::with_seed(1);
    for (lead, cells, by, width) in [
        ("", &["", "", "", "", "1"][..], ",", 5000),
        ("", &["0", "1", "2", "3", "4", "5", "6"], ",", 3000),
        ("1\t1,1;1|1:", &["0", "1", "2", "3", "4", "5", "6"], "/", 30),
    ] {
        let end = content.len().next_multiple_of(4 << 20) + (8 << 20);
        while content.len() < end {
            let row = Vec::from_iter((0..width).map(|_| *random.choice(cells).unwrap()));
            content.extend(format!("{lead}{}\n", row.join(by)).bytes());
        }
    }
    content.extend(kinds::noise(8 << 20, 2));
    // The same again with some noise in every MiB, which gives each block regions and links it to the last.
    let (mut bridged, stamp) = (content.clone(), kinds::noise(150_000, 3));
    for piece in bridged.chunks_exact_mut(1 << 20) {
        piece[500_000..][..stamp.len()].copy_from_slice(&stamp);
    }
    for (content, is_linked) in [(content, false), (bridged, true)] {
        let sandbox = Sandbox::with(&content);
        let archive = sandbox.ok("ranz -c a");
        let blocks = ranz::inspect(&archive, &ranz::Options::new()).unwrap();
        let linked = blocks.iter().filter(|block| block.window.is_some()).count();
        assert_eq!(linked > blocks.len() / 2, is_linked);
        sandbox.write("b", &archive);
        for (flags, output_size) in [("-c a", archive.len()), ("-dc b", content.len())] {
            let peak = peak_memory(&sandbox, 2, flags, output_size);
            assert!(peak <= 64 << 10, "{flags}, {linked} linked: {peak} KiB");
        }
    }
}

#[test]
fn the_memory_flag_binds_the_decoder() {
    // Each of its 15 nodes holds a copy of the block.
    let sandbox = Sandbox::with(&forge::zeros(&forge::planes(15), 4 << 20).repeat(3));
    for flags in ["-t", "-t -T4", "--range 9:9", "--recover -c", "-t --long"] {
        let expected = "more memory than the limit of 50MiB; raise that with -M";
        assert_eq!(sandbox.fails(&format!("ranz {flags} -M 50M a"), expected), []);
    }
    assert!(peak_memory(&sandbox, 1, "-dc -M 80M a", 12 << 20) <= 80 << 10);
}

#[test]
fn memory_does_not_grow_with_the_input() {
    let mut content: Vec<u8> =
        kinds::FILES.iter().flat_map(|(_, make, _)| make(1 << 20, 1)).collect();
    // Noise gives the output that holds the command up, and fills the last block.
    content.extend(kinds::noise(5 << 20, 1));
    let peaks = [2, 20].map(|times| {
        let sandbox = Sandbox::with(&content.repeat(times));
        let archive = sandbox.ok("ranz -c a");
        sandbox.write("b", &archive);
        [("-c a", archive.len()), ("-dc b", times * content.len())]
            .map(|(flags, output_size)| peak_memory(&sandbox, 1, flags, output_size))
    });
    for (short, long) in peaks[0].into_iter().zip(peaks[1]) {
        assert!(long <= short + short / 10, "{peaks:?} KiB");
    }
}

#[test]
fn a_window_adds_its_own_size_to_the_memory_however_long_the_input() {
    // Noise gives the output that holds the command up.
    let sandbox = Sandbox::with(&kinds::noise(150 << 20, 1));
    let peaks = ["", "--long=32M"].map(|flag| {
        let size = sandbox.text(&format!("ranz {flag} -fo b a; stat -c %s b"));
        [(format!("{flag} -c a"), size.trim().parse().unwrap()), ("-dc b".into(), 150 << 20)]
            .map(|(flags, output_size)| peak_memory(&sandbox, 2, &flags, output_size))
    });
    for (without, with) in peaks[0].into_iter().zip(peaks[1]) {
        assert!((without + (16 << 10)..without + (56 << 10)).contains(&with), "{peaks:?} KiB");
    }
}

/// A limit that is only just enough for the command to start a second thread must be enough for both.
#[test]
fn two_threads_fit_in_what_they_are_reckoned_to_need() {
    if !can_trace() {
        return;
    }
    let content: Vec<u8> = kinds::FILES.iter().flat_map(|(_, make, _)| make(400_000, 1)).collect();
    let sandbox = Sandbox::with(&content);
    for level in ranz::Options::LEVELS {
        let flags = format!("-{level} -T8 --block-size 1M");
        let limit = 2 * (24 + 8 * u32::from(level)) * 1024;
        sandbox.ok(&format!("ulimit -d {limit}; traced ranz {flags} -f a"));
        assert_eq!(sandbox.threads(), 2);
    }
}
