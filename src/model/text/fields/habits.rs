//! Learns from a stretch of marked text what its keys and its unnamed values are.

use std::collections::HashMap;

use super::marked::Marked;
use super::rows::{FEWEST_FOR_LIST, Row, mode, start_of_list};
use super::syntax::Place;
use crate::plan::middle;

/// Enough to meet a few long rows.
const STRETCH: usize = 8 << 10;
/// Fewer numbers among the keys do not show whether they recur.
const FEWEST_COUNTED: usize = 8;
/// In regular text, so many eighths of the values are followed as the last at their place was.
const REGULAR_EIGHTHS: usize = 7;
/// Values that average more bytes are prose.
const LONGEST_CELL: usize = 24;

pub struct Habits {
    pub marked: Marked,
    pub is_regular: bool,
}

impl Habits {
    pub fn of(text: &[u8]) -> Self {
        let stretch = middle(text, STRETCH);
        // Every number is taken for a value, and every value for a cell.
        let marked = Marked { has_rows: true, has_counted_keys: true };
        let (mut rows, mut row, mut keys) = (Vec::new(), Row::new(), Vec::new());
        let (mut at, mut place, mut values) = (0, Place::default(), 0);
        let (mut sequels, mut foreseen, mut bytes) = (HashMap::new(), 0, 0);
        while at < stretch.len() {
            let token = marked.token(stretch, at, place.is_quoted);
            let (value, literal) = stretch[at..token.end].split_at(token.value_end - at);
            keys.extend((value.starts_with(b"\"") && literal.starts_with(b":")).then_some(value));
            let next =
                Marked { has_counted_keys: false, ..marked }.next(place, literal, token.is_odd);
            foreseen += usize::from(
                sequels
                    .insert((place.name, place.index.min(1)), next.name)
                    .is_none_or(|name| name == next.name),
            );
            (at, place, values) = (token.end, next, values + 1);
            row.push(value);
            bytes += value.len();
            if place.index == 0 {
                rows.extend((row.len() > 1).then(|| row.clone()));
                row.clear();
            }
        }
        let all_keys = keys.len();
        keys.sort_unstable();
        keys.dedup();
        let has_counted_keys = 2 * keys.len() > all_keys && keys.len() >= FEWEST_COUNTED;
        let (length, alike) = mode(rows.iter().map(Vec::len)).unwrap_or_default();
        let has_rows = !has_counted_keys
            && alike > 1
            && 2 * length * alike > values
            && (length <= FEWEST_FOR_LIST || start_of_list(&rows).is_none());
        let is_regular = 8 * foreseen >= REGULAR_EIGHTHS * values
            && values >= 4 * sequels.len()
            && bytes <= LONGEST_CELL * values;
        Self { marked: Marked { has_rows, has_counted_keys }, is_regular }
    }
}
