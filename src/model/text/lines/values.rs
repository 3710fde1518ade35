//! The values of a column that is being decoded.

use std::ops::Range;

use super::{END, Span};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};
use crate::error::Result;
use crate::node::Reader;

/// So many starts are written whether or not there are as many, which spares a branch for each.
const STEP: usize = 8;
/// The bytes of a column whose lines are found at a time. The starts of all could take four times the column.
const BATCH: usize = 8 << 10;

/// Its lines lie in a store: in their order, or once each with a place for every value.
#[derive(Default)]
pub struct Values {
    /// Where each line that has been found starts, and where the last one ends.
    starts: Vec<u32>,
    order: Order,
    /// How many of those lines, or of the places, have been taken.
    taken: u32,
    left: u32,
    /// The bytes that the values not yet taken should come to, ends included.
    bytes_left: i64,
}

/// Which line each value is.
pub enum Order {
    /// The next. So many have been found, and the rest lie in this part of the store.
    Lines(u32, Range<u32>, Kernel),
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

impl Default for Order {
    fn default() -> Self {
        Self::Narrow(Vec::new())
    }
}

impl Values {
    /// The lines of a `column` that lies at `first` in the store.
    pub fn in_order(column: &[u8], first: usize, reader: &mut Reader) -> Result<Self> {
        let (count, first) = (super::count(column), first as u32);
        let mut starts = reader.budget.zeroed(room_for_starts(count.min(BATCH)))?;
        starts[0] = first;
        let order = Order::Lines(0, first..first + column.len() as u32, reader.kernel);
        Ok(Self { starts, order, taken: 0, left: count as u32, bytes_left: column.len() as i64 })
    }

    /// The starts of the `count` lines of a `list` that lies at `first` in the store, for [`Self::listed`].
    pub fn list(list: &[u8], count: usize, first: usize, reader: &mut Reader) -> Result<Vec<u32>> {
        let room = reader.budget.zeroed(room_for_starts(count))?;
        Ok(list_starts(list, first as u32, room, reader.kernel))
    }

    /// A column of `length` bytes, of `count` lines from a list.
    pub fn listed(starts: Vec<u32>, order: Order, count: usize, length: usize) -> Self {
        Self { starts, order, taken: 0, left: count as u32, bytes_left: length as i64 }
    }

    #[inline(always)]
    pub fn left(&self) -> usize {
        self.left as usize
    }

    /// Whether the values that were taken make just the column.
    pub fn is_spent(&self) -> bool {
        self.left == 0 && self.bytes_left == 0
    }

    /// Where the next value lies in the `store`, without its end.
    #[inline(always)]
    pub fn next(&mut self, store: &[u8]) -> Option<Span> {
        let mut value = Span::default();
        self.take(1, store, |next| value = next).map(|()| value)
    }

    /// Gives `put` so many of the next values.
    #[inline(always)]
    pub fn take(&mut self, count: usize, store: &[u8], mut put: impl FnMut(Span)) -> Option<()> {
        self.left = self.left.checked_sub(count as u32)?;
        let (mut wanted, mut bytes) = (count, count as i64);
        loop {
            let (taken, starts) = (self.taken as usize, &self.starts[..]);
            let mut put = |place: usize| {
                let (end, start) = (*starts.get(place + 1)?, starts[place]);
                bytes += i64::from(end - start - 1);
                put(Span { start, length: end - start - 1 });
                Some(())
            };
            let mut places = taken..taken + wanted;
            match &self.order {
                Order::Narrow(narrow) => {
                    narrow.get(places.clone())?.iter().try_for_each(|&place| put(place.into()))?
                }
                Order::Wide(wide) => {
                    wide.get(places.clone())?.iter().try_for_each(|&place| put(place.into()))?
                }
                &Order::Lines(found, ..) => {
                    places.end = places.end.min(found as usize);
                    places.clone().try_for_each(put)?
                }
            }
            (self.taken, wanted) = (places.end as u32, wanted - (places.end - taken));
            if wanted == 0 {
                self.bytes_left -= bytes;
                return Some(());
            }
            self.find_more(store);
        }
    }

    /// Replaces the lines that were found with the next, which may be none if one is long.
    #[inline(never)]
    fn find_more(&mut self, store: &[u8]) {
        let Order::Lines(found, rest, kernel) = &mut self.order else { return };
        let (start, first) = (self.starts[*found as usize], rest.start);
        rest.start = rest.end.min(first + BATCH as u32);
        let count = kernel.vectorise(
            #[inline(always)]
            || fill_starts(&store[first as usize..rest.start as usize], first, &mut self.starts),
        );
        (self.starts[0], *found, self.taken) = (start, count as u32 - 1, 0);
    }
}

/// The place after each end of a line, and before them `first`, the place of the `column` itself.
pub fn starts(column: &[u8], first: u32, kernel: Kernel) -> Vec<u32> {
    list_starts(column, first, vec![0; room_for_starts(super::count(column))], kernel)
}

fn room_for_starts(lines: usize) -> usize {
    1 + lines + STEP
}

fn list_starts(column: &[u8], first: u32, mut room: Vec<u32>, kernel: Kernel) -> Vec<u32> {
    let count = kernel.vectorise(
        #[inline(always)]
        || fill_starts(column, first, &mut room),
    );
    room.truncate(count);
    room
}

#[inline(always)]
fn fill_starts(column: &[u8], first: u32, starts: &mut [u32]) -> usize {
    starts[0] = first;
    let mut count = 1;
    let ((chunks, rest), mut last) = (column.as_chunks::<{ 2 * GLANCE }>(), [0; 2 * GLANCE]);
    last[..rest.len()].copy_from_slice(rest);
    for (chunk, after) in chunks.iter().chain([&last]).zip((first + 1..).step_by(2 * GLANCE)) {
        let halves = chunk.as_chunks().0.iter();
        let mut ends =
            halves.rfold(0, |ends, half| ends << GLANCE | u64::from(equal(half, &[END; GLANCE])));
        let mut at = count;
        count += ends.count_ones() as usize;
        while at < count {
            for start in &mut starts[at..at + STEP] {
                (*start, ends) = (after + ends.trailing_zeros(), ends & ends.wrapping_sub(1));
            }
            at += STEP;
        }
    }
    count
}
