//! Splits text into columns: tables, logs, JSON, and records of several lines.
//!
//! Text is taken for values with a template between them. Each column has its *turns*: the literals
//! that may follow one of its values, each with the column that comes next.

mod bid;
mod cost;
mod decode;
mod habits;
mod join;
mod link;
mod marked;
mod names;
mod rehearse;
mod rows;
mod sniff;
mod split;
mod syntax;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
pub(in crate::model) use self::sniff::shape;
use crate::node::Method;

const FIELDS: u8 = 16;
const MOST_COLUMNS: usize = 1024;
/// The column in which the encoder puts text that fits no template.
const STRAYS: usize = 1;
/// A choice is a byte, with a bit for the link.
const MOST_TURNS: usize = 128;
/// The most links, since each may take a table.
const MOST_LINKS: usize = 64;
/// All values, choices and literals take at most so many times the text's bytes.
const MOST_GROWTH: usize = 3;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: FIELDS, name: "fields", pace: 1, decode: decode::decode }];
