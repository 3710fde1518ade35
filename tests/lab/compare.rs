//! `ranz-lab compare`, run as a user runs it.

use ranz::{Kernel, Normaliser, Options, histogram};

use crate::support::{Lab, assert_near, fields, list, mixed, noise, number, row, skewed, succeed};

const SPLIT: [&str; 4] =
    ["entropy_bytes", "normalisation_loss_bytes", "table_bytes", "framing_bytes"];

/// The bytes that a perfect coder takes for `block`, with the given weight for each symbol.
fn code_length(block: &[u8], weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    block.iter().map(|&byte| (total / weights[usize::from(byte)]).log2() / 8.0).sum()
}

fn ideal_length(block: &[u8], normaliser: Normaliser, total: u32) -> f64 {
    let table = normaliser.normalise(&histogram::count(block, Kernel::PORTABLE), total).unwrap();
    code_length(block, &table.into_iter().map(f64::from).collect::<Vec<_>>())
}

#[test]
fn sizes_are_those_of_real_archives_and_the_split_adds_up() {
    let content = mixed();
    let lab = Lab::with(&[("a", &content)]);
    for level in [1, 2, 3, 6] {
        let rows = lab.json(&format!("compare --level {level} --block-size 30000 a"));
        assert_eq!(list(&rows).len(), Normaliser::ALL.len() + 2);
        let options = Options::new().level(level).unwrap().block_size(30_000).unwrap();
        let size =
            |n| ranz::compress_with(&content, &options.clone().normaliser(n)).unwrap().len() as f64;
        let optimal = size(Normaliser::Optimal);
        for &normaliser in Normaliser::ALL {
            let (row, size) = (row(&rows, normaliser.name()), size(normaliser));
            assert_near(&row["compressed_bytes"], size);
            assert_near(&row["compressed_bytes"], SPLIT.iter().map(|&p| number(&row[p])).sum());
            assert!(SPLIT.iter().all(|&part| number(&row[part]) > 0.0), "{row}");
            assert_near(&row["ratio"], content.len() as f64 / size);
            assert_near(&row["loss_bytes"], size - optimal);
            assert_near(&row["loss_percent"], 100.0 * (size / optimal - 1.0));
            assert!(row["ns_per_table"].is_number());
        }
        assert_eq!(row(&rows, "optimal")["missed_tables"], 0);
        let zstd = zstd::bulk::compress(&content, 3).unwrap().len();
        assert_eq!(row(&rows, "zstd-3")["compressed_bytes"], zstd);
    }
}

#[test]
fn entropy_loss_and_misses_match_a_count_made_here() {
    let content = skewed(50_000, 1);
    let rows = Lab::with(&[("a", &content)]).json("compare --block-size 20000 a");
    let blocks = || content.chunks(20_000);
    let counts = |block| histogram::count(block, Kernel::PORTABLE).map(|count| count as f64);
    let entropy: f64 = blocks().map(|block| code_length(block, &counts(block))).sum();
    for &normaliser in Normaliser::ALL {
        let row = row(&rows, normaliser.name());
        let length = |block| ideal_length(block, normaliser, 4096);
        let misses =
            |&block: &_| length(block) > ideal_length(block, Normaliser::Optimal, 4096) + 1e-7;
        assert_near(&row["entropy_bytes"], entropy);
        assert_near(&row["normalisation_loss_bytes"], blocks().map(length).sum::<f64>() - entropy);
        assert_eq!(row["tables"], 3);
        assert_eq!(row["missed_tables"], blocks().filter(misses).count(), "{normaliser}");
    }
    assert_eq!(row(&rows, "giesen")["missed_percent"], 100.0);
}

#[test]
fn content_without_tables_has_no_time_and_no_misses() {
    let lab = Lab::with(&[("empty", b""), ("noise", &noise(5000)), ("zeros", &[0; 5000])]);
    for (file, entropy) in [("empty", 0.0), ("noise", 5000.0), ("zeros", 0.0)] {
        let row = &lab.json(&format!("compare {file}"))[0];
        assert_near(&row["entropy_bytes"], entropy);
        assert!(
            row["tables"] == 0 && row["ns_per_table"].is_null() && row["missed_percent"].is_null()
        );
        for option in ["", "--sweep"] {
            let text =
                lab.text(&format!("compare {option} --svg c.svg {file}")) + &lab.get("c.svg");
            assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
        }
    }
}

#[test]
fn the_total_is_the_sum_of_a_folder() {
    let lab = Lab::with(&[("d/b", &skewed(7000, 1)), ("d/a/a", &mixed())]);
    let (rows, total) = (lab.json("compare d"), lab.json("compare --summary d"));
    let (first, second) = list(&rows).split_at(list(&total).len());
    assert!(
        first[0]["file"] == "d/a/a" && second[0]["file"] == "d/b" && total[0]["file"].is_null()
    );
    for field in SPLIT.into_iter().chain(["original_bytes", "loss_bytes", "missed_tables"]) {
        assert_near(&total[1][field], number(&first[1][field]) + number(&second[1][field]));
    }

    let text = lab.text("compare d");
    let cells: Vec<_> =
        text.lines().rfind(|l| l.starts_with("giesen ")).unwrap().split_whitespace().collect();
    assert_eq!(cells[1], total[1]["compressed_bytes"].to_string());
    let split = cells[7..].iter().map(|cell| cell.parse::<u64>().unwrap());
    assert_eq!(split.sum::<u64>().to_string(), cells[1]);
}

