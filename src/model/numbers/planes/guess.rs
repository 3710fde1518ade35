//! Tells from a sample whether bytes are numbers, and of what shape.

use std::borrow::Cow;

use super::{CLOSENESS_SHARE, Shape, Transform};
use crate::arch::Kernel;
use crate::entropy::cost::sampled_entropy as bits;
use crate::plan::slices;
use crate::plan::tuning::{GUESSING_ERROR, SAMPLE_SIZES};
use crate::symbols::add_counts;

/// The bits that a more elaborate shape must save on a guess, however cheap that is: a table's.
const LEAST_GAIN: u64 = 64;
/// A plane that takes so many quarters of a bit for each byte is noise.
const NOISE_QUARTERS: u64 = 31;

/// A few kilobytes from across some data.
pub(in crate::model) struct Guess<'a> {
    bytes: Cow<'a, [u8]>,
    /// The cost of each byte of an element, in memory order, for elements of 1, 2, 4 and 8 bytes.
    places: [[u64; 8]; 4],
    kernel: Kernel,
}

impl<'a> Guess<'a> {
    /// Samples `data`, which is at least eight bytes long.
    pub fn new(data: &'a [u8], kernel: Kernel) -> Self {
        let bytes = slices(&data[..data.len() / 8 * 8], *SAMPLE_SIZES.start());
        let mut counts = [[0; 256]; 8];
        for row in bytes.as_chunks::<8>().0 {
            counts.iter_mut().zip(row).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
        }
        let mut places = [[0; 8]; 4];
        for (log, places) in places.iter_mut().enumerate().rev() {
            places
                .iter_mut()
                .zip(&counts[..1 << log])
                .for_each(|(place, counts)| *place = bits(counts, kernel));
            let (kept, folded) = counts[..1 << log].split_at_mut((1 << log) / 2);
            kept.iter_mut().zip(folded).for_each(|(kept, folded)| add_counts(kept, folded));
        }
        Self { bytes, places, kernel }
    }

    /// The bytes that the costs are for.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Elements of this width. They start where the cost jumps most from one byte to the next, as
    /// it does from the top of one number to the bottom of another.
    pub fn shape(&self, width: usize, transform: Transform) -> Shape {
        let places = &self.places[width.ilog2() as usize];
        let drop = |lead: usize| places[(lead + width - 1) % width] as i64 - places[lead] as i64;
        Shape { width, lead: (0..width).min_by_key(|&lead| drop(lead)).unwrap_or(0), transform }
    }

    /// The estimated bits of the sample in this shape.
    pub fn cost(&self, shape: Shape) -> u64 {
        if shape.transform == Transform::None {
            return self.places[shape.width.ilog2() as usize].iter().sum();
        }
        let planes = shape.split_sample(&self.bytes, self.kernel);
        let cost = |plane| bits(&self.kernel.count(plane), self.kernel);
        let outside = 8 * (self.len() - planes.len()) as u64;
        planes.chunks((planes.len() / shape.width).max(1)).map(cost).sum::<u64>() + outside
    }

    /// Whether the sample has what marks measured floats: elements whose lowest byte is noise,
    /// and no use for deltas.
    fn is_like_floats(&self, shape: Shape) -> bool {
        let lowest = self.places[shape.width.ilog2() as usize][shape.lead];
        shape.transform == Transform::Float
            && 4 * lowest >= NOISE_QUARTERS * (self.len() / shape.width) as u64
    }

    /// The cheapest shape and its cost. A wider or more elaborate one must win clearly.
    pub fn best(&self) -> (Shape, u64) {
        let better = |best: (Shape, u64), shape: Shape, margin: u64| {
            let cost = self.cost(shape);
            let is_simpler = shape.transform == best.0.transform && shape.width < best.0.width;
            let margin = if is_simpler { 0 } else { best.1 / margin + LEAST_GAIN };
            if cost + margin <= best.1 { (shape, cost) } else { best }
        };
        let mut best = (Shape::PLAIN, self.cost(Shape::PLAIN));
        for width in [2, 4, 8] {
            best = better(best, self.shape(width, Transform::None), GUESSING_ERROR);
        }
        let width = best.0.width;
        // The float transform gains little more than that error, but has no price.
        if width > 1 {
            let float = self.shape(width, Transform::Float);
            best = std::cmp::min_by_key(best, (float, self.cost(float)), |&(_, cost)| cost);
        }
        // Plain bytes bid for themselves, so a rival to them needs no margin.
        let margin = if width == 1 { u64::MAX } else { GUESSING_ERROR };
        best = better(best, self.shape(width, Transform::Delta), margin);
        // Channels that look alike, as in stereo sound, show their width only in their deltas.
        if !self.is_like_floats(best.0) {
            for other in [1, 2, 4, 8].into_iter().filter(|&other| other != width) {
                best = better(best, self.shape(other, Transform::Delta), GUESSING_ERROR / 2);
            }
        }
        best
    }
}

/// Whether bytes are not text, and are closer an element apart than when unrelated. It is far
/// quicker than a guess.
pub(super) fn seems_numeric(data: &[u8], kernel: Kernel) -> bool {
    /// A lag that no width divides.
    const UNRELATED: usize = 11;
    /// Bytes further apart than this say nothing of each other.
    const FAR: u8 = 32;
    kernel.vectorise(
        #[inline(always)]
        || {
            if data.iter().fold(true, |is_ascii, byte| is_ascii & (b'\t'..=b'~').contains(byte)) {
                return false;
            }
            let mut distances = [1, 2, 4, 8, UNRELATED].map(|lag| lag as u32);
            for distance in &mut distances {
                let pairs = data[UNRELATED..].iter().zip(&data[UNRELATED - *distance as usize..]);
                *distance = 0;
                for (&a, &b) in pairs {
                    *distance += u32::from(a.wrapping_sub(b).min(b.wrapping_sub(a)).min(FAR));
                }
            }
            let [near @ .., unrelated] = distances;
            near.iter().any(|&distance| distance < unrelated - unrelated / CLOSENESS_SHARE)
        },
    )
}
