//! Archives that earlier versions wrote, which every later one must decode.
//!
//! Never change or remove a file under `tests/golden`. To cover something new, add it to [`cases`]
//! and run `cargo test --test golden -- --ignored`, which writes only the archives that are missing.

#[path = "../corpus/kinds.rs"]
mod kinds;
#[path = "../corpus/shapes.rs"]
mod shapes;
#[path = "../corpus/tables.rs"]
mod tables;
#[path = "../corpus/wrappers.rs"]
mod wrappers;

use std::collections::BTreeSet;
use std::path::PathBuf;

use kinds::{log, noise, prose, qualities, scan, sensor, weights};
use ranz::{Kernel, Layout, Options};
use shapes::{pages, picture, points, program, readings, samples, sound, terrain};

/// An archive, and how version 1 came to write it.
struct Case {
    name: &'static str,
    /// The content of each frame.
    frames: Vec<Vec<u8>>,
    options: Options,
}

impl Case {
    fn path(&self) -> PathBuf {
        format!("{}/tests/golden/v1/{}.ranz", env!("CARGO_MANIFEST_DIR"), self.name).into()
    }

    fn archive(&self) -> Vec<u8> {
        std::fs::read(self.path()).unwrap()
    }
}

fn byte_cases() -> Vec<Case> {
    let level = |level| Options::new().level(level).unwrap();
    let case = |name, content, options| Case { name, frames: vec![content], options };
    let small_blocks = level(1).block_size(1000).unwrap();
    let cycle = |at: usize| [b"0123456789"[at % 10], b'x'][usize::from(at * at % 1009 == 1)];
    let counter = (0..1500_u64).flat_map(|at| (at * 1_000_003 + at * at % 7).to_le_bytes());
    let ramp = (0..6000_usize).map(|at| (at * 3 + at * at % 5) as u8);
    let linked = noise(6000, 1)
        .chunks(2)
        .flat_map(|pair| [pair[0] % 8 * 30 + pair[1] % 16, pair[0] % 8])
        .collect();
    let every_kind_of_cluster = noise(12_000, 3)
        .chunks(2)
        .flat_map(|pair| {
            [[7, pair[1], pair[1] % 4 + 90, 200][usize::from(pair[0] % 4)], pair[0] % 4]
        })
        .collect();
    let drifting = [noise(4096, 1), vec![7; 4096], prose(4096, 1), log(4096, 1)].concat();
    let mixed =
        [vec![b' '; 1 << 18], (0..1 << 16).flat_map(|at: u32| (at * 77).to_le_bytes()).collect()]
            .concat();
    let records =
        noise(3000, 2).chunks(2).flat_map(|pair| noise(16, u64::from(pair[0] % 64))).collect();
    let wide_floats = weights::<2>(3000, 1)
        .chunks(2)
        .flat_map(|top| [1, 2, 3, 4, 5, 6, top[0], top[1]])
        .collect();
    let utf_16 = noise(3000, 1).iter().flat_map(|byte| [byte % 32 * 7 % 128, 4]).collect();
    let steps = noise(500, 3).repeat(40);
    let raised = steps.iter().scan(0, |sum, &step| {
        *sum += u32::from(step) * 259;
        Some(sum.to_le_bytes())
    });
    let raised = raised.flatten().collect();
    let empty_frame = b"\xd2RNZ\x01\xf9\xc1\x20\0\0\0\0\0\0\x5a\x1f";
    vec![
        case("empty", vec![], level(6)),
        case("stored", noise(100, 1), level(6)),
        case("constant", vec![b'z'; 100_000], level(1)),
        case("one-table", prose(3000, 1), level(1)),
        case("cargo", prose(30_000, 1), level(1)),
        case("lanes-128", prose(140_000, 1), level(1)),
        case("lanes-256", prose(440_000, 1), level(1)),
        case("blocks", prose(2500, 1), small_blocks.clone()),
        case("masked", [noise(2000, 1), empty_frame.to_vec()].concat(), level(1)),
        Case {
            name: "frames",
            frames: vec![log(900, 1), vec![], prose(2100, 1)],
            options: small_blocks,
        },
        case("segments", drifting, level(2)),
        case("contexts", prose(12_000, 1), level(3)),
        case("many-chains", (0..300_003).map(cycle).collect(), level(3)),
        case("guided", linked, level(3)),
        case("direct", prose(12_000, 1), level(3)),
        case("direct-many-lanes", (0..1_000_003).map(cycle).collect(), level(3)),
        case("direct-guided", every_kind_of_cluster, level(3)),
        case("float-2", [b"x", &weights::<2>(6000, 1)[..]].concat(), level(2)),
        case("float-4", weights::<4>(8003, 1), level(2)),
        case("float-8", wide_floats, level(2)),
        case("planes", utf_16, level(2)),
        case("delta-1", ramp.collect(), level(2)),
        case("delta-2", sensor(6000, 1), level(2)),
        case("delta-8", [1, 2, 3].into_iter().chain(counter).collect(), level(2)),
        case("parts", mixed, level(2)),
        case("pack", qualities(40_000, 1), level(9)),
        case("runs", scan(60_000, 1), level(9)),
        case("raised", raised, level(8)),
        case("few-matches", log(600, 1), level(6)),
        case("matches", log(30_000, 1), level(6)),
        case("matches-aligned", records, level(9)),
        case(
            "matches-priced",
            [prose(20_000, 1), vec![0; 5000], prose(9000, 1)].concat(),
            level(9),
        ),
    ]
}

