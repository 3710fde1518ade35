//! Keeps records in step where two regions of them are joined.

/// Comparing every shift takes the square of a record's size.
const LONGEST_RECORD: usize = 256;
/// The records on each side that are compared.
const RECORDS: usize = 128;

/// How many bytes to drop from the start of `next`, so that its records of this `size` carry on from
/// those that end `last`.
pub fn lead(last: &[u8], next: &[u8], size: usize) -> usize {
    let length = (last.len().min(next.len()) / size).min(RECORDS) * size;
    if size > LONGEST_RECORD || length < 4 * size {
        return 0;
    }
    let (last, next) = (habits(&last[last.len() - length..], size), habits(&next[..length], size));
    let misfit = |&shift: &usize| {
        let pairs = last.iter().zip(next[shift..].iter().chain(&next));
        pairs.map(|(a, b)| a.0.abs_diff(b.0) + a.1.abs_diff(b.1)).sum::<u32>()
    };
    (0..size).min_by_key(misfit).unwrap_or(0)
}

/// For each byte of a record: how large it is, and how much it changes from one record to the next.
fn habits(records: &[u8], size: usize) -> Vec<(u32, u32)> {
    let (mut habits, magnitude) =
        (vec![(0, 0); size], |byte: u8| u32::from((byte as i8).unsigned_abs()));
    for (before, record) in records.chunks(size).zip(records[size..].chunks(size)) {
        for ((habit, &byte), &before) in habits.iter_mut().zip(record).zip(before) {
            *habit = (habit.0 + magnitude(byte), habit.1 + magnitude(byte.wrapping_sub(before)));
        }
    }
    habits
}
