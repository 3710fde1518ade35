//! What the default level finds in text, told nothing.

use fastrand::Rng;

use crate::found::{assert_finds, found, size};
use crate::kinds;
use crate::tables::{Row, json, messages, orders, padded, reads, separated};

const ROWS: usize = 6000;

/// Within a twentieth of the `clean` size, but for `more` bytes.
fn assert_gains_as_much(name: &str, text: &[u8], clean: usize, more: usize) {
    let size = assert_finds(text, &["fields"]);
    assert!(size <= clean + clean / 20 + more, "{name}: {size} against {clean}");
}

#[test]
fn a_table_becomes_numbers_dictionaries_and_links() {
    let text = separated(&orders(ROWS, 1), ",");
    let phrases =
        ["9 columns", "(follows", "(adds to", "(repeats", "2 decimal places", "different values"];
    let size = assert_finds(text.as_bytes(), &phrases);
    // A row holds about 70 bits.
    assert!(size < ROWS * 11, "{size}");
}

#[test]
fn the_same_rows_cost_the_same_in_any_syntax() {
    let rows = orders(ROWS, 2);
    let clean = found(separated(&rows, ",").as_bytes()).0;
    for separator in ["\t", ";", "|", " "] {
        assert_gains_as_much(separator, separated(&rows, separator).as_bytes(), clean, 0);
    }
    for space in ["", "\n    "] {
        assert_gains_as_much("JSON", json(&rows, space).as_bytes(), clean, 0);
    }
    assert_finds(json(&rows, "").as_bytes(), &["\"price\" digits"]);
    // Padded values are not bare, so no link adds to them, and few repeat.
    assert_gains_as_much("padded", padded(&rows).as_bytes(), clean, 4 * ROWS);
}

#[test]
fn a_table_gains_as_much_however_it_was_saved() {
    let rows = orders(ROWS, 3);
    let text = separated(&rows, ",");
    let clean = found(text.as_bytes()).0;
    let quoted: Vec<Row> =
        rows.iter().map(|row| row.clone().map(|value| format!("\"{value}\""))).collect();
    for (name, variant) in [
        ("CRLF", text.replace('\n', "\r\n")),
        ("a mark and a title", format!("\u{FEFF}Orders, as of March\n\n{text}")),
        ("decimal commas", text.replace(',', ";").replace('.', ",")),
        ("cut at both ends", text[1234..text.len() - 30].into()),
        ("all quoted", separated(&quoted, ",")),
    ] {
        assert_gains_as_much(name, variant.as_bytes(), clean, 0);
    }
}

#[test]
fn a_few_odd_rows_cost_only_what_they_add() {
    let (mut random, mut rows) = (Rng::with_seed(1), orders(ROWS, 4));
    let clean = found(separated(&rows, ",").as_bytes()).0;
    let odd = [
        "NA",
        "",
        "-0",
        "007",
        "1.50",
        "\"a, b\"",
        "\"two\nlines, \"\"both\"\" short\"",
        "x,y,z",
        "\n",
        "5\" nail",
        "\u{1}",
    ];
    for _ in 0..ROWS / 50 {
        rows[random.usize(..ROWS)][random.usize(..9)] = odd[random.usize(..odd.len())].into();
    }
    let text = separated(&rows, ",").into_bytes();
    let invalid: Vec<u8> = text.iter().map(|&byte| if byte == 1 { 0xFF } else { byte }).collect();
    assert_gains_as_much("odd rows", &invalid, clean, 16 * ROWS / 50);
}

#[test]
fn mixed_templates_and_records_of_several_lines_beat_the_search() {
    let (log, reads) = (messages(&orders(ROWS, 5)), reads(3000, 1));
    assert!(assert_finds(log.as_bytes(), &["fields", "digits"]) < size(log.as_bytes(), 5) * 2 / 3);
    for start in [0, 30, 100] {
        let text = &reads.as_bytes()[start..];
        assert!(assert_finds(text, &["fields", "digits"]) < size(text, 5) * 7 / 8);
    }
}

#[test]
fn prose_is_no_table() {
    assert!(!found(&kinds::prose(200_000, 1)).1.contains("fields"));
}

#[test]
fn endless_lines_columns_and_templates_come_back() {
    let mut random = Rng::with_seed(2);
    let endless: String = (0..100_000).map(|_| format!("{},", random.u16(..999))).collect();
    assert!(assert_finds(endless.as_bytes(), &["fields"]) < 100_000 * 11 / 8);
    let word = |random: &mut Rng| String::from_iter((0..6).map(|_| random.lowercase()));
    let keys: String =
        (0..20_000).map(|at| format!("{{\"{}\":{at}}}\n", word(&mut random))).collect();
    let templates: String =
        (0..20_000).map(|at| format!("{at:08} {} {at}\n", word(&mut random))).collect();
    let wide = format!("{}\n", ",a,1".repeat(20_000)).repeat(9);
    for text in [keys, templates, wide, "\"".repeat(99_999), ",\n".repeat(50_000)] {
        assert!(found(text.as_bytes()).0 <= size(text.as_bytes(), 5) * 21 / 20 + 64);
    }
}

#[test]
fn what_is_almost_a_table_comes_back() {
    let (mut random, rows) = (Rng::with_seed(3), orders(150, 6));
    for text in [
        separated(&rows, ","),
        separated(&rows, " "),
        json(&rows, " "),
        padded(&rows),
        messages(&rows),
        reads(80, 2),
    ] {
        for round in 0..60 {
            let mut text =
                text.as_bytes()[random.usize(..99)..text.len() - random.usize(..99)].to_vec();
            for _ in 0..random.usize(..2 << (round % 9)) {
                let (at, byte) = (
                    random.usize(..text.len()),
                    *random.choice(b"\n\r\",:;. -0019\\=[]e\xFF").unwrap(),
                );
                if random.bool() { text.insert(at, byte) } else { text[at] = byte }
            }
            assert!(ranz::decompress(&ranz::compress(&text)).unwrap() == text);
        }
    }
}
