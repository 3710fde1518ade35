//! The values of a column that is being decoded.

use super::{END, Span};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};

/// Its lines lie in a store: in their order, or once each with a place for every value.
#[derive(Default)]
pub struct Values {
    /// Where each line starts, and where the last one ends.
    starts: Box<[u32]>,
    places: Option<Box<[u16]>>,
    taken: u32,
    count: u32,
    /// The bytes that the values not yet taken should come to, ends included.
    bytes_left: i64,
}

impl Values {
    /// The lines of a `column` that lies at `first` in the store.
    pub fn in_order(column: &[u8], first: usize, kernel: Kernel) -> Self {
        let starts = starts(column, first as u32, kernel);
        Self {
            count: starts.len() as u32 - 1,
            bytes_left: column.len() as i64,
            starts: starts.into(),
            ..Self::default()
        }
    }

    /// Whether the last line has its end.
    pub fn is_whole(&self) -> bool {
        i64::from(self.starts[self.count as usize] - self.starts[0]) == self.bytes_left
    }

    /// A column of `length` bytes, of the lines at these `places`.
    pub fn at(self, places: Vec<u16>, length: usize) -> Self {
        Self {
            count: places.len() as u32,
            bytes_left: length as i64,
            places: Some(places.into()),
            ..self
        }
    }

    #[inline(always)]
    pub fn left(&self) -> usize {
        (self.count - self.taken) as usize
    }

    /// Whether the values that were taken make just the column.
    pub fn is_spent(&self) -> bool {
        self.left() == 0 && self.bytes_left == 0
    }

    /// Where the next value lies, without its end.
    #[inline(always)]
    pub fn next(&mut self) -> Option<Span> {
        let mut value = Span::default();
        self.take(1, |next| value = next).map(|()| value)
    }

    /// Gives `put` so many of the next values.
    #[inline(always)]
    pub fn take(&mut self, count: usize, mut put: impl FnMut(Span)) -> Option<()> {
        let (taken, starts, mut bytes) = (self.taken as usize, &*self.starts, count as i64);
        let mut put = |place: usize| {
            let (end, start) = (*starts.get(place + 1)?, starts[place]);
            bytes += i64::from(end - start - 1);
            put(Span { start, length: end - start - 1 });
            Some(())
        };
        match &self.places {
            Some(places) => {
                places.get(taken..taken + count)?.iter().try_for_each(|&place| put(place.into()))?
            }
            None => (taken..taken + count).try_for_each(put)?,
        }
        (self.taken, self.bytes_left) = ((taken + count) as u32, self.bytes_left - bytes);
        Some(())
    }
}

/// The place after each end of a line, and before them `first`, the place of the `column` itself.
pub fn starts(column: &[u8], first: u32, kernel: Kernel) -> Vec<u32> {
    kernel.vectorise(
        #[inline(always)]
        || list_starts(column, first),
    )
}

#[inline(always)]
fn list_starts(column: &[u8], first: u32) -> Vec<u32> {
    /// So many are written whether or not there are as many, which spares a branch for each.
    const STEP: usize = 8;
    let (mut starts, mut count) = (vec![first; 1 + super::count(column) + STEP], 1);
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
    starts.truncate(count);
    starts
}