#[test]
fn the_sweep_gives_ideal_lengths_and_labels_them() {
    let content = skewed(9000, 2);
    let lab = Lab::with(&[("a", &content)]);
    let rows = lab.json("compare --sweep --block-size 3000,1M a");
    assert_eq!(list(&rows).len(), 2 * 10 * Normaliser::ALL.len());
    for row in list(&rows) {
        let normaliser = row["coder"].as_str().unwrap().parse().unwrap();
        let (total, block_size) =
            (number(&row["total"]) as u32, number(&row["block_bytes"]) as usize);
        let length = |n| content.chunks(block_size).map(|b| ideal_length(b, n, total)).sum::<f64>();
        assert_near(&row["ideal_bytes"], length(normaliser));
        if row["kind"] == "ideal" {
            assert!(row["compressed_bytes"].is_null());
            assert_near(&row["loss_bytes"], length(normaliser) - length(Normaliser::Optimal));
        } else {
            assert!(row["kind"] == "archive" && total == 4096 && row["compressed_bytes"].is_u64());
        }
    }
    assert!(lab.text("compare --sweep --svg c.svg a").contains("ideal code lengths"));
    assert!(lab.get("c.svg").contains("Ideal code lengths"));
}

#[test]
fn a_heuristic_that_finds_no_table_is_a_result_and_has_no_total() {
    let candidates = (0..5000).map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let counts =
            (0..rng.u8(200..)).map(|byte| vec![byte; (1.0 / rng.f64().max(0.003)) as usize]);
        counts.flatten().collect::<Vec<u8>>()
    });
    let fse = |content: &Vec<u8>| {
        Normaliser::Fse.normalise(&histogram::count(content, Kernel::PORTABLE), 256)
    };
    let hard = candidates.into_iter().find(|content| fse(content).is_err()).unwrap();
    let lab = Lab::with(&[("a", &skewed(3000, 1)), ("b", &hard)]);
    let rows = lab.json("compare --sweep --summary --block-size 1M a b a");
    let failed = row(&rows, "fse");
    assert!(
        failed["total"] == 256 && failed["error"].is_string() && failed["ideal_bytes"].is_null()
    );
    assert!(row(&rows, "perfect")["ns_per_table"].is_number());
    assert!(lab.text("compare --sweep b").contains("failed"));
}

#[test]
fn field_names_are_kept_and_csv_has_the_same() {
    let lab = Lab::with(&[("a", &skewed(3000, 1))]);
    let expected = "block_bytes coder compressed_bytes entropy_bytes error file framing_bytes \
        ideal_bytes kind lane_bytes level loss_bytes loss_percent missed_percent missed_tables \
        normalisation_loss_bytes ns_per_table original_bytes ratio stored_bytes table_bytes tables \
        total";
    assert_eq!(fields(&lab.json("compare a")[0]), expected);
    let csv = lab.output("compare --csv a");
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let mut headings: Vec<_> = reader.headers().unwrap().iter().collect();
    headings.sort();
    assert_eq!(headings.join(" "), expected);
    assert_eq!(reader.records().map(Result::unwrap).count(), 9);
}

#[cfg(target_os = "linux")]
#[test]
fn file_names_stay_text() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let lab = Lab::with(&[]);
    // The name, and how it stands in JSON, CSV and SVG.
    let cases: [(&[u8], [&str; 3]); 6] = [
        (b"=1+1", ["=1+1", "./=1+1", "=1+1"]),
        (b"-2", ["-2", "./-2", "-2"]),
        (b"007", ["007", "./007", "007"]),
        (b"a,\"<b>&", ["a,\"<b>&", "a,\"<b>&", "a,&quot;&lt;b&gt;&amp;"]),
        (b"caf\xc3\xa9\xff", ["café\\xff"; 3]),
        (b"\ta\n\x1b", ["\ta\n\x1b", "./\ta\n\x1b", "\\ta\\n\\u{1b}"]),
    ];
    for (name, [in_json, in_csv, in_svg]) in cases {
        let name = OsStr::from_bytes(name);
        lab.put(name, b"abc");
        let run = |option| succeed(lab.command(&format!("compare {option} --")).arg(name));
        let rows: serde_json::Value = serde_json::from_str(&run("--json")).unwrap();
        assert_eq!(rows[0]["file"], in_json);
        let csv = run("--csv");
        let record = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap();
        assert_eq!(&record[0], in_csv);
        assert!(run("--svg c.svg").chars().all(|c| c == '\n' || !c.is_control()));
        assert!(lab.get("c.svg").contains(&format!(">\n{in_svg}: 3 bytes\n<")));
    }
}

#[test]
fn failures_are_one_line_and_cost_no_file() {
    let lab = Lab::with(&[("a", b"precious"), ("d/b", b"")]);
    lab.assert_refused("compare a absent", "absent");
    lab.assert_refused("compare --json --csv a", "--csv");
    lab.assert_refused("compare --level 0 a", "level");
    lab.assert_refused("compare --block-size 1 a", "block size");
    lab.assert_refused("compare --block-size 1.5M a", "size");
    lab.assert_refused("compare --block-size 1K,2K a", "--sweep");
    lab.assert_refused("compare --svg absent/c.svg a", "absent/c.svg");
    lab.assert_refused("compare --svg d a", "directory");
    lab.assert_refused("compare --svg a d", "not an SVG");
    assert_eq!(lab.get("a"), "precious");
    for format in ["", "--json", "--csv"] {
        lab.assert_quiet_on_a_closed_pipe(&format!("compare --sweep {format} a"));
    }
}
