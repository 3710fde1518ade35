//! Predicts each number from the two rows above it.
//!
//! A row then needs nothing from itself, so it is undone a vector at a time. What the neighbour to
//! the left can add is for `wave` to find in the errors.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::model::numbers::Number;
use crate::node::Method;

/// What it adds to the time of each byte.
const GRID_TIME: u64 = 2;

const GRID: u8 = 13;
/// Shorter rows would be undone too few numbers at a time.
pub(in crate::model) const SHORTEST_ROW: usize = 8;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: GRID, name: "grid", pace: 4, decode: decode::decode }];

#[derive(Clone, Copy)]
struct Grid {
    row: usize,
    /// For how far the [`Self::neighbours`] lie from the number above.
    weights: [i16; 3],
}

impl Grid {
    /// How far back the numbers above left, above right and two above are.
    fn neighbours(row: usize) -> [usize; 3] {
        [row + 1, row - 1, 2 * row]
    }

    /// Gives `apply` each of `count` numbers' predictions, from the end of those that are `known`.
    #[inline(always)]
    fn predict<N: Number>(
        self,
        known: &[N::Bytes],
        at: usize,
        out: &mut [N::Bytes],
        apply: impl Fn(N, N) -> N,
    ) {
        let (count, weights) = (out.len(), self.weights);
        let behind = |distance: usize| &known[at - distance..][..count];
        let above = behind(if at < self.row { 1 } else { self.row });
        if at < 2 * self.row || weights == [0; 3] {
            for (out, &above) in out.iter_mut().zip(above) {
                *out = apply(N::load(*out), N::load(above)).store();
            }
            return;
        }
        let [left, right, twice] = Self::neighbours(self.row);
        let (left, right, twice) = (behind(left), behind(right), behind(twice));
        for at in 0..count {
            let above = N::load(above[at]);
            let sum = N::load(left[at]).minus(above).weigh(weights[0], N::Sum::default());
            let sum = N::load(right[at]).minus(above).weigh(weights[1], sum);
            let sum = N::load(twice[at]).minus(above).weigh(weights[2], sum);
            out[at] = apply(N::load(out[at]), above.plus(N::round(sum))).store();
        }
    }

    /// Stretches of `count` numbers, in order, each of which depends only on those before it.
    fn stretches(self, count: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let length = move |at: usize| match at / self.row {
            0 => 1,
            1 => self.row,
            _ => self.row - 1,
        };
        let starts = std::iter::successors(Some(1), move |&at| Some(at + length(at)));
        starts.take_while(move |&at| at < count).map(move |at| at..count.min(at + length(at)))
    }
}
