//! What a decoder is charged for joining columns, besides their own nodes.

use super::join::{Column, Turn};
use super::link::{Link, Linker};
use super::split;
use crate::budget::Cost;
use crate::model::text::lines::Span;

/// What a column takes before it has any turns or values.
pub const COLUMN_BYTES: usize = size_of::<(Column, Linker, [usize; 4])>();
/// A sum has at most 23 bytes, and takes a line of at least two.
const SUM_GROWTH: usize = 12;

/// The time to write so many `values`, each with the literal after it.
pub fn joining_steps(values: usize, is_linked: bool) -> u64 {
    values as u64 * if is_linked { 40 } else { 10 }
}

/// The time that the `links` may take to hash their sources: each the whole text, at worst.
pub fn hashing_steps(links: impl Iterator<Item = Option<Link>>, length: usize) -> u64 {
    links.filter(|&link| link == Some(Link::Follows)).count() as u64 * length as u64 / 8
}

/// The bytes that sums may take, given each column's link and the bytes of its values.
pub fn room_for_sums(columns: impl Iterator<Item = (Option<Link>, usize)>, length: usize) -> usize {
    let added = columns.filter(|&(link, _)| link == Some(Link::Adds)).map(|(_, bytes)| bytes);
    added.sum::<usize>().saturating_mul(SUM_GROWTH).min(length)
}

/// At least all that is charged for the `columns` of a text of this `length`. Each value has its choice.
pub fn of(columns: &[split::Column], length: usize) -> Cost {
    let link = |column: &split::Column| column.linker.as_ref().map(|linker| linker.link);
    let mut cost = Cost {
        steps: hashing_steps(columns.iter().map(link), length),
        bytes: room_for_sums(columns.iter().map(|it| (link(it), it.values.len())), length),
    };
    for column in columns {
        let memory = link(column).map_or(0, Link::memory) * size_of::<Span>();
        let starts = column.choices.len() * size_of::<u32>();
        cost.steps += joining_steps(column.choices.len(), column.linker.is_some());
        cost.bytes += COLUMN_BYTES + column.turns.len() * size_of::<Turn>() + memory + starts;
    }
    cost
}
