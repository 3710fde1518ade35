//! Data costs about the same in a container, or spelt another way, as it does bare.

use fastrand::Rng;

use crate::found::{assert_finds, found, size};
use crate::tables::{TITLES, json, messages, orders, separated};
use crate::wrappers::{base64, hex, marked, tar, utf_16, wrapped};
use crate::{kinds, shapes};

fn assert_within(name: &str, content: &[u8], percent: usize, bare: usize) {
    let (size, words) = found(content);
    assert!(100 * size <= (100 + percent) * bare, "{name}: {size} against {bare}\n{words}");
}

fn sound(count: usize) -> Vec<u8> {
    shapes::samples(&shapes::sound(count, 1), 2, false)
}

fn members() -> Vec<Vec<u8>> {
    vec![
        separated(&orders(2000, 1), ",").into(),
        sound(60_000),
        json(&orders(900, 2), " ").into(),
        shapes::picture(200, 150, 1),
        kinds::prose(70_000, 1),
        shapes::points(4000, 1),
        messages(&orders(1500, 3)).into(),
        kinds::noise(30_000, 1),
    ]
}

#[test]
fn members_cost_what_they_do_apart_with_or_without_headers() {
    let members = members();
    let apart = members.iter().map(|member| size(member, 6)).sum();
    assert_within("in a tar", &tar(&members), 2, apart);
    assert_within("joined", &members.concat(), 3, apart);
    assert_within("alone in a tar", &tar(&members[..1]), 1, size(&members[0], 6));
}

#[test]
fn small_members_of_one_kind_are_gathered() {
    let (table, sound) = (separated(&orders(5000, 1), ","), sound(120_000));
    let lines = Vec::from_iter(table.split_inclusive('\n'));
    // An odd length puts each piece of sound out of step with the last.
    let pieces = lines.chunks(125).zip(sound.chunks(6001));
    let members = Vec::from_iter(
        pieces.flat_map(|(lines, sound)| [lines.concat().into_bytes(), sound.to_vec()]),
    );
    let whole = size(table.as_bytes(), 6) + size(&sound, 6);
    assert_within("by turns", &tar(&members), 5, whole);
}

#[test]
fn a_block_ends_before_a_member_that_it_would_cut() {
    let members = [kinds::noise(3 << 20, 1), separated(&orders(30_000, 1), ",").into()];
    let (archive, options) = (ranz::compress(&tar(&members)), ranz::Options::new());
    let first = ranz::inspect(&archive, &options).unwrap()[0].content_size;
    assert!((512..1024).contains(&(first - members[0].len())), "{first}");
    assert!(archive.len() < members[0].len() + size(&members[1], 6) * 101 / 100);
    let joined = members.concat();
    let first = ranz::inspect(&ranz::compress(&joined), &options).unwrap()[0].content_size;
    assert!(first.abs_diff(members[0].len()) < 16, "{first}");
    let mut streamed = Vec::new();
    ranz::Compressor::new(&options.threads(2))
        .compress_stream(&tar(&members)[..], &mut streamed)
        .unwrap();
    assert!(streamed == archive);
}

#[test]
fn members_that_share_repeats_keep_them() {
    let (prose, mut random) = (kinds::prose(80_000, 1), Rng::with_seed(1));
    let mut quoting = Vec::new();
    for piece in prose.chunks(100) {
        quoting.extend(piece.iter().copied().chain([1, 0, random.u8(..4), 0, 0, 200, 7, 0]));
    }
    let both = size(&tar(&[&prose, &quoting]), 6);
    assert!(both < size(&prose, 6) + size(&quoting, 6) / 4, "{both}");
}

