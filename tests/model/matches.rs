//! What the levels that find repeats promise, through the public API.

use std::ops::RangeInclusive;

use fastrand::Rng;
use ranz::{Compressor, Kernel, Layout, Options};

use crate::common::noise;

const LEVELS: RangeInclusive<u8> = 4..=9;

fn options(level: u8) -> Options {
    Options::new().level(level).unwrap()
}

/// Compresses, and checks the round trip.
fn pack(content: &[u8], level: u8) -> Vec<u8> {
    let archive = ranz::compress_with(content, &options(level)).unwrap();
    assert!(ranz::decompress(&archive).unwrap() == content, "-{level}, {} bytes", content.len());
    archive
}

fn root(archive: &[u8]) -> Layout {
    ranz::inspect(archive, &Options::new()).unwrap().remove(0).layout
}

/// Lines of markup, with words of which a few are common and many are rare.
fn markup(length: usize, seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let mut word = || (0..random.usize(2..10)).map(|_| random.lowercase()).collect();
    let words: Vec<String> = (0..2048).map(|_| word()).collect();
    let mut text = String::new();
    while text.len() < length {
        let (tag, id) = (&words[random.usize(..6)], random.u16(..));
        text += &format!("  <{tag} id=\"{id}\">");
        for _ in 0..random.usize(1..12) {
            let common = 2048 >> random.u8(..10);
            text += &words[random.usize(..common)];
            text += " ";
        }
        text += &format!("</{tag}>\n");
    }
    text.truncate(length);
    text.into_bytes()
}

/// Floats with a bell-shaped spread, like a model's weights.
fn weights(length: usize, seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let mut weight = || (random.f32() + random.f32() + random.f32() - 1.5) / 37.0;
    (0..length / 4).flat_map(|_| weight().to_le_bytes()).collect()
}

/// A slow wave of 16-bit samples with a little noise: short repeats abound, but deltas win.
fn samples(length: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut value) = (Rng::with_seed(seed), 0i16);
    let mut sample = || {
        value += random.i16(-2..=2) - value / 256;
        value
    };
    (0..length / 2).flat_map(|_| sample().to_le_bytes()).collect()
}

fn two_letters(length: usize, seed: u64) -> Vec<u8> {
    noise(length, seed).iter().map(|byte| b'a' + byte % 2).collect()
}

/// Stretches of every kind, and copies of earlier ones.
fn patchwork(length: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut content) = (Rng::with_seed(seed), vec![0]);
    while content.len() < length {
        let (size, seed) = (random.usize(1..=length / 4 + 1) >> random.u8(..8), random.u64(..));
        match random.u8(..7) {
            0 => content.extend(noise(size, seed)),
            1 => content.extend(markup(size, seed % 2)),
            2 => content.extend(weights(size, seed)),
            3 => content.extend(two_letters(size, seed)),
            4 => content.extend(noise(random.usize(1..40), seed).iter().cycle().take(size + 1)),
            _ => {
                let from = random.usize(..content.len());
                (from..from + size).for_each(|at| content.push(content[at]));
            }
        }
    }
    content.truncate(length);
    content
}

#[test]
fn mixed_content_round_trips_and_is_no_larger_than_at_level_1() {
    let lengths = (0..100).chain([255, 1000, 4097, 32_767, 32_768, 32_769, 65_537, 270_001]);
    for (seed, length) in (0..).zip(lengths) {
        let content = patchwork(length, seed);
        let most = pack(&content, 1).len();
        for level in LEVELS {
            assert!(pack(&content, level).len() <= most, "-{level}, {length} bytes");
        }
    }
}

#[test]
fn higher_levels_are_smaller_and_each_beats_its_peer() {
    for length in [3000, 300_000] {
        let content = markup(length, 1);
        let sizes = [3, 4, 5, 6, 7, 8, 9].map(|level| pack(&content, level).len());
        assert!(length < 10_000 || sizes.is_sorted_by(|a, b| a >= b), "{sizes:?}");
        for (level, peer) in [(4, 1), (6, 3), (9, 9)] {
            let theirs = zstd::bulk::compress(&content, peer).unwrap().len();
            assert!(sizes[level - 3] <= theirs, "{sizes:?} against {theirs} at -{level}");
        }
    }
}

#[test]
fn a_list_of_numbers_is_searched_though_no_six_bytes_recur() {
    for numbers in [1..100_000, 10_000..99_000, 1..300_000] {
        let content: Vec<u8> =
            numbers.flat_map(|number| format!("{number}\n").into_bytes()).collect();
        let theirs = zstd::bulk::compress(&content, 3).unwrap().len();
        for level in [4, 6] {
            let ours = pack(&content, level).len();
            assert!(ours < theirs, "{ours} against {theirs} at -{level}");
        }
    }
}

#[test]
fn a_short_block_is_searched_though_its_survey_finds_nothing() {
    // Eight codes in a row share three of their five letters, so no six recur.
    let (mut random, mut codes) = (Rng::with_seed(1), Vec::new());
    for _ in 0..2750 {
        let stem = [(); 3].map(|()| random.u8(b'0'..=b'z'));
        for _ in 0..8 {
            codes.extend(stem.into_iter().chain([(); 2].map(|()| random.u8(b'0'..=b'z'))));
        }
    }
    let [with, without] = [6, 3].map(|level| pack(&codes, level).len());
    assert!(with < without * 2 / 3, "{with} against {without}");
}

