//! Measures how alike bytes are to those a distance before them.

use crate::arch::Kernel;

/// The bytes that are compared at each place.
pub const WINDOW: usize = 32;
/// Bytes further apart than this say nothing of each other. Equal ones count half as much again.
pub const FAR: u8 = 16;
/// The likeness of a byte to an equal one.
pub const MOST_LIKENESS: u32 = FAR as u32 * 3 / 2;

#[inline(always)]
pub fn likeness(a: u8, b: u8) -> u8 {
    FAR.saturating_sub(a.wrapping_sub(b).min(b.wrapping_sub(a))) + if a == b { FAR / 2 } else { 0 }
}

/// Windows from across some data, to compare with those a distance earlier.
pub struct Windows<'a> {
    pub data: &'a [u8],
    pub places: Vec<usize>,
}

impl<'a> Windows<'a> {
    /// `count` windows, with at least `reach` bytes before each.
    pub fn new(data: &'a [u8], reach: usize, count: usize) -> Self {
        let room = (data.len() - reach - WINDOW) as u64;
        // Each lies at another point of its share, so that together they meet every field.
        let place = |at: u64| (at * 1024 + (at * 633 + 512) % 1024) * room / (1024 * count as u64);
        Self { data, places: (0..count as u64).map(|at| reach + place(at) as usize).collect() }
    }

    pub fn bytes(&self) -> usize {
        self.places.len() * WINDOW
    }

    /// How alike the bytes are at each of the `distances`.
    pub fn likeness(&self, distances: impl Iterator<Item = usize>, kernel: Kernel) -> Vec<u32> {
        let window = |at: usize| self.data[at..].first_chunk::<WINDOW>().expect("it has room");
        let mut scores = Vec::with_capacity(distances.size_hint().0);
        kernel.vectorise(
            #[inline(always)]
            || {
                for distance in distances {
                    let mut score = 0;
                    // The sums of eight windows fit a byte.
                    for places in self.places.chunks(8) {
                        let mut sums = [0u8; WINDOW];
                        for &at in places {
                            for ((sum, a), b) in
                                sums.iter_mut().zip(window(at)).zip(window(at - distance))
                            {
                                *sum = sum.wrapping_add(likeness(*a, *b));
                            }
                        }
                        score += sums.iter().map(|&sum| u32::from(sum)).sum::<u32>();
                    }
                    scores.push(score);
                }
            },
        );
        scores
    }

    /// Lines with no other control bytes.
    pub fn is_text(&self) -> bool {
        let (mut has_lines, mut has_controls) = (false, false);
        for &byte in self.places.iter().flat_map(|&at| &self.data[at..at + WINDOW]) {
            has_lines |= byte == b'\n';
            has_controls |= (byte < b' ') & (byte != b'\n') & (byte != b'\r') & (byte != b'\t');
        }
        has_lines && !has_controls
    }
}