#[test]
fn a_table_costs_about_the_same_in_any_spelling() {
    let rows = orders(3000, 4);
    let (csv, quoted) =
        (separated(&rows, ","), |value: &str, quote: &str| match value.parse::<f64>() {
            Ok(_) => value.to_owned(),
            Err(_) => format!("{quote}{value}{quote}"),
        });
    let bare = size(csv.as_bytes(), 6);
    for (name, bytes) in [
        ("UTF-16", utf_16(&format!("\u{FEFF}{csv}"), false)),
        ("big-endian UTF-16", utf_16(&csv, true)),
        ("UTF-16 cut in a letter", utf_16(&csv, false)[1..].to_vec()),
        ("CR", csv.replace('\n', "\r").into()),
        ("ASCII's own separators", separated(&rows, "\x1F").replace('\n', "\x1E").into()),
    ] {
        assert_within(name, &bytes, 1, bare);
    }
    for separator in ["\0", "\x01", "~", "^", "¦"] {
        assert_within(separator, separated(&rows, separator).as_bytes(), 25, bare);
    }
    let by_columns = TITLES.iter().enumerate().map(|(column, title)| {
        let cells = rows
            .iter()
            .enumerate()
            .map(|(at, row)| format!("\"{at}\":{}", quoted(&row[column], "\"")));
        format!("\"{title}\":{{{}}}", Vec::from_iter(cells).join(","))
    });
    let by_columns = format!("{{{}}}", Vec::from_iter(by_columns).join(","));
    // No link reaches from one of its columns to another.
    assert!(assert_finds(by_columns.as_bytes(), &["fields"]) < bare * 3 / 2);
    for text in [
        marked(&rows, ["<row>\n  ", "\n  ", "\n</row>\n"], |title, value| {
            format!("<{title}>{value}</{title}>")
        }),
        marked(&rows, ["<row ", " ", "/>"], |title, value| format!("{title}=\"{value}\"")),
        marked(&rows, ["<r>", "", "</r>"], |title, value| format!("<f name='{title}'>{value}</f>")),
        marked(&rows, ["<tr>", "", "</tr>\n"], |_, value| format!("<td>{value}</td>")),
        "INSERT INTO t VALUES ".to_owned()
            + &marked(&rows, ["(", ",", "),"], |_, value| quoted(value, "'")),
        marked(&rows, ["[", ", ", "], "], |_, value| quoted(value, "\"")),
        marked(&rows, ["- ", "\n  ", "\n"], |title, value| format!("{title}: {value}")),
        marked(&rows, ["{\"log\":\"{", ",", "}\\n\"}\n"], |title, value| {
            format!("\\\"{title}\\\":{}", quoted(value, "\\\""))
        }),
    ] {
        assert_within(&text[..40], text.as_bytes(), 10, bare);
    }
}

#[test]
fn prose_in_utf_16_costs_what_it_does_in_utf_8() {
    let english = String::from_utf8(kinds::prose(50_000, 1)).unwrap();
    let shifted = |letter: char| {
        if letter.is_ascii_lowercase() {
            char::from_u32(letter as u32 + 0x3CF)
        } else {
            Some(letter)
        }
    };
    for text in [english.chars().filter_map(shifted).collect(), english] {
        for is_big_endian in [false, true] {
            assert_within("prose", &utf_16(&text, is_big_endian), 1, size(text.as_bytes(), 6));
        }
    }
}

#[test]
fn bytes_written_as_text_cost_what_the_bytes_do() {
    let sound = sound(50_001);
    let (digits, bare) = (base64(&sound), size(&sound, 6));
    for (name, text) in [
        ("base64", digits.clone()),
        ("wrapped", wrapped(&digits, 76, "\r\n")),
        ("wrapped within a group", wrapped(&digits, 70, "\n")),
        ("cut within a group", wrapped(&digits, 64, "\n")[3..].into()),
        ("for URLs", digits.replace('+', "-").replace('/', "_")),
        ("in a string", format!("{{\"data\": \"{}\"}}", wrapped(&digits, 64, "\\n"))),
        ("hexadecimal", wrapped(&hex(&sound), 60, "\n")),
        ("in pairs", wrapped(&wrapped(&hex(&sound).to_uppercase(), 2, " "), 48, "\n")),
    ] {
        assert_within(name, text.as_bytes(), 2, bare);
    }
}

#[test]
fn identifiers_cost_their_bytes_and_hexadecimal_counters_nothing() {
    let line = |(at, bytes): (usize, &[u8])| {
        let uuid = [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes[part])).join("-");
        format!("{:#x},{uuid},{}\n", 0xF000 + 48 * at, base64(&bytes[16..]))
    };
    let noise = kinds::noise(4000 * 28, 1);
    let text: String = noise.chunks(28).enumerate().map(line).collect();
    assert!(assert_finds(text.as_bytes(), &["hex numbers", "radix: base64"]) < noise.len() + 400);
}

/// Rows of numbers that each lie within 3 of the one above, and are unrelated to those beside them.
fn walks(width: usize, height: usize) -> Vec<i64> {
    let mut random = Rng::with_seed(1);
    let mut values = Vec::from_iter((0..width).map(|_| random.i64(1000..100_000)));
    (0..width * (height - 1)).for_each(|above| values.push(values[above] + random.i64(-3..=3)));
    values
}

