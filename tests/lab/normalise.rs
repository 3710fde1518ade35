//! `ranz-lab normalise`, run as a user runs it.

use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

use ranz::normalise::{Normaliser, divergence, normalise};
use serde_json::{Value, json};

fn start(arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ranz-lab"));
    command.arg("normalise").args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(mut child: Child, input: &[u8]) -> Output {
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

/// Standard output and standard error of a run that must succeed.
#[track_caller]
fn success(arguments: &str, input: &[u8]) -> (String, String) {
    let output = finish(start(arguments), input);
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{:?}: {errors}", String::from_utf8_lossy(input));
    (String::from_utf8(output.stdout).unwrap(), errors)
}

#[track_caller]
fn assert_refused(arguments: &str, input: &[u8], cause: &str) {
    let output = finish(start(arguments), input);
    let (input, errors) = (String::from_utf8_lossy(input), String::from_utf8_lossy(&output.stderr));
    assert_eq!(output.status.code(), Some(1), "{arguments} {input:?}");
    assert!(output.stdout.is_empty() && errors.contains(cause), "{input:?}: {errors}");
}

#[track_caller]
fn report(arguments: &str, input: &[u8]) -> Value {
    serde_json::from_str(&success(&format!("--json {arguments}"), input).0).unwrap()
}

/// Returns the note. At so large a total, other counts would give another table.
#[track_caller]
fn assert_read(input: &[u8], counts: &[u64]) -> String {
    let (output, note) = success("--json --total 4000000000", input);
    let report: Value = serde_json::from_str(&output).unwrap();
    let expected = json!(normalise(counts, 4_000_000_000).unwrap());
    assert_eq!(report["frequencies"], expected, "{:?}", String::from_utf8_lossy(input));
    note
}

#[test]
fn shows_the_table_its_gap_and_a_move() {
    let expected = "\
symbol  count  ideal  frequency  optimal
     0     10  5.000          4        5
     1      3  1.500          2        2
     3      3  1.500          2        1

normaliser  fse, to a total of 8
symbols     3 present of 4
divergence  3.1584e-2 nats (4.5566e-2 bits) per symbol
gap         9.4996e-3 nats (1.3705e-2 bits) per symbol above the optimum
best move   one unit from symbol 3 to symbol 0 saves 9.4996e-3 nats
";
    assert_eq!(success("--total 8 --normaliser fse 10 3 0 3", b"").0, expected);
    assert!(include_str!("../../docs/lab.md").contains(expected));
    assert!(success("10 3 3", b"").0.ends_with("0: the table is optimal\n"));
}

#[test]
fn json_holds_the_table_and_its_measures() {
    let optimal = report("3 2", b"");
    assert_eq!(optimal["frequencies"], json!([2458, 1638]));
    assert_eq!((&optimal["gap_nats"], &optimal["improving_move"]), (&json!(0.0), &Value::Null));

    let giesen = report("--total 256 --normaliser giesen 3 2", b"");
    let expected = divergence(&[3, 2], &[153, 103]).unwrap();
    assert!((giesen["divergence_nats"].as_f64().unwrap() / expected - 1.0).abs() < 1e-14);
    assert_eq!(format!("{:.1e}", giesen["gap_nats"].as_f64().unwrap()), "6.3e-6");
    assert_eq!(giesen["optimal_frequencies"], json!([154, 102]));
    assert_eq!(giesen["improving_move"]["from"], 1);
}

#[test]
fn every_normaliser_takes_the_largest_counts() {
    for normaliser in Normaliser::ALL {
        let report = report(&format!("--normaliser {normaliser} {0} 0 {0}", u64::MAX), b"");
        // The reciprocal of `fse` is rounded down, so both halves fall short and the first gains.
        let skew = u32::from(*normaliser == Normaliser::Fse);
        assert_eq!(report["frequencies"], json!([2048 + skew, 0, 2048 - skew]), "{normaliser}");
    }
}

#[test]
fn reads_counts_as_people_type_and_save_them() {
    for text in [
        "1200 0 35 7",
        "1200,0,35,7",
        " 1200, 0,\t35, 7\n\n",
        "1200;0;35;7",
        "1200\t0\t35\t7",
        "1200\r\n0\r\n35\r\n7\r\n\x1a",
        "1200\r0\r35\r7",
        "\u{feff}[1200,0,35,7]",
        "[\n  1200,\n  0\n, 35,\n  7\n]\n",
        "(1200 0 35 7)",
        "\"1200\",\"0\",\"35\",\"7\"",
        "1200.0 0.000 +35 7\u{a0}",
        "1.200000000000000000e+03 0e0 3.500E+01 70e-1",
    ] {
        assert_eq!(assert_read(text.as_bytes(), &[1200, 0, 35, 7]), "");
    }
    assert_eq!(assert_read(b"3,2", &[3, 2]), "");
    assert_eq!(assert_read(b"[1,234]", &[1, 234]), "");
    assert_eq!(assert_read(b"1,2,3\n100,200,300", &[1, 2, 3, 100, 200, 300]), "");
    assert_eq!(report("[3, 2]", b""), report("-", b"3 2"));
}

#[test]
fn reads_utf_16_and_utf_32_with_or_without_a_mark() {
    for text in ["\u{feff}12\r\n5\r\n", "12 5"] {
        let encodings: [Vec<u8>; 4] = [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for bytes in encodings {
            assert_read(&bytes, &[12, 5]);
            assert_refused("", &bytes[..bytes.len() - 1], "ends inside a character");
        }
    }
}

#[test]
fn says_how_it_read_doubtful_text() {
    assert!(assert_read(b"100,200,300", &[100, 200, 300]).contains("read as 3 counts"));
    assert!(assert_read(b"10,3 4", &[10, 3, 4]).contains("\"10,3\" was read as 2 counts"));
    assert!(assert_read(b"1 2\n3 4", &[1, 2, 3, 4]).contains("both columns"));
}

#[test]
fn never_drops_an_empty_cell_in_silence() {
    for (text, line) in [
        ("1,2,3,", 1),
        (" 1, 2, 3, \n", 1),
        ("1;2;3;", 1),
        ("1,\n2,\n3", 1),
        ("1\n2\n3,\r\n", 3),
        ("[1,\n2,3,]", 2),
        ("\"1\",\"2\",\"3\",", 1),
        (",,,\n1,2,3", 1),
        ("1,2,3\n,,\n", 2),
        ("1\t2\t3\t", 1),
        ("1\t\t2\t3", 1),
        ("\t1\t2\t3", 1),
        ("1\n2\n\n3", 3),
    ] {
        let note = assert_read(text.as_bytes(), &[1, 2, 3]);
        assert!(note.contains(&format!("line {line}: empty cells")), "{text:?}: {note}");
    }
    assert!(success("1,2,", b"").1.contains("were skipped"));
    let notes = assert_read(b"100,200,300,", &[100, 200, 300]);
    assert!(notes.contains("read as 3 counts") && notes.contains("were skipped"), "{notes}");
}

#[test]
fn names_what_is_ambiguous_or_not_a_count() {
    for (text, cause) in [
        ("1,000", "\"1,000\" is ambiguous"),
        ("7\n1,234\n", "line 2: \"1,234\" is ambiguous"),
        ("1,234, 5,678", "\"1,234\" is ambiguous"),
        ("1,234.0 5,678.0", "\"1,234.0\" is ambiguous"),
        ("12,34,567 8", "\"12,34,567\" is ambiguous"),
        ("1,5;2,5", "\"1,5\" is ambiguous"),
        ("1.000 5", "\"1.000\" is ambiguous"),
        ("1 000", "\"000\" is ambiguous"),
        ("1 234 567\n89", "\"1 234 567\" is ambiguous"),
        ("1\u{202f}234", "234\" is not a count"),
        ("\"1,234\",5", "\"1,234\" is not a count"),
        ("10 65\n3 66\n3 67", "2 columns are ambiguous"),
        ("0,65,10\n1,66,3\n2,67,3", "3 columns are ambiguous"),
        ("1,,2", "line 1: a count is missing"),
        ("1,2,3\n,5,6", "line 2: a count is missing"),
        ("count,,\n1,2,3", "\"count\" is not a count"),
        ("3 -2", "\"-2\" is not a count"),
        ("2.5", "\"2.5\" is not a whole number"),
        ("5e-3", "\"5e-3\" is not a whole number"),
        ("[1, 2", "\"[1\" is not a count"),
        ("[[1], [2]]", "\"[1]\" is not a count"),
        ("18446744073709551616", "above the largest count"),
        ("1e20", "above the largest count"),
        ("", "no counts"),
        ("[]", "no counts"),
        ("0 0", "no symbol is present"),
    ] {
        assert_refused("", text.as_bytes(), cause);
    }
    assert_refused("", b"1\xa0234", "is not a count");
}

#[test]
fn names_bad_arguments() {
    assert_refused("3 -2", b"", "\"-2\" is not a count");
    assert_refused("--total 2 1 1 1", b"", "total 2 is below the 3 symbols");
    assert_refused("--total 4294967296 1", b"", "4294967296");
    assert_refused("--total 100 --normaliser fse 1 2", b"", "power of two");
    assert_refused("--normaliser best 1", b"", "giesen-largest");
}

#[test]
fn takes_a_large_alphabet_and_ends_quietly_on_a_closed_pipe() {
    let input = "7\n".repeat(100_000);
    assert_eq!(report("--total 300000", input.as_bytes())["frequencies"], json!(vec![3; 100_000]));

    let mut child = start("--total 300000");
    drop(child.stdout.take());
    let output = finish(child, input.as_bytes());
    assert!(output.status.success() && output.stderr.is_empty());
}
