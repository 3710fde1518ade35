//! Seeded imitations of records in text.
//!
//! As in `kinds.rs`, the bytes are the same everywhere and for good.

#![allow(dead_code, reason = "each user of this file takes its own part")]

use super::kinds::Random;

pub type Row = [String; 9];
pub const TITLES: [&str; 9] =
    ["id", "time", "town", "region", "price", "start", "end", "payer", "weight"];

fn name(mut number: usize) -> String {
    let mut name = String::new();
    for _ in 0..3 {
        name +=
            ["ba", "ker", "lin", "mo", "ster", "wick", "do", "ra", "ton", "fel", "su"][number % 11];
        number /= 11;
    }
    name
}

/// Orders, in which the region follows the town, the end adds to the start, and the payer most often
/// repeats the town.
pub fn orders(count: usize, seed: u64) -> Vec<Row> {
    let (mut random, mut seconds, mut cents) = (Random(seed), 0, 250_000);
    let row = |id: usize| {
        (seconds, cents) = (seconds + random.below(90), cents + random.bell(300));
        let (town, start) = (random.rank(9), random.below(9_000_000));
        let (day, hour, minute) = (1 + seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60);
        [
            (70_000 + id).to_string(),
            format!("2024-03-{day:02}T{hour:02}:{minute:02}:{:02}Z", seconds % 60),
            name(town),
            name(town * 7 % 61 + 600),
            format!("{}.{:02}", cents / 100, (cents % 100).abs()),
            start.to_string(),
            (start + random.below(64)).to_string(),
            name(if random.below(20) == 0 { random.below(1331) } else { town }),
            (random.bell(4000) as f64 / 1000.0).to_string(),
        ]
    };
    (0..count).map(row).collect()
}

/// Each row as a line, after the titles.
pub fn separated(rows: &[Row], separator: &str) -> String {
    let lines = rows.iter().map(|row| row.join(separator));
    std::iter::once(TITLES.join(separator)).chain(lines).map(|line| line + "\n").collect()
}

/// Each row as an object, with `space` after each comma.
pub fn json(rows: &[Row], space: &str) -> String {
    let member = |(title, value): (&&str, &String)| match value.parse::<f64>() {
        Ok(_) => format!("\"{title}\":{value}"),
        Err(_) => format!("\"{title}\":\"{value}\""),
    };
    let comma = format!(",{space}");
    let object = |row: &Row| {
        format!("{{{}}}", Vec::from_iter(TITLES.iter().zip(row).map(member)).join(&comma))
    };
    format!("[{}]", Vec::from_iter(rows.iter().map(object)).join(&comma))
}

/// Each row as a line of padded fields.
pub fn padded(rows: &[Row]) -> String {
    let line = |[a, b, c, d, e, f, g, h, i]: &Row| {
        format!("{a:>7} {b} {c:14}{d:14}{e:>9}{f:>9}{g:>9} {h:14}{i:>8}\n")
    };
    rows.iter().map(line).collect()
}

/// Each row as one of three kinds of message.
pub fn messages(rows: &[Row]) -> String {
    let line = |[id, time, _, _, price, start, end, _, weight]: &Row| match start.as_bytes()
        [start.len() - 1]
        % 3
    {
        0 => format!("{time} shop[311]: order {id} was accepted at a price of {price}\n"),
        1 => format!("{time} shop[311]: bytes {start} to {end} sent\n"),
        _ => format!(
            "{time} depot[4077]: parcel {id} is out by {weight} kg, and goes back to the scales\n"
        ),
    };
    rows.iter().map(line).collect()
}

/// Records of four lines, as from a sequencing machine.
pub fn reads(count: usize, seed: u64) -> String {
    let (mut random, mut text) = (Random(seed), String::new());
    for number in 0..count {
        let bases: String = (0..50).map(|_| random.pick(&["A", "C", "G", "T"])).collect();
        let scores: String =
            (0..50).map(|_| random.pick(&["F", "F", "F", "A", ":", "@", "+", "#"])).collect();
        text += &format!(
            "@M7:12:{}:{} 1:N\n{bases}\n+\n{scores}\n",
            random.below(30_000),
            1000 + number / 3
        );
    }
    text
}
