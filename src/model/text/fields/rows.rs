//! Tells the cells of a wide row, which each keep a history of their own, from the items of a list.

use super::link::unquoted;
use crate::model::text::lines::Numeral;

/// Beyond so many fields a line may be a list, whose items share a column.
pub const FEWEST_FOR_LIST: usize = 32;
/// The rows and the cells of each that are compared with their neighbours.
const COMPARED: usize = 4 * FEWEST_FOR_LIST;

pub type Row<'a> = Vec<&'a [u8]>;

/// The commonest of some `items`, and how many are like it.
pub fn mode<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.chunk_by(T::eq).map(|alike| (alike[0], alike.len())).max_by_key(|&(_, count)| count)
}

/// The field from which on all look alike, if they do.
pub fn start_of_list(rows: &[Row]) -> Option<usize> {
    // The kinds of byte in a field, but for those that come and go with its value.
    let kinds = |index: usize| {
        let bytes = rows.iter().filter_map(|row| row.get(index)).flat_map(|value| value.iter());
        let kind = |&byte: &u8| match byte {
            b'0'..=b'9' | b'-' | b'.' => 0,
            b'|' | b'/' => 1,
            _ if byte.is_ascii_punctuation() => 1u64 << (2 + byte % 61),
            _ => 2,
        };
        bytes.fold(0, |kinds, byte| kinds | kind(byte))
    };
    let size = |index: usize| {
        rows.iter().filter_map(|row| row.get(index)).map(|value| value.len() + 1).sum::<usize>()
    };
    let last =
        mode(rows.iter().map(|row| row.len().min(2 * FEWEST_FOR_LIST + 4)))?.0.checked_sub(2)?;
    let is_alike = |index: usize| {
        kinds(index) == kinds(last) && (size(last) / 2..=size(last) * 2).contains(&size(index))
    };
    let start = (0..last).rev().take_while(|&index| is_alike(index)).last()?;
    let is_long =
        last - start >= FEWEST_FOR_LIST / 2 && (kinds(last) != 0 || last > 2 * FEWEST_FOR_LIST);
    (is_long && !follow_those_above(rows, start)).then_some(start)
}

/// Whether numbers from the `first` field on lie a bit nearer to the one above than to the one before.
fn follow_those_above(rows: &[Row], first: usize) -> bool {
    let number = |value: &&[u8]| Numeral::parse(unquoted(value).1).map(|number| number.rough());
    let rows = Vec::from_iter(
        rows.iter().map(|row| Vec::from_iter(row.iter().skip(first).take(COMPARED).map(number))),
    );
    let (mut nearer, mut count) = (0, 0);
    for pair in rows.windows(2) {
        for (own, &above) in pair[1].windows(2).zip(pair[0].iter().skip(1)) {
            if let (Some(before), Some(own), Some(above)) = (own[0], own[1], above) {
                let (across, down) = ((own - before).abs(), (own - above).abs());
                nearer += i32::from(2.0 * down < across) - i32::from(2.0 * across < down);
                count += 1;
            }
        }
    }
    3 * nearer > count
}
