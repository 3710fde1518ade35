//! What the default level finds in numbers, told nothing.

use fastrand::Rng;

use crate::found::{assert_close, assert_finds, found, size};
use crate::kinds;
use crate::shapes::{picture, points, readings, samples, sound, terrain};

#[test]
fn records_are_split_into_their_fields() {
    let phrases = ["records of 23 bytes", "multiples of 250", "floats with 1 decimal place"];
    let size = assert_finds(&points(20_000, 1), &phrases);
    // The six fields' entropies sum to about 37 bits.
    assert!(size < 20_000 * 40 / 8, "{size}");
}

#[test]
fn records_of_any_size_are_found_at_any_offset() {
    let mut random = Rng::with_seed(1);
    for size in [3, 5, 7, 12, 34, 100, 255, 256] {
        let mut record: Vec<u8> = (0..size).map(|_| random.u8(..)).collect();
        let mut content = kinds::noise(random.usize(..500), 1);
        for _ in 0..4000.max(60_000 / size) {
            record.iter_mut().for_each(|byte| *byte = byte.wrapping_add(random.u8(..4)));
            content.extend(&record);
        }
        content.extend(b"trailer");
        let archive = assert_finds(&content, &[&format!("records of {size} bytes")]);
        assert!(archive < content.len() / 3, "{size}: {archive} of {}", content.len());
    }
}

#[test]
fn neither_the_order_of_bytes_nor_their_number_costs_anything() {
    let values = sound(60_000, 1);
    let best = assert_finds(&samples(&values, 2, false), &["linear prediction"]);
    assert!(best < size(&samples(&values, 2, false), 3) * 7 / 8);
    for (size, is_big_endian) in
        [(2, true), (3, false), (3, true), (4, false), (4, true), (8, true)]
    {
        assert_close(found(&samples(&values, size, is_big_endian)).0, best);
    }
}

#[test]
fn a_second_channel_that_repeats_the_first_is_free() {
    let values = sound(60_000, 2);
    let both: Vec<_> = values.iter().flat_map(|&value| [value; 2]).collect();
    let stereo = [&b"RIFFx"[..], &samples(&both, 2, true)].concat();
    assert_close(
        assert_finds(&stereo, &["2 big-endian channels"]),
        found(&samples(&values, 2, true)).0,
    );
}

#[test]
fn grids_are_found_with_their_channels() {
    let photograph = [&b"P6 333 200 255\n"[..], &picture(333, 200, 1)].concat();
    assert!(assert_finds(&photograph, &["grid 333 wide, 3 channels"]) < size(&photograph, 3) / 2);
    assert_finds(&samples(&terrain(1201, 90, 1), 2, true), &["grid 1201 wide, big-endian 2-byte"]);
}

#[test]
fn floats_that_are_coarse_cost_about_what_their_integers_do() {
    let heights = terrain(300, 200, 3);
    let best = found(&samples(&heights, 4, false)).0;
    // The rows of decimals are harder to see.
    let assert_near =
        |size: usize, best: usize| assert!(size < best + best / 10, "{size} against {best}");
    let doubles = |value: fn(f64) -> f64| -> Vec<u8> {
        heights.iter().flat_map(|&height| value(height as f64).to_le_bytes()).collect()
    };
    assert_near(assert_finds(&doubles(|x| x / 100.0), &["2 decimal places"]), best);
    assert_near(assert_finds(&doubles(|x| x / 32_768.0), &["floats"]), best);
    assert_near(assert_finds(&doubles(|x| x * 5.0 / 100.0), &["multiples of 5"]), best);
    assert_near(assert_finds(&doubles(|x| (x as f32 / 10.0).into()), &["widened"]), best);
}

#[test]
fn odd_values_come_back_and_do_not_hide_the_rest() {
    let content: Vec<u8> = readings(50_000, 1).into_iter().flat_map(f64::to_le_bytes).collect();
    let size = assert_finds(&content, &["1 decimal place"]);
    assert!(size < 50_000 * 8 / 8, "{size}");
}

#[test]
fn a_change_of_shape_inside_a_block_costs_little() {
    let parts = [picture(300, 200, 1), points(9000, 1), samples(&sound(100_000, 1), 2, true)];
    let apart: usize = parts.iter().map(|part| found(part).0).sum();
    let together = found(&parts.concat()).0;
    assert!(together < apart + apart / 16, "{together} against {apart}");
}

#[test]
fn records_that_repeat_whole_are_left_to_the_search() {
    let (mut random, vertices) = (Rng::with_seed(1), kinds::noise(12 * 5000, 1));
    let corner = |at: usize| &vertices[12 * (at / 7 + random.usize(..40))..][..12];
    let mesh = (0..30_000).map(corner).collect::<Vec<_>>().concat();
    assert!(assert_finds(&mesh, &["matches"]) < mesh.len() / 3);
}

#[test]
fn level_3_finds_coarse_arrays() {
    let times: Vec<i64> = sound(50_000, 1).iter().map(|value| value * 60_000_000_000).collect();
    assert_close(
        size(&samples(&times, 8, false), 3),
        size(&samples(&sound(50_000, 1), 8, false), 3),
    );
}

#[test]
fn what_is_almost_of_a_shape_comes_back() {
    let mut random = Rng::with_seed(2);
    let doubles = readings(3000, 1).into_iter().flat_map(f64::to_be_bytes).collect();
    for shaped in [points(900, 1), picture(80, 70, 1), samples(&sound(9000, 1), 3, false), doubles]
    {
        for round in 0..12 {
            let mut content =
                shaped[random.usize(..50)..shaped.len() - random.usize(..50)].to_vec();
            for _ in 0..random.usize(..1 << (round % 9)) {
                let at = random.usize(..content.len());
                match random.u8(..40) {
                    0 => content.insert(at, 0xFF),
                    _ => content[at] = [0, 0x7F, 0x80, 0xFF][random.usize(..4)],
                }
            }
            found(&content);
        }
    }
}
