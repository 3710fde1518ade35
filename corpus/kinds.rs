//! Seeded imitations of the kinds of data that people compress.
//!
//! They use integers and their own generator, so the bytes are the same everywhere and for good.

#![allow(dead_code, reason = "each user of this file takes its own part")]

use std::io::Write;

/// Makes this many bytes from a seed.
pub type Maker = fn(usize, u64) -> Vec<u8>;

/// Each file in `corpus/files`, with its maker and length. All have the seed 1.
pub const FILES: [(&str, Maker, usize); 7] = [
    ("prose.txt", prose, 96 << 10),
    ("log.jsonl", log, 64 << 10),
    ("weights.bf16", weights::<2>, 64 << 10),
    ("weights.f32", weights::<4>, 64 << 10),
    ("sensor.i16", sensor, 64 << 10),
    ("qualities.txt", qualities, 64 << 10),
    ("scan.bits", scan, 32 << 10),
];

/// A linear congruential generator, of which only the high bits are used.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * bound as u64) >> 32) as usize
    }

    /// Low numbers far more often than high ones, as with the ranks of words.
    pub fn rank(&mut self, bits: usize) -> usize {
        let bound = 2 << self.below(bits);
        self.below(bound)
    }

    /// Close to a normal distribution with this standard deviation.
    pub fn bell(&mut self, deviation: usize) -> i64 {
        (0..12).map(|_| self.below(deviation + 1) as i64).sum::<i64>() - 6 * deviation as i64
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len()).min(self.below(choices.len()))]
    }
}

fn fill(length: usize, seed: u64, mut more: impl FnMut(&mut Random, &mut Vec<u8>)) -> Vec<u8> {
    let (mut random, mut bytes) = (Random(seed), Vec::new());
    while bytes.len() < length {
        more(&mut random, &mut bytes);
    }
    bytes.truncate(length);
    bytes
}

/// Bytes with no pattern.
pub fn noise(length: usize, seed: u64) -> Vec<u8> {
    fill(length, seed, |random, bytes| bytes.push(random.below(256) as u8))
}

fn word(rank: usize) -> String {
    let mut random = Random(rank as u64 * 7919);
    let mut word = String::new();
    for _ in 0..1 + (rank + 1).ilog2() / 4 {
        word += random.pick(&[
            "t", "", "s", "th", "w", "h", "m", "r", "b", "l", "d", "c", "f", "pr", "g", "qu",
        ]);
        word += random.pick(&["e", "a", "o", "i", "ou", "u", "ea"]);
        word += random.pick(&["", "", "n", "r", "s", "t", "nd", "ng", "ll"]);
    }
    word
}

/// Sentences of invented words.
pub fn prose(length: usize, seed: u64) -> Vec<u8> {
    fill(length, seed, |random, bytes| {
        let words: Vec<_> = (0..4 + random.below(14)).map(|_| word(random.rank(12))).collect();
        let mut sentence = words.join(" ").into_bytes();
        sentence[0].make_ascii_uppercase();
        bytes.extend(sentence);
        bytes.extend(random.pick(&[". ", ". ", ".\n", "? ", "!\n"]).bytes());
    })
}

/// A server's log, one JSON object to a line.
pub fn log(length: usize, seed: u64) -> Vec<u8> {
    let mut time = 1_700_000_000_000_u64;
    fill(length, seed, |random, bytes| {
        time += random.rank(11) as u64;
        let (method, status) = (
            random.pick(&["GET", "GET", "POST", "PUT"]),
            random.pick(&["200", "200", "304", "404"]),
        );
        let (folder, item, size) = (word(random.rank(4)), word(random.rank(9)), random.rank(18));
        writeln!(bytes, r#"{{"time":{time},"method":"{method}","path":"/{folder}/{item}","status":{status},"bytes":{size}}}"#)
            .expect("a vector takes any write");
    })
}

/// Normally distributed floats: F32, or BF16 if `WIDTH` is 2.
pub fn weights<const WIDTH: usize>(length: usize, seed: u64) -> Vec<u8> {
    fill(length, seed, |random, bytes| {
        let weight = random.bell(1 << 30) as f32 / (1_u64 << 35) as f32;
        bytes.extend(&weight.to_le_bytes()[4 - WIDTH..]);
    })
}

/// 16-bit readings that wander.
pub fn sensor(length: usize, seed: u64) -> Vec<u8> {
    let (mut level, mut slope) = (0, 0);
    fill(length, seed, |random, bytes| {
        slope = slope * 15 / 16 + random.bell(6) - level / 2048;
        level += slope;
        bytes.extend(((level + random.bell(2)) as i16).to_le_bytes());
    })
}

/// Lines of binned sequencing qualities, in which each leans on the two before.
pub fn qualities(length: usize, seed: u64) -> Vec<u8> {
    fill(length, seed, |random, bytes| {
        let mut last = [0; 2];
        for _ in 0..150 {
            let next = if random.below(8) == 0 { random.rank(2) } else { last[random.below(2)] };
            last = [last[1], next];
            bytes.push(b"F:,#"[next]);
        }
        bytes.push(b'\n');
    })
}

/// A black and white scan: long runs with ragged edges.
pub fn scan(length: usize, seed: u64) -> Vec<u8> {
    fill(length, seed, |random, bytes| {
        bytes.resize(bytes.len() + 20 + random.below(40), 0);
        bytes.push(0xFF >> random.below(8));
        bytes.resize(bytes.len() + 8 + random.below(3), 0xFF);
        bytes.push(0xFF << random.below(8));
    })
}
