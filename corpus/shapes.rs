//! Seeded imitations of data with a shape: records, pictures, sound and programs.
//!
//! As in `kinds.rs`, the bytes are the same everywhere and for good.

#![allow(dead_code, reason = "each user of this file takes its own part")]

use super::kinds::{Random, noise};

/// A survey's points, in records of 23 bytes after a header.
pub fn points(count: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut bytes) =
        (Random(seed), b"a header of odd length\0".repeat(3)[2..].to_vec());
    let (mut east, mut north, mut time) = (6_370_000, 85_000_000, 1_700_000_000_000_000);
    for _ in 0..count {
        (east, north) = (east + 20 + random.bell(30), north + random.bell(400));
        time += 250 * random.below(9) as i64;
        bytes.extend([east as i32, north as i32].map(i32::to_le_bytes).concat());
        bytes.push(random.rank(3) as u8);
        bytes.extend(time.to_be_bytes());
        bytes.extend(((900 + random.bell(60)) as u16).to_le_bytes());
        bytes.extend(((200 + random.bell(25)) as f32 / 10.0).to_le_bytes());
    }
    bytes
}

/// Heights that change little from any neighbour.
pub fn terrain(width: usize, height: usize, seed: u64) -> Vec<i64> {
    let (mut random, mut heights) = (Random(seed), vec![0; width * (height + 1)]);
    for at in width + 1..heights.len() {
        let around = 15 * (heights[at - 1] + heights[at - width]) - 14 * heights[at - width - 1];
        heights[at] = around / 16 + random.bell(32);
    }
    heights.split_off(width)
}

/// Red, green and blue pixels whose channels share their brightness.
pub fn picture(width: usize, height: usize, seed: u64) -> Vec<u8> {
    let (light, tint) = (terrain(width, height, seed), terrain(width, height, seed + 1));
    let pixel = |(light, tint): (&i64, &i64)| {
        [1, 0, -1].map(|side| (128 + light / 12 + side * tint / 64).clamp(0, 255) as u8)
    };
    light.iter().zip(&tint).flat_map(pixel).collect()
}

/// Noise that rings at three pitches, and swells and fades. It stays within 16 bits.
pub fn sound(count: usize, seed: u64) -> Vec<i64> {
    let (mut random, mut strings) = (Random(seed), [(2000, 0, 0), (1500, 0, 0), (300, 0, 0)]);
    let mut sample = |at: usize| {
        let pluck = random.bell(2 << (at / 700 % 6));
        strings.iter_mut().fold(pluck, |input, (pitch, last, before)| {
            (*last, *before) = (input + (*pitch * *last - 980 * *before) / 1024, *last);
            *last
        })
    };
    (0..count).map(|at| sample(at).clamp(-32_768, 32_767)).collect()
}

/// Samples in `size` bytes each.
pub fn samples(values: &[i64], size: usize, is_big_endian: bool) -> Vec<u8> {
    let place = move |byte: usize| if is_big_endian { size - 1 - byte } else { byte };
    values
        .iter()
        .flat_map(|value| (0..size).map(move |byte| (value >> (8 * place(byte))) as u8))
        .collect()
}

/// Readings in tenths, with a few that are missing, a negative zero or in error.
pub fn readings(count: usize, seed: u64) -> Vec<f64> {
    let (mut random, mut tenths) = (Random(seed), 0);
    let mut reading = || {
        tenths += random.bell(40);
        match random.below(400) {
            0 => f64::from_bits(0x7FF8_0000_0000_07A2),
            1 => -0.0,
            2 => tenths as f64 / 7.0,
            3 => tenths as f64 * 0.1,
            _ => tenths as f64 / 10.0,
        }
    };
    (0..count).map(|_| reading()).collect()
}

/// Instructions from a small set, and calls of a few dozen functions, as on x86 or on aarch64.
pub fn program(length: usize, is_arm: bool, seed: u64) -> Vec<u8> {
    let (mut random, mut code) = (Random(seed), Vec::new());
    while code.len() < length {
        let instruction = (random.rank(6) as u32 + 1).wrapping_mul(0x0B1D_2A35) & 0x7F7F_7F7F;
        let target = (random.rank(6) * 7919 % (length / 4) * 4) as i32;
        let distance = target - code.len() as i32;
        match (random.below(6), is_arm) {
            (0, true) => {
                code.extend((0x9400_0000 | (distance / 4) as u32 & 0x03FF_FFFF).to_le_bytes())
            }
            (0, false) => code.extend([0xE8].into_iter().chain((distance - 5).to_le_bytes())),
            (_, true) => code.extend(instruction.to_le_bytes()),
            (_, false) => code.extend(&instruction.to_le_bytes()[..1 + instruction as usize % 4]),
        }
    }
    code.truncate(length);
    code
}

/// Pages of a database: the places of rows, and then rows of several lengths whose keys count up.
pub fn pages(count: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut bytes, mut key) = (Random(seed), Vec::new(), 1000_u16);
    for _ in 0..count {
        let (mut places, mut rows) = (vec![13, 0, 0, 0, 0, 0], Vec::new());
        while places.len() + rows.len() < 980 {
            key += 1;
            places.extend((rows.len() as u16 + 300).to_be_bytes());
            rows.extend(
                [&key.to_be_bytes()[..], b"\x05\x00\x02\x07", &(key / 3).to_be_bytes()].concat(),
            );
            rows.extend(&b"shipped in full, late"[..[7, 7, 7, 15, 21][random.below(5)]]);
            rows.extend((0..random.below(8) / 6).map(|_| 32 + random.below(90) as u8));
        }
        places.resize(1024 - rows.len(), 0);
        bytes.extend([places, rows].concat());
    }
    bytes
}

/// Copies of earlier bytes, the farther the longer, each before a few numbers that rise.
pub fn echoes(count: usize, seed: u64) -> Vec<u8> {
    let mut random = Random(seed);
    let mut content = noise(1 << 14, seed);
    for _ in 0..count {
        let scale = 2 + random.below(5);
        let start = content.len() - (1 << (2 * scale)) - random.below(3 << (2 * scale));
        content.extend_from_within(start..start + 3 * scale + random.below(3));
        for _ in 0..random.below(6) {
            content.push(content[content.len() - 4].wrapping_add(1 + random.below(3) as u8));
        }
        content.push(random.below(256) as u8);
    }
    content
}

/// So many doubles, drawn evenly from a list of so many `values`.
pub fn drawn(count: usize, values: usize, seed: u64) -> Vec<u8> {
    let mut random = Random(seed);
    let list = Vec::from_iter((0..values).map(|_| random.bell(1 << 24) as f64 / 9973.0));
    (0..count).flat_map(|_| list[random.below(values)].to_le_bytes()).collect()
}