#[test]
fn long_rows_keep_the_history_of_each_column() {
    // Seven steps take 2.81 bits.
    let ideal = |values: &[i64]| values.len() * 281 / 800;
    let values = walks(200, 1500);
    let line = |row: &[i64]| Vec::from_iter(row.iter().map(i64::to_string)).join(",") + "\n";
    assert_within(
        "text",
        String::from_iter(values.chunks(200).map(line)).as_bytes(),
        20,
        ideal(&values),
    );
    for (width, size, is_big_endian) in [(100, 4, false), (1024, 4, true), (333, 8, false)] {
        let values = walks(width, 200_000 / width);
        assert_within(
            &format!("{width} wide"),
            &shapes::samples(&values, size, is_big_endian),
            15,
            ideal(&values),
        );
    }
}

#[test]
fn rows_that_differ_by_a_constant_cost_next_to_nothing() {
    for (size, step, is_big_endian) in
        [(2, 3, false), (2, 700, true), (4, 1000, false), (4, 77_777, true), (8, 5, true)]
    {
        let mut random = Rng::with_seed(2);
        let first = Vec::from_iter((0..500).map(|_| random.i64(..) >> (66 - 8 * size)));
        let values = Vec::from_iter(
            (0..200).flat_map(|row| first.iter().map(move |value| value + row * step)),
        );
        let size_of_grid = found(&shapes::samples(&values, size, is_big_endian)).0;
        assert!(size_of_grid < 4 * 500 * size, "{size} bytes, by {step}: {size_of_grid}");
    }
}

#[test]
fn long_records_of_mixed_fields_cost_what_their_parts_do() {
    // Each of the 30 parts of a record is a short record of another series.
    let series = Vec::from_iter((0..30).map(|seed| shapes::points(1200, seed)));
    let part = series[0].len() / 1200;
    let long = (0..1200)
        .flat_map(|at| series.iter().flat_map(move |records| &records[at * part..][..part]));
    let apart = series.iter().map(|records| size(records, 6)).sum();
    assert_within("long records", &Vec::from_iter(long.copied()), 10, apart);
}

#[test]
fn padding_does_not_put_pixels_out_of_step() {
    for (width, padding) in [(201, 1), (202, 2)] {
        let picture = shapes::picture(width, 150, 1);
        let pixels = &picture[picture.len() - 3 * width * 150..];
        let padded = Vec::from_iter(
            pixels.chunks(3 * width).flat_map(|row| [row, &[0; 2][..padding]].concat()),
        );
        assert_within("padded", &padded, 1, size(pixels, 6));
    }
}

#[test]
fn records_in_pages_are_gathered() {
    let readings = shapes::readings(9000, 1).into_iter().zip(0u32..);
    let records = Vec::from_iter(readings.flat_map(|(value, at)| {
        [&[9, 1, 7, 4][..], &at.to_be_bytes(), &value.to_be_bytes(), &[5]].concat()
    }));
    let header = |page: usize| kinds::noise(5 + page % 7, page as u64);
    let pages = Vec::from_iter(
        records
            .chunks(17 * 50)
            .enumerate()
            .flat_map(|(page, records)| [&header(page), records].concat()),
    );
    assert_within("pages", &pages, 15, size(&records, 6) + pages.len() - records.len());
}

#[test]
fn what_is_almost_wrapped_comes_back() {
    let (mut random, rows) = (Rng::with_seed(3), orders(200, 5));
    let xml = marked(&rows, ["<row>", "", "</row>"], |title, value| {
        format!("<{title} a='1'>{value}</{title}>")
    });
    let members = Vec::from_iter(members().into_iter().map(|member| member[..9000].to_vec()));
    let text = wrapped(&base64(&sound(4000)), 76, "\n");
    for whole in [
        tar(&members),
        utf_16(&xml[..9000], true),
        xml.into(),
        text.into(),
        hex(&sound(3000)).into(),
    ] {
        for round in 0..40 {
            let mut bytes = whole[random.usize(..99)..whole.len() - random.usize(..99)].to_vec();
            for _ in 0..random.usize(..2 << (round % 8)) {
                let (at, byte) = (
                    random.usize(..bytes.len()),
                    *random.choice(b"\0\0\n\r<>/='\"\\~ 0fA\xD8").unwrap(),
                );
                if random.bool() { bytes.insert(at, byte) } else { bytes[at] = byte }
            }
            assert!(ranz::decompress(&ranz::compress(&bytes)).unwrap() == bytes);
        }
    }
}
