//! Reads the reference vectors, for tests and benchmarks.

use serde_json::Value;

pub const OPTIMAL: &str = include_str!("optimal.jsonl");
pub const HEURISTICS: &str = include_str!("heuristics.jsonl");

pub struct Vector {
    pub name: String,
    pub total: u32,
    pub counts: Vec<u64>,
    pub table: Vec<u32>,
}

/// Every line of `file`, with the table that it holds under `key`.
pub fn read(file: &str, key: &str) -> Vec<Vector> {
    let vector = |line| {
        let mut line: Value = serde_json::from_str(line)?;
        serde_json::Result::Ok(Vector {
            name: serde_json::from_value(line["name"].take())?,
            total: serde_json::from_value(line["total"].take())?,
            counts: serde_json::from_value(line["counts"].take())?,
            table: serde_json::from_value(line[key].take())?,
        })
    };
    file.lines().map(|line| vector(line).unwrap()).collect()
}
