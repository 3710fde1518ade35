//! Finds the different values of a column.

use std::ops::Range;

use crate::model::lines::{self, END};

/// Values that crowd more slots than this were made to, and would take quadratic time.
const MOST_PROBES: usize = 64;

pub struct Index {
    /// Where each value first occurs.
    pub entries: Vec<Range<usize>>,
    /// The entry of each line.
    pub places: Vec<u16>,
}

impl Index {
    /// The index of a column of `count` lines, unless it has more than the `most` values.
    #[inline(always)]
    pub fn of(column: &[u8], count: usize, most: usize) -> Option<Self> {
        let (mut entries, mut places) = (Vec::<(u64, Range<usize>)>::new(), vec![0; count]);
        // A slot holds an entry's place plus one, so that 0 is free.
        let mut slots = vec![0u16; (4 * most).next_power_of_two().max(2)];
        let (shift, mask) = (64 - slots.len().ilog2(), slots.len() - 1);
        let mut start = 0;
        for place in &mut places {
            let span = start..lines::find(column, start, [END]);
            let hash = lines::hash(column, span.clone());
            let (first, length) = ((hash >> shift) as usize, span.end - start);
            let mut slot = first;
            start = span.end + 1;
            *place = loop {
                let found = slots[slot & mask].wrapping_sub(1);
                match entries.get(usize::from(found)) {
                    Some((other, entry))
                        if *other == hash
                            && entry.end - entry.start == length
                            && (length <= 8 || column[entry.clone()] == column[span.clone()]) =>
                    {
                        break found;
                    }
                    Some(_) if slot - first < MOST_PROBES => slot += 1,
                    None if entries.len() < most => {
                        entries.push((hash, span.clone()));
                        slots[slot & mask] = entries.len() as u16;
                    }
                    _ => return None,
                }
            };
        }
        Some(Self { entries: entries.into_iter().map(|(_, span)| span).collect(), places })
    }
}
