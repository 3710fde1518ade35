//! `ranz-lab inspect`, run as a user runs it.

use std::io::Write;

use ranz::{Layout, Options};
use serde_json::Value;

use crate::support::{Lab, assert_near, fields, list, mixed, noise, number, skewed, succeed};

const PARTS: [&str; 4] = ["table_bytes", "payload_bytes", "stored_bytes", "header_bytes"];

fn archive(content: &[u8], level: u8) -> Vec<u8> {
    let options = Options::new().level(level).unwrap().block_size(32_000).unwrap();
    ranz::compress_with(content, &options).unwrap()
}

fn own_bytes(node: &Value) -> f64 {
    PARTS.iter().map(|&part| number(&node[part])).sum()
}

/// Returns the number of nodes.
fn assert_describes(node: &Value, layout: &Layout) -> usize {
    assert!(node["method"] == layout.method && node["role"] == layout.role);
    assert!(node["original_bytes"] == layout.length && node["compressed_bytes"] == layout.size);
    assert!(
        node["table_bytes"] == layout.table_bytes && node["payload_bytes"] == layout.payload_bytes
    );
    let streams = list(&node["streams"]);
    assert_eq!(
        (streams.len(), list(&node["tables"]).len()),
        (layout.children.len(), layout.tables.len())
    );
    let below: f64 = streams.iter().map(|stream| number(&stream["compressed_bytes"])).sum();
    assert_near(&node["compressed_bytes"], own_bytes(node) + below);
    1 + streams.iter().zip(&layout.children).map(|(a, b)| assert_describes(a, b)).sum::<usize>()
}

#[test]
fn every_stream_is_shown_and_every_byte_accounted_for() {
    for level in Options::LEVELS {
        let archive = archive(&mixed(), level);
        let lab = Lab::with(&[("a", &archive)]);
        let report = lab.json("inspect a");
        assert_eq!(report["original_bytes"], mixed().len());
        assert_eq!(report["compressed_bytes"], archive.len());
        assert_near(&report["frame_bytes"], archive.len() as f64 - own_bytes(&report));

        let blocks = ranz::inspect(&archive, &Options::new()).unwrap();
        assert_eq!(list(&report["blocks"]).len(), 3);
        let pairs = list(&report["blocks"]).iter().zip(&blocks);
        let nodes: usize = pairs.map(|(a, b)| assert_describes(&a["layout"], &b.layout)).sum();
        assert_eq!(nodes > 3, level > 1);

        let text = lab.text("inspect a");
        let is_node =
            |line: &&str| line.split_whitespace().count() >= 10 && !line.starts_with("stream");
        assert_eq!(text.lines().filter(is_node).count(), nodes, "{text}");
    }
}

#[test]
fn concatenated_and_empty_archives_come_through_a_pipe() {
    let frames = [archive(&skewed(3000, 1), 1), archive(b"", 1), archive(&noise(2000), 1)];
    let (reader, mut writer) = std::io::pipe().unwrap();
    let all = frames.concat();
    let feeder = std::thread::spawn(move || writer.write_all(&all).unwrap());
    let lab = Lab::with(&[("empty", &frames[1])]);
    let output = succeed(lab.command("inspect --json -").stdin(reader));
    feeder.join().unwrap();
    let report: Value = serde_json::from_str(&output).unwrap();
    let last = &report["blocks"][1];
    assert!(last["frame"] == 2 && last["content_offset"] == 3000 && report["stored_bytes"] == 2000);
    assert!(lab.text("inspect empty").contains("0 bytes in 0 blocks"));
}

#[test]
fn json_field_names_are_kept() {
    let report = Lab::with(&[("a", &archive(&b"aaab".repeat(500), 1))]).json("inspect a");
    assert_eq!(
        fields(&report),
        "blocks compressed_bytes file frame_bytes header_bytes original_bytes payload_bytes \
         stored_bytes table_bytes"
    );
    let block = &report["blocks"][0];
    assert_eq!(
        fields(block),
        "archive_offset content_offset frame frame_bytes is_sequel layout window"
    );
    assert_eq!(
        fields(&block["layout"]),
        "compressed_bytes header_bytes label lanes method original_bytes parameters payload_bytes \
         role stored_bytes streams table_bytes tables"
    );
    let table = serde_json::json!({"symbols": 2000, "distinct_symbols": 2, "total": 4096});
    assert_eq!(block["layout"]["tables"][0], table);
}

#[test]
fn failures_are_one_line_that_names_the_file() {
    let whole = archive(&mixed(), 1);
    let mut damaged = whole.clone();
    damaged[whole.len() / 2] ^= 1;
    let cut = &whole[..whole.len() - 1];
    let lab =
        Lab::with(&[("whole", &whole), ("damaged", &damaged), ("cut", cut), ("d/text", b"text")]);
    for file in ["damaged", "cut", "d/text", "d", "absent"] {
        lab.assert_refused(&format!("inspect {file}"), &format!("ranz-lab: {file}: "));
    }
    lab.assert_quiet_on_a_closed_pipe("inspect whole");
}

fn table(rows: usize) -> String {
    let row = |(at, noise): (usize, &[u8])| {
        format!("{at},{},{},x{}\n", noise[0] % 4, 900 * usize::from(noise[1]), noise[0] % 4)
    };
    "id,shelf,\"price, net\",label\n".to_owned()
        + &String::from_iter(noise(2 * rows).chunks(2).enumerate().map(row))
}

#[test]
fn a_summary_names_columns_as_the_file_does_across_its_blocks() {
    let text = table(20_000);
    let lab = Lab::with(&[("a", &archive(text.as_bytes(), 6))]);
    let summary = lab.json("inspect --summary a");
    assert_eq!(fields(&summary), "compressed_bytes file original_bytes regions");
    let [region] = list(&summary["regions"]) else { panic!("{summary}") };
    assert_eq!(region["original_bytes"], text.len());
    let columns = list(&region["columns"]);
    assert!(columns[0]["number"] == 3 && columns[0]["name"] == "price, net", "{region}");
    assert!(columns.is_sorted_by_key(|column| -number(&column["compressed_bytes"])));
    let before: f64 = columns.iter().map(|column| number(&column["original_bytes"])).sum();
    assert!((before - text.len() as f64).abs() < 50.0, "{before}");
    assert!(
        lab.text("inspect --summary a")
            .lines()
            .any(|line| line.split_whitespace().take(3).eq(["column", "3", "price,"]))
    );
}

#[test]
fn a_summary_fits_a_screen_and_places_its_regions() {
    let wide = |row: &[u8]| {
        Vec::from_iter(
            row.iter().enumerate().map(|(at, byte)| (at * 999 + usize::from(byte % 9)).to_string()),
        )
        .join(";")
            + "\n"
    };
    let wide = String::from_iter(noise(60_000).chunks(60).map(wide));
    let content = [&noise(100_000), wide.as_bytes()].concat();
    let lab =
        Lab::with(&[("a", &ranz::compress(&content)), ("b", &archive(&mixed().repeat(20), 6))]);
    let summary = lab.json("inspect --summary a");
    let [noise, table] = list(&summary["regions"]) else { panic!("{summary}") };
    assert!(
        noise["offset"] == 0 && (number(&table["offset"]) - 100_000.0).abs() < 4.0,
        "{summary}"
    );
    for name in ["a", "b"] {
        assert!(lab.text(&format!("inspect --summary {name}")).lines().count() <= 30);
    }
    assert!(lab.text("inspect --summary a").contains("other columns"));
}