/// Archives of the models for numbers.
fn number_cases() -> Vec<Case> {
    let case = |name, content| Case { name, frames: vec![content], options: Options::new() };
    let doubles = |values: Vec<f64>| values.into_iter().flat_map(f64::to_le_bytes).collect();
    let widen = |value: f64| if value.is_nan() { 1e300 } else { f64::from(value as f32) };
    let sixteenths = terrain(60, 50, 2).into_iter().flat_map(|at| (at as f32 / 16.0).to_be_bytes());
    vec![
        case("records", points(1500, 1)),
        case("records-picture", picture(90, 70, 1)),
        case("wave-2", samples(&sound(20_000, 1), 2, false)),
        case("wave-3", samples(&sound(70_001, 2), 3, true)),
        case("coarse-decimals", doubles(readings(4000, 1))),
        case("coarse-widened", doubles(readings(4000, 2).into_iter().map(widen).collect())),
        case("coarse-fractions", sixteenths.collect()),
        case("palette", [vec![1; 3], shapes::drawn(6000, 200, 1)].concat()),
        case("palette-wide", shapes::drawn(9000, 700, 1)),
    ]
}

/// Archives of the models for text.
fn text_cases() -> Vec<Case> {
    let case =
        |name, text: String| Case { name, frames: vec![text.into()], options: Options::new() };
    let odd = |at: usize| match at % 9 {
        0 => "NA\n".into(),
        1 => format!("-0,{:09}\n", at * at * at),
        2 => format!("${:05}\n", at * 7),
        3 => format!("{:>9},50 m\n", at),
        _ => format!("{},{:03}\n", 3 * at as i64 - 900, at * at % 1000),
    };
    let levels =
        (0..4000_usize).map(|at| format!("{};{}", at * at % 307, odd(at % 800 + at / 9 * 9)));
    vec![
        case("fields", tables::separated(&tables::orders(2500, 1), ",")),
        case("fields-json", tables::json(&tables::orders(200, 2), "")),
        case("fields-padded", tables::padded(&tables::orders(200, 3))),
        case("fields-messages", tables::messages(&tables::orders(400, 4))),
        case("digits", levels.collect()),
    ]
}

/// Archives of the models for containers and spellings.
fn wrapped_cases() -> Vec<Case> {
    use wrappers::{base64, hex, tar, utf_16, wrapped};
    let case = |name, content| Case { name, frames: vec![content], options: Options::new() };
    let (table, sound) =
        (tables::separated(&tables::orders(300, 5), ","), samples(&sound(7000, 3), 2, false));
    let greeting = "Grüße, 世界 🌍\n".to_owned() + &table[..3000];
    let line = |(at, bytes): (usize, &[u8])| {
        let token = base64(&bytes[10..]).replace('+', "-").replace('/', "_");
        format!("{:#x},{:06X},{},{token}\n", 48 * at, 1021 * at, hex(&bytes[..10]).to_uppercase())
    };
    let identifiers: String = noise(22 * 700, 4).chunks(22).enumerate().map(line).collect();
    vec![
        case("regions", tar(&[&table.as_bytes()[..9000], &sound, &table.as_bytes()[9000..]])),
        case("line-ends", table[..5000].replace('\n', "\r").into()),
        case("utf-16", utf_16(&greeting, false)),
        case("utf-16-odd", [&[7], &utf_16(&greeting.replace('a', "я"), true)[..], &[7]].concat()),
        case("radix", wrapped(&base64(&sound[..4000]), 76, "\n").into()),
        case("radix-hexadecimal", wrapped(&hex(&sound[..4000]), 32, "\n").into()),
        case("radix-columns", identifiers.into()),
    ]
}