#[test]
fn a_table_whose_strings_repeat_in_part_is_also_searched() {
    let (mut random, prose) = (Rng::with_seed(1), crate::common::text(40_000, 1));
    let letters = Vec::from_iter(prose.iter().filter(|byte| byte.is_ascii_alphabetic()).copied());
    let phrases = Vec::from_iter(letters.chunks_exact(60).map(String::from_utf8_lossy));
    let mut text = String::new();
    while text.len() < 500_000 {
        let mut phrase = || &phrases[random.usize(..phrases.len())];
        let fields = (0..24).map(|field| format!("{field}{}{}", phrase(), phrase()));
        text += &(Vec::from_iter(fields).join(",") + "\n");
    }
    let without_text = ranz::Options::new().models("bytes,repeats".parse().unwrap());
    let searched = ranz::compress_with(text.as_bytes(), &without_text).unwrap().len();
    let default = pack(text.as_bytes(), 6).len();
    assert!(default <= searched, "{default} against {searched}");
}

#[test]
fn cheap_records_do_not_speak_for_dear_ones_of_their_size() {
    let mut random = Rng::with_seed(1);
    let counted = (0..22_000u32).flat_map(|number| {
        [number, number / 3, 7, 0, 0, random.u32(..2)].map(u32::to_le_bytes).concat()
    });
    let mut content = Vec::from_iter(counted);
    // No field predicts these, but their parts recur.
    let parts = noise(12 * 300, 2);
    for _ in 0..70_000 {
        content.extend(&parts[12 * random.usize(..300)..][..12]);
        content.extend(random.u8(..).to_le_bytes().into_iter().chain([0; 11]));
    }
    let size = pack(&content, 6).len();
    assert!(size < 70_000 * 7 / 2, "{size}");
}

#[test]
fn short_content_takes_fixed_codes_and_long_content_streams() {
    assert_eq!(root(&pack(&markup(1000, 2), 6)).method, "few matches");
    let layout = root(&pack(&markup(100_000, 2), 6));
    let roles: Vec<_> = layout.children.iter().map(|child| child.role).collect();
    assert_eq!(layout.method, "matches");
    assert_eq!(roles, ["literal runs", "offsets", "match lengths", "literals"]);
}

#[test]
fn runs_and_short_periods_shrink_to_almost_nothing() {
    for period in [1, 2, 3, 7, 31, 32, 33, 255, 257] {
        let content = noise(period, 3).repeat(100_000 / period);
        for level in LEVELS {
            let size = pack(&content, level).len();
            assert!(size < period + 64, "-{level}, period {period}: {size}");
        }
    }
}

#[test]
fn a_far_repeat_is_found_in_data_that_has_no_other() {
    let bases =
        |length, seed| noise(length, seed).iter().map(|&at| b"ACGT"[at as usize % 4]).collect();
    for make in [noise, weights, bases] {
        let once = make(2_500_000, 4);
        let twice = [&once[..], &once[1000..300_000]].concat();
        for level in 4..=8 {
            let (once, twice) = (pack(&once, level).len(), pack(&twice, level).len());
            assert!(twice < once + 1000, "-{level}: {once} and then {twice}");
        }
    }
}

#[test]
fn matches_give_way_where_other_models_win() {
    for content in [noise(300_000, 5), samples(300_000, 5), two_letters(300_000, 5)] {
        let without = pack(&content, 3).len();
        for level in LEVELS {
            let size = pack(&content, level).len();
            // A second try must hope to save a thousandth.
            assert!(size <= without + without / 1000, "-{level}: {size} against {without}");
        }
    }
}

#[test]
fn text_and_numbers_in_one_block_each_get_their_model() {
    let parts = [markup(1 << 20, 6), samples(1 << 20, 6)];
    for level in [4, 6] {
        let apart: usize = parts.iter().map(|part| pack(part, level).len()).sum();
        let together = pack(&parts.concat(), level).len();
        assert!(together < apart + apart / 32, "-{level}: {together} against {apart}");
    }
}

#[test]
fn the_bytes_depend_on_neither_kernel_nor_earlier_blocks() {
    let (earlier, content) = (markup(280_000, 0), patchwork(270_000, 7));
    for level in LEVELS {
        let expected = pack(&content, level);
        assert!(root(&expected).method.ends_with("matches"));
        for kernel in Kernel::available() {
            let mut compressor = Compressor::new(&options(level).kernel(kernel));
            let mut archive = Vec::new();
            compressor.compress(&earlier, &mut archive).unwrap();
            archive.clear();
            compressor.compress(&content, &mut archive).unwrap();
            assert!(archive == expected, "-{level}, {kernel}");
        }
    }
}

#[test]
fn the_longest_block_reaches_back_to_its_start() {
    let size = *Options::BLOCK_SIZES.end();
    let mut content = vec![0; size];
    content[..5000].copy_from_slice(&noise(5000, 8));
    content.copy_within(..5000, size - 5000);
    for level in [4, 6, 8] {
        let archive = ranz::compress_with(&content, &options(level).block_size(size).unwrap());
        let archive = archive.unwrap();
        assert!(archive.len() < 5200, "-{level}: {}", archive.len());
        assert!(ranz::decompress(&archive).unwrap() == content);
    }
}

#[test]
fn padding_does_not_hide_the_short_repeats_between_it() {
    let (mut random, values, mut content) = (Rng::with_seed(1), noise(6 * 2000, 1), Vec::new());
    while content.len() < 2 << 20 {
        for _ in 0..100 {
            content.extend(&values[6 * random.usize(..2000)..][..6]);
            content.extend(noise(random.usize(1..3), random.u64(..)));
        }
        content.resize(content.len() + random.usize(2000..4000), 0);
    }
    let (size, zstd) = (pack(&content, 3).len(), zstd::bulk::compress(&content, 3).unwrap().len());
    assert!(size <= zstd, "{size} over {zstd}");
}
