//! Tells from a sample whether bytes are numbers, and of what shape.

use crate::arch::Kernel;
use crate::entropy::cost;
use crate::model::planes::{Shape, Transform};
use crate::symbols::Counts;
use crate::symbols::add_counts;

pub(super) const SIZE: usize = 4096;
const SLICE: usize = 256;

/// Fills `sample` with evenly spaced slices of `data`, each at the same place in any element.
pub(super) fn take_slices(data: &[u8], slice: usize, sample: &mut [u8]) {
    let stride = data.len() / (sample.len() / slice) / 8 * 8;
    for (number, slice) in sample.chunks_exact_mut(slice).enumerate() {
        slice.copy_from_slice(&data[number * stride..][..slice.len()]);
    }
}

/// A few kilobytes from across some data.
pub(super) struct Sample {
    bytes: [u8; SIZE],
    length: usize,
    /// The cost of each byte of an element, in memory order, for elements of 1, 2, 4 and 8 bytes.
    places: [[u64; 8]; 4],
    kernel: Kernel,
}

impl Sample {
    /// Samples `data`, which is at least eight bytes long.
    pub fn new(data: &[u8], kernel: Kernel) -> Self {
        let (mut bytes, length) = ([0; SIZE], data.len().min(SIZE) / 8 * 8);
        if data.len() <= SIZE {
            bytes[..length].copy_from_slice(&data[..length]);
        } else {
            take_slices(data, SLICE, &mut bytes);
        }
        let mut counts = [[0; 256]; 8];
        for row in bytes[..length].as_chunks::<8>().0 {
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
        Self { bytes, length, places, kernel }
    }

    /// Elements of this width. They start where the cost jumps most from one byte to the next, as
    /// it does from the top of one number to the bottom of another.
    fn shape(&self, width: usize, transform: Transform) -> Shape {
        let places = &self.places[width.ilog2() as usize];
        let drop = |lead: usize| places[(lead + width - 1) % width] as i64 - places[lead] as i64;
        Shape { width, lead: (0..width).min_by_key(|&lead| drop(lead)).unwrap_or(0), transform }
    }

    /// Each width with each transform that suits it.
    pub fn all_shapes(&self) -> impl Iterator<Item = Shape> {
        let transforms = [Transform::None, Transform::Float, Transform::Delta];
        let all = [1, 2, 4, 8]
            .into_iter()
            .flat_map(move |width| transforms.map(|transform| (width, transform)));
        all.filter(|&pair| pair != (1, Transform::Float))
            .map(|(width, transform)| self.shape(width, transform))
    }

    /// The estimated bits of the sample in this shape.
    pub fn cost(&self, shape: Shape) -> u64 {
        if shape.transform == Transform::None {
            return self.places[shape.width.ilog2() as usize].iter().sum();
        }
        let (mut planes, count) = ([0; SIZE], shape.elements(self.length));
        shape.split(&self.bytes[..self.length], &mut planes, self.kernel);
        let planes = planes[..count * shape.width].chunks(count.max(1));
        let cost: u64 = planes.map(|plane| bits(&self.kernel.count(plane), self.kernel)).sum();
        cost + 8 * (self.length - count * shape.width) as u64
    }

    /// Whether the sample has what marks measured floats: elements whose lowest byte is noise,
    /// and no use for deltas.
    pub fn is_like_floats(&self, shape: Shape) -> bool {
        let lowest = self.places[shape.width.ilog2() as usize][shape.lead];
        shape.transform == Transform::Float && 4 * lowest >= 31 * (self.length / shape.width) as u64
    }

    /// The cheapest shape and its cost. A more elaborate one must win by more than sampling error.
    pub fn best(&self) -> (Shape, u64) {
        let better = |best: (Shape, u64), shape: Shape, margin: u64| {
            let cost = self.cost(shape);
            if cost + best.1 / margin + 64 < best.1 { (shape, cost) } else { best }
        };
        let mut best = (Shape::PLAIN, self.cost(Shape::PLAIN));
        for width in [2, 4, 8] {
            best = better(best, self.shape(width, Transform::None), 64);
        }
        let width = best.0.width;
        // The float transform gains little more than that error, but has no price.
        if width > 1 {
            let float = self.shape(width, Transform::Float);
            best = std::cmp::min_by_key(best, (float, self.cost(float)), |&(_, cost)| cost);
        }
        best = better(best, self.shape(width, Transform::Delta), 64);
        // Channels that look alike, as in stereo sound, show their width only in their deltas.
        if !self.is_like_floats(best.0) {
            for other in [1, 2, 4, 8].into_iter().filter(|&other| other != width) {
                best = better(best, self.shape(other, Transform::Delta), 32);
            }
        }
        best
    }
}

/// The entropy, plus the three quarters of a bit for each symbol by which a sample understates it.
fn bits(counts: &Counts, kernel: Kernel) -> u64 {
    let present: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    cost::entropy(counts, kernel) + u64::from(3 * present / 4)
}
