//! The exact size of each sample and generated shape at each level, so that no change to them goes unseen.
//!
//! After a change that is meant, `cargo test --test sizes -- --ignored` rewrites `tests/sizes.tsv`.

#[path = "../corpus/kinds.rs"]
mod kinds;
#[path = "../corpus/shapes.rs"]
mod shapes;
#[path = "../corpus/tables.rs"]
mod tables;
#[path = "../corpus/wrappers.rs"]
mod wrappers;

use std::fmt::Write;

use ranz::Options;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sizes.tsv");

fn inputs() -> Vec<(&'static str, Vec<u8>)> {
    let mut inputs = Vec::from(kinds::FILES.map(|(name, make, length)| (name, make(length, 1))));
    let (orders, heights) = (tables::orders(1500, 1), shapes::terrain(200, 100, 1));
    let texts = [
        ("csv", tables::separated(&orders, ",")),
        ("json", tables::json(&orders[..500], " ")),
        ("padded", tables::padded(&orders[..500])),
        ("messages", tables::messages(&orders[..700])),
        ("reads", tables::reads(300, 1)),
    ];
    inputs.extend(texts.map(|(name, text)| (name, text.into_bytes())));
    // Longer than a piece, with a repeat that only the survey finds.
    let long = [
        kinds::weights::<2>(600_000, 2),
        kinds::noise(250_000, 2).repeat(2),
        kinds::log(40_000, 2),
    ];
    let sound = shapes::samples(&shapes::sound(15_000, 2), 2, false);
    let tar = wrappers::tar(&[
        tables::separated(&orders[..500], ",").as_bytes(),
        &sound,
        &kinds::prose(20_000, 1),
    ]);
    let xml = wrappers::marked(&orders[..400], ["<row ", " ", "/>\n"], |title, value| {
        format!("{title}=\"{value}\"")
    });
    inputs.extend([
        ("points", shapes::points(3000, 1)),
        ("terrain", shapes::samples(&heights, 4, true)),
        ("picture", shapes::picture(160, 120, 1)),
        ("sound", shapes::samples(&shapes::sound(30_000, 1), 2, false)),
        ("readings", shapes::readings(8000, 1).into_iter().flat_map(f64::to_le_bytes).collect()),
        ("x86", shapes::program(70_000, false, 1)),
        ("aarch64", shapes::program(40_000, true, 1)),
        ("pages", shapes::pages(120, 1)),
        ("echoes", shapes::echoes(4000, 1)),
        ("noise", kinds::noise(20_000, 1)),
        ("short prose", kinds::prose(700, 1)),
        ("short log", kinds::log(5000, 1)),
        ("tar", tar),
        ("xml", xml.into()),
        ("utf-16", wrappers::utf_16(&tables::separated(&orders[..500], "\t"), false)),
        ("base64", wrappers::wrapped(&wrappers::base64(&sound), 76, "\n").into()),
        ("long mixture", long.concat()),
    ]);
    inputs
}

fn table() -> String {
    let mut table = String::from("input\tbytes");
    Options::LEVELS.for_each(|level| write!(table, "\t-{level}").unwrap());
    for (name, content) in inputs() {
        write!(table, "\n{name}\t{}", content.len()).unwrap();
        for level in Options::LEVELS {
            let archive = ranz::compress_with(&content, &Options::new().level(level).unwrap());
            write!(table, "\t{}", archive.unwrap().len()).unwrap();
        }
    }
    table + "\n"
}

#[test]
fn every_size_is_as_pinned() {
    let (found, pinned) = (table(), std::fs::read_to_string(PATH).unwrap());
    let changed = found.lines().filter(|&line| !pinned.lines().any(|other| other == line));
    assert!(found.lines().eq(pinned.lines()), "now:\n{}", Vec::from_iter(changed).join("\n"));
}

#[test]
#[ignore = "writes into the source tree"]
fn rewrite_the_table() {
    std::fs::write(PATH, table()).unwrap();
}
