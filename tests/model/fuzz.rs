//! The fuzz targets' checks on seeded inputs, quick enough for every run.

use std::ops::Range;

use fastrand::Rng;

use crate::wrappers;
use crate::{invariants, kinds, shapes, tables};

fn golden_archives() -> Vec<Vec<u8>> {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/v1")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ranz"));
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// Inputs for `any_body` that are one entropy stream, and where its header, with the tables, lies.
fn streams() -> Vec<(Vec<u8>, Range<usize>)> {
    let stream_of = |(_, make, _): (_, kinds::Maker, _)| {
        let options = ranz::Options::new().level(1).unwrap();
        let body = invariants::first_body(&ranz::compress_with(&make(3000, 1), &options).unwrap());
        let (start, length) = match body[3..] {
            [1, short @ ..0x80, ..] => (5, usize::from(short)),
            [1, low, high, ..] => (6, usize::from(low & 0x7F) | usize::from(high) << 7),
            _ => return None,
        };
        Some((body, start..start + length))
    };
    let streams: Vec<_> = kinds::FILES.into_iter().filter_map(stream_of).collect();
    assert!(streams.len() >= 5);
    streams
}

/// Inputs for `any_tables`: a byte for the lanes, and a stream's header.
fn stream_headers() -> Vec<Vec<u8>> {
    streams().iter().map(|(body, header)| body[header.start - 1..header.end].to_vec()).collect()
}

/// Changes a few bytes, most often near the start, where the headers and tables are.
fn mutate(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let reach = bytes.len().min(4 << random.u32(..14));
        let at = random.usize(..reach);
        match random.u8(..8) {
            0 => bytes.insert(at, random.u8(..)),
            1 if bytes.len() > 1 => drop(bytes.remove(at)),
            2 => bytes[at] = random.u8(..),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
    bytes
}

#[test]
fn changed_bodies_are_refused_or_decode_alike_on_every_kernel() {
    let (mut random, mut decoded) = (Rng::with_seed(1), 0);
    for archive in golden_archives().iter().filter(|archive| archive.len() > 16) {
        let body = invariants::first_body(archive);
        decoded += (0..500).filter(|_| invariants::any_body(&mutate(&body, &mut random))).count();
    }
    assert!(decoded > 100, "only {decoded} got past the decoder's checks");
}

#[test]
fn any_tables_are_refused_or_decode_alike_on_every_kernel() {
    let (mut random, mut decoded) = (Rng::with_seed(2), 0);
    for header in stream_headers() {
        (0..1000).for_each(|_| invariants::any_tables(&mutate(&header, &mut random)));
    }
    // Those decode zeros, which are refused in the end. Only a stream's own words can get through.
    for (body, header) in streams() {
        assert!(invariants::any_body(&body));
        let (before, tables, after) =
            (&body[..header.start], &body[header.clone()], &body[header.end..]);
        let changed = (0..1000).map(|_| mutate(tables, &mut random));
        decoded += changed
            .filter(|changed| changed.len() == tables.len() && changed != tables)
            .filter(|changed| invariants::any_body(&[before, changed, after].concat()))
            .count();
    }
    assert!(decoded > 40, "only {decoded} got past the decoder's checks");
}

#[test]
fn changed_archives_with_valid_checks_decode_alike_or_not_at_all() {
    let (mut random, mut decoded) = (Rng::with_seed(3), 0);
    let decodes = invariants::any_archive;
    for archive in golden_archives() {
        assert!(decodes(&archive), "a sound archive of {} bytes is refused", archive.len());
        let changed = (0..150).map(|_| mutate(&archive, &mut random));
        decoded += changed.filter(|changed| *changed != archive && decodes(changed)).count();
    }
    assert!(decoded > 0, "none got past the decoder's checks");
}

#[test]
fn any_content_round_trips_alike_on_every_kernel() {
    let mut random = Rng::with_seed(4);
    for round in 0..270 {
        let mut input = vec![
            round as u8,
            random.u8(..),
            if round % 20 == 0 { 0xFC | random.u8(..4) } else { 0 },
        ];
        for _ in 0..random.usize(1..4) {
            let (_, make, _) = random.choice(kinds::FILES).unwrap();
            let longest = 2 << random.u32(..13);
            input.extend(make(random.usize(..longest), random.u64(..)));
        }
        invariants::any_content(&input);
    }
}

#[test]
#[ignore = "writes into the source tree"]
fn write_fuzz_seeds() {
    let archives = golden_archives();
    let with_blocks = archives.iter().filter(|archive| archive.len() > 16);
    let bodies = with_blocks.map(|archive| invariants::first_body(archive)).collect();
    let content = |level, make: kinds::Maker| [vec![level, level, 0], make(2500, 1)].concat();
    let contents = (0..9).flat_map(|level| kinds::FILES.map(|(_, make, _)| content(level, make)));
    let rows = tables::orders(80, 1);
    let texts = [
        tables::separated(&rows, ","),
        tables::json(&rows, ""),
        tables::padded(&rows),
        tables::messages(&rows),
        tables::reads(50, 1),
        wrappers::marked(&rows, ["<r a='1'>", "", "</r>"], |title, value| {
            format!("<{title}>{value}</{title}>")
        }),
        wrappers::marked(&rows, ["(", ",", "),"], |_, value| format!("'{value}'")),
        wrappers::marked(&rows, ["\"{", ",", "}\"\n"], |title, value| {
            format!("\\\"{title}\\\":{value}")
        }),
        wrappers::wrapped(&wrappers::base64(&kinds::sensor(2000, 1)), 76, "\n"),
        (0..600)
            .map(|at| {
                format!("{:#x} {:016X}\n", 48 * at, 0x9E37_79B9_7F4A_7C15_u64.wrapping_mul(at))
            })
            .collect(),
    ];
    let shaped = texts
        .map(String::into_bytes)
        .into_iter()
        .chain([shapes::points(400, 1), shapes::picture(50, 40, 1)])
        .chain([wrappers::utf_16(&tables::separated(&rows, ","), false)])
        .chain([wrappers::tar(&[tables::separated(&rows, ",").into(), kinds::sensor(13_000, 1)])]);
    let contents = contents.chain(shaped.map(|bytes| [vec![5, 0, 0], bytes].concat()));
    let highest =
        [shapes::program(9000, false, 1), shapes::program(9000, true, 1), shapes::pages(9, 1)];
    let contents = contents.chain(highest.map(|bytes| [vec![8, 0, 0], bytes].concat()));
    let seeds = [
        ("body", bodies),
        ("tables", stream_headers()),
        ("round_trip", contents.collect()),
        ("archive", archives),
    ];
    for (target, inputs) in seeds {
        let folder = format!("{}/fuzz/corpus/{target}", env!("CARGO_MANIFEST_DIR"));
        std::fs::create_dir_all(&folder).unwrap();
        for (number, input) in inputs.iter().enumerate() {
            std::fs::write(format!("{folder}/seed-{number}"), input).unwrap();
        }
    }
}
