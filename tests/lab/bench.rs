//! `ranz-lab bench`, run as a user runs it. No test depends on how fast anything is.

use std::env;
use std::process::Command;

use ranz::{Kernel, Options};
use serde_json::Value;

use crate::skip::skip;
use crate::support::{Lab, assert_near, fields, list, mixed, noise, number, row, skewed, succeed};

const QUICK: &str = "bench --levels 1 --kernels portable";

fn coders(results: &Value) -> Vec<&str> {
    list(&results["rows"]).iter().map(|row| row["coder"].as_str().unwrap()).collect()
}

/// Whether the system has htscodecs, found out without `ranz-lab`, whose word for it is under test.
#[allow(unsafe_code)]
fn has_htscodecs() -> bool {
    let name = if cfg!(target_os = "macos") { "libhtscodecs.2.dylib" } else { "libhtscodecs.so.2" };
    // SAFETY: htscodecs runs nothing when it is loaded or unloaded.
    let library = unsafe { libloading::Library::new(name) };
    library.inspect_err(|_| skip("htscodecs", format!("cannot load {name}"))).is_ok()
}

fn has_avx2() -> bool {
    Kernel::available().iter().any(|kernel| kernel.name() == "avx2")
}

fn middle(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn sizes_are_those_of_the_real_coders_at_any_call_size() {
    let content = mixed();
    let lab = Lab::with(&[("a", &content)]);
    for (option, call_size) in [("", usize::MAX), ("--call-size 4KiB", 4096)] {
        let report = lab.json(&format!("bench --rounds 1 --levels 3,1 --zstd-levels 5 {option} a"));
        let size = |coder: &str| &row(&report["files"][0]["rows"], coder)["compressed_bytes"];
        let sum = |code: &dyn Fn(&[u8]) -> Vec<u8>| -> usize {
            content.chunks(call_size).map(|call| code(call).len()).sum()
        };
        let at_level_1 = Kernel::available().into_iter().map(|kernel| (1, kernel));
        for (level, kernel) in at_level_1.chain([(3, Kernel::best())]) {
            let options = Options::new().level(level).unwrap();
            let expected = sum(&|call| ranz::compress_with(call, &options).unwrap());
            assert_eq!(size(&format!("ranz-{level}-{kernel}")), expected);
        }
        for level in [1, 3, 5] {
            let expected = sum(&|call| zstd::bulk::compress(call, level).unwrap());
            assert_eq!(size(&format!("zstd-{level}")), expected);
        }
        assert_eq!(size("memcpy"), content.len());
    }
}

#[test]
fn every_figure_follows_from_the_times() {
    let lab = Lab::with(&[("a", &skewed(9000, 1)), ("b", &mixed()), ("c", &noise(500))]);
    let report = lab.json(&format!("{QUICK} --rounds 3 --peers huff0 ."));
    let (files, total) = (list(&report["files"]), &report["total"]);
    for way in ["encode", "decode"] {
        let seconds =
            |results: &Value, round: usize| number(&results["rows"][0][way]["seconds"][round]);
        let ratio = |results: &Value| number(&results["rows"][0]["against"]["huff0"][way]);
        for results in files.iter().chain([total]) {
            let (ours, peer) = (&results["rows"][0][way], &results["rows"][1][way]);
            let megabytes = number(&results["original_bytes"]) / 1e6;
            let speeds = (0..3).map(|round| megabytes / seconds(results, round));
            assert_near(&ours["mb_per_s"], middle(speeds.collect()));
            let range = number(&ours["fastest_mb_per_s"]) - number(&ours["slowest_mb_per_s"]);
            assert_near(&ours["spread_percent"], 25.0 * range / number(&ours["mb_per_s"]));
            assert_near(&ours["mb_per_s"], ratio(results) * number(&peer["mb_per_s"]));
        }
        let sum: f64 = files.iter().map(|file| seconds(file, 2)).sum();
        assert!((seconds(total, 2) / sum - 1.0).abs() < 1e-9);
        let median = &report["median"][0]["against"]["huff0"][way];
        assert_near(median, middle(files.iter().map(ratio).collect()));
    }
    let size = |results: &Value, at: usize| number(&results["rows"][at]["compressed_bytes"]);
    let median = middle(files.iter().map(|file| size(file, 0) / size(file, 1)).collect());
    assert_near(&report["median"][0]["against"]["huff0"]["size"], median);
    let text = lab.text(&format!("{QUICK} --rounds 1 --peers huff0 ."));
    assert!(text.ends_with(&format!("/{median:.3}\n")), "{text}");
}

#[test]
fn every_coder_round_trips_awkward_content() {
    let lab = Lab::with(&[("long", &skewed((1 << 20) + 5, 3)), ("empty", b"")]);
    for length in [1, 11, 31, 33, 1000, 1001, (128 << 10) + 1] {
        lab.put(format!("zeros-{length}"), &vec![0; length]);
        lab.put(format!("noise-{length}"), &noise(length));
        lab.put(format!("skewed-{length}"), &skewed(length, 4));
    }
    let report = lab.json(&format!("{QUICK} --rounds 1 ."));
    assert_eq!(list(&report["files"]).len(), 22);
    assert!(report["notes"].to_string().contains("empty is skipped"));
    assert_eq!(coders(&report["total"]).contains(&"htscodecs-o1"), has_htscodecs());
}

#[test]
fn entropy_coders_come_near_the_entropy_and_htscodecs_is_shown_or_explained() {
    let lab = Lab::with(&[("a", &skewed(200_000, 5))]);
    let report = lab.json(&format!("{QUICK} --rounds 1 a"));
    let rows = &report["total"]["rows"];
    let mut peers = vec!["huff0"];
    if has_htscodecs() {
        peers.extend(["htscodecs-o0", "htscodecs-o0-scalar", "htscodecs-o1"]);
        for way in ["encode", "decode"] {
            let kernel = row(rows, "htscodecs-o0-scalar")[way]["kernel"].as_str().unwrap();
            assert!(kernel.starts_with("scalar-"));
        }
    } else {
        assert!(report["notes"].to_string().contains("htscodecs"));
    }
    for peer in peers {
        let size = number(&rows[0]["against"][peer]["size"]);
        assert!((0.96..1.01).contains(&size), "{peer}: {size}");
    }
}

#[test]
fn a_missing_htscodecs_is_a_note_and_peers_can_be_chosen() {
    let lab = Lab::with(&[("a", &skewed(3000, 1))]);
    let report = lab.json(&format!("{QUICK} --rounds 1 --htscodecs ./absent.so a"));
    assert_eq!(
        coders(&report["total"]),
        ["ranz-1-portable", "huff0", "zstd-1", "zstd-3", "memcpy"]
    );
    assert!(report["notes"][0].as_str().unwrap().starts_with("htscodecs is skipped"));
    let report = lab.json(&format!("{QUICK} --rounds 1 --peers none --zstd-levels 9,9 a"));
    assert_eq!(coders(&report["total"]), ["ranz-1-portable", "zstd-9"]);
    let report = lab.json(&format!("{QUICK} --rounds 1 --peers zstd-6,huff0,zstd-3 a"));
    assert_eq!(coders(&report["total"]), ["ranz-1-portable", "huff0", "zstd-3", "zstd-6"]);
}

#[test]
fn commands_are_peers_when_they_are_named_and_found() {
    if !cfg!(unix) {
        return skip("the stand-in for xz", "it is a shell script");
    }
    let lab = Lab::with(&[("a", &skewed(100_000, 1))]);
    let with_path = |peers: &str, path: &str| -> Value {
        let mut command = lab.command(&format!("{QUICK} --rounds 1 --json {peers} a"));
        serde_json::from_str(&succeed(command.env("PATH", path))).unwrap()
    };
    let path =
        format!("{}/tests/lab/programs:{}", env!("CARGO_MANIFEST_DIR"), env::var("PATH").unwrap());
    let named = with_path("--peers xz-6", &path);
    assert_eq!(row(&named["total"]["rows"], "xz-6")["compressed_bytes"], 100_004);
    assert!(!coders(&with_path("", &path)["total"]).contains(&"xz-6"));

    let lacking = with_path("--peers xz-6,bzip3", "absent");
    assert_eq!(coders(&lacking["total"]), ["ranz-1-portable"]);
    let notes = lacking["notes"].to_string();
    assert!(notes.contains("xz-6 is skipped") && notes.contains("bzip3 is skipped"), "{notes}");
}

#[test]
fn the_real_xz_takes_the_flags_that_it_is_given() {
    if let Err(error) = Command::new("xz").arg("--version").output() {
        return skip("xz", error);
    }
    let lab = Lab::with(&[("a", &skewed(100_000, 1))]);
    let report = lab.json(&format!("{QUICK} --rounds 1 --peers xz-6 a"));
    let xz = row(&report["total"]["rows"], "xz-6");
    assert!((10_000.0..90_000.0).contains(&number(&xz["compressed_bytes"])), "{xz}");
}

#[test]
fn every_htscodecs_row_gets_four_lanes_where_they_are_smaller() {
    if !has_htscodecs() {
        return;
    }
    let lab = Lab::with(&[("a", &skewed(64 << 10, 6))]);
    // Calls of 1000 bytes can only have 4 lanes. With 32, those of 1024 would be far larger.
    let [short, long] =
        ["1000", "1K"].map(|size| lab.json(&format!("{QUICK} --rounds 1 --call-size {size} a")));
    let notes = long["notes"].to_string();
    for name in ["o0", "o0-avx2", "o0-scalar", "o1", "o1-avx2"].map(|s| format!("htscodecs-{s}")) {
        if name.ends_with("avx2") && notes.contains(&format!("{name} is skipped")) {
            // Without AVX2 the note is the right result.
            if has_avx2() {
                skip(&name, "the library was built without it");
            }
            continue;
        }
        let size =
            |report: &Value| number(&row(&report["total"]["rows"], &name)["compressed_bytes"]);
        assert!(size(&long) < 1.01 * size(&short), "{name}");
        if name.contains("o0") {
            let row = row(&long["total"]["rows"], &name);
            assert!(row["encode"]["kernel"] == "scalar-4" && row["decode"]["kernel"] == "scalar-4");
        }
    }
}

#[test]
fn json_field_names_are_kept() {
    let report = Lab::with(&[("a", b"abc")]).json(&format!("{QUICK} --rounds 1 --peers huff0 a"));
    let row = &report["files"][0]["rows"][0];
    assert_eq!(fields(&report), "call_bytes cpu files median notes rounds total versions");
    assert_eq!(fields(&report["versions"]), "htscodecs ranz zstd");
    assert_eq!(fields(&report["total"]), "file original_bytes rows");
    assert_eq!(fields(row), "against coder compressed_bytes decode encode level ratio");
    assert_eq!(fields(&row["against"]["huff0"]), "decode encode size");
    assert_eq!(
        fields(&row["encode"]),
        "fastest_mb_per_s kernel mb_per_s seconds slowest_mb_per_s spread_percent"
    );
    assert_eq!(fields(&report["median"][0]), "against coder decode_mb_per_s encode_mb_per_s");
}

#[test]
fn tables_fit_and_the_chart_names_each_coder() {
    let lab = Lab::with(&[("a", &skewed(3000, 1)), (&"long".repeat(40), b"x")]);
    let text = lab.text(&format!("{QUICK} --rounds 1 --zstd-levels 2,4,5,6,7,8,9 --svg c.svg ."));
    assert!(text.contains("All 2 files together: 3001 bytes") && text.contains("Median over"));
    let chart = lab.get("c.svg");
    for coder in ["ranz-1-portable", "huff0", "zstd-9"] {
        assert_eq!(chart.matches(&format!(">\n{coder}\n<")).count(), 2);
    }
    assert!(!chart.contains("NaN"));
}

#[test]
fn failures_are_one_line() {
    let lab = Lab::with(&[("a", b"abc"), ("empty", b"")]);
    lab.assert_refused("bench", "PATH");
    lab.assert_refused("bench a absent", "absent");
    lab.assert_refused("bench empty", "empty");
    lab.assert_refused("bench --levels 10 a", "level");
    lab.assert_refused("bench --kernels mmx a", "mmx");
    lab.assert_refused("bench --peers gzip a", "huff0");
    lab.assert_refused("bench --peers zstd-23 a", "zstd-23");
    lab.assert_refused("bench --rounds 0 a", "rounds");
    lab.assert_refused("bench --call-size 0 a", "size");
    lab.assert_refused("bench --svg a a", "not an SVG");
    lab.assert_quiet_on_a_closed_pipe(&format!("{QUICK} --rounds 1 --json a"));
}