/// Archives of the models for programs, databases and prose.
fn top_cases() -> Vec<Case> {
    let case = |name, content, level| Case {
        name,
        frames: vec![content],
        options: Options::new().level(level).unwrap(),
    };
    let programs = [program(12_000, false, 1), vec![1], program(16_000, true, 1)].concat();
    vec![
        case("sorted", [prose(70_000, 2), vec![b'-'; 700]].concat(), 9),
        case("calls", programs, 6),
        case("based-matches", pages(120, 1), 9),
        case("based-matches-lengths", shapes::echoes(4000, 1), 9),
        case("based-matches-program", program(60_000, true, 2), 9),
    ]
}

fn cases() -> Vec<Case> {
    [byte_cases(), number_cases(), text_cases(), wrapped_cases(), top_cases()]
        .into_iter()
        .flatten()
        .collect()
}

#[test]
fn every_golden_archive_decodes_on_every_kernel() {
    for case in cases() {
        for kernel in Kernel::available() {
            let decoded = ranz::decompress_with(&case.archive(), &Options::new().kernel(kernel));
            assert!(decoded.unwrap() == case.frames.concat(), "{}, {kernel}", case.name);
        }
    }
}

#[test]
fn the_golden_archives_cover_every_method_in_the_format_document() {
    fn collect(layout: &Layout, methods: &mut BTreeSet<&str>) {
        methods.insert(layout.method);
        layout.children.iter().for_each(|child| collect(child, methods));
    }
    let mut covered = BTreeSet::new();
    for case in cases() {
        let blocks = ranz::inspect(&case.archive(), &Options::new()).unwrap();
        blocks.iter().for_each(|block| collect(&block.layout, &mut covered));
    }
    let (_, table) =
        include_str!("../docs/format.md").split_once("| Method | Name | Children |").unwrap();
    let rows = table.lines().skip(1).take_while(|line| line.starts_with('|'));
    assert_eq!(covered, rows.filter_map(|row| row.split('`').nth(1)).collect());
}

#[test]
fn a_golden_archive_has_a_raised_method() {
    let case = cases().into_iter().find(|case| case.name == "raised").unwrap();
    let root = ranz::inspect(&case.archive(), &Options::new()).unwrap().remove(0).layout;
    assert_eq!(root.method, "planes");
    assert!(root.children.iter().any(|plane| plane.method.ends_with("matches")));
}

#[test]
fn the_golden_palettes_are_palettes() {
    for case in cases().iter().filter(|case| case.name.starts_with("palette")) {
        let root = ranz::inspect(&case.archive(), &Options::new()).unwrap().remove(0).layout;
        assert_eq!(root.method, "palette", "{}", case.name);
    }
}

#[test]
#[ignore = "writes into the source tree"]
fn write_missing_archives() {
    for case in cases().iter().filter(|case| !case.path().exists()) {
        let frames = case.frames.iter().map(|content| ranz::compress_with(content, &case.options));
        std::fs::write(case.path(), frames.collect::<Result<Vec<_>, _>>().unwrap().concat())
            .unwrap();
    }
}

#[test]
fn the_format_documents_example_is_what_level_1_writes_and_reads() {
    let (_, example) = include_str!("../docs/format.md").split_once("```hex").unwrap();
    let lines = example.lines().take_while(|line| !line.starts_with("```"));
    let words = lines.flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    let archive: Vec<u8> = words.map(|word| u8::from_str_radix(word, 16).unwrap()).collect();
    let content = b"abracadabra".repeat(4);
    assert_eq!(ranz::decompress(&archive).unwrap(), content);
    assert_eq!(ranz::compress_with(&content, &Options::new().level(1).unwrap()).unwrap(), archive);
}
