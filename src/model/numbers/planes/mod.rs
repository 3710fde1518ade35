//! Splits numbers into planes: one stream for each byte of an element.
//!
//! The high bytes of numeric data are predictable and the low ones are close to noise, so each
//! wants a table of its own. The loops are plain Rust that each kernel's build vectorises.

mod bid;
mod decode;
mod element;
mod guess;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use self::element::Element;
pub(in crate::model) use self::guess::Guess;
use crate::arch::Kernel;
use crate::node::Method;
use crate::plan::tuning::{SAMPLE_SIZES, SLICES};

/// Up to this length, a guess at the shape takes as long as coding. It is made only if bytes an
/// element apart are closer than unrelated ones, by [`CLOSENESS_SHARE`].
const LONGEST_UNGUESSED: usize = 2 << 10;
const CLOSENESS_SHARE: u32 = 12;

const PLANES: u8 = 6;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: PLANES, name: "planes", pace: 1, decode: decode::decode }];

/// Elements handled at a time, so that the planes of a tile stay in the first cache.
const TILE: usize = 512;

/// What is done to each element before it is split.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::model) enum Transform {
    None,
    /// Each 16 bits turn left by one, which brings the exponent of F32 and BF16 into one byte.
    Float,
    /// The difference from the element before, with 128 added to each byte so that small
    /// differences of either sign leave the high bytes alike.
    Delta,
}

/// How bytes form little-endian elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::model) struct Shape {
    /// 1, 2, 4 or 8 bytes.
    pub width: usize,
    /// The bytes before the first element, fewer than the width.
    pub lead: usize,
    pub transform: Transform,
}

impl Shape {
    /// Bytes as they are, which need no node.
    pub const PLAIN: Self = Self { width: 1, lead: 0, transform: Transform::None };

    /// The whole elements in `length` bytes.
    pub fn elements(self, length: usize) -> usize {
        length.saturating_sub(self.lead) / self.width
    }

    /// Appends the node's header, with the bytes of `data` that lie outside whole elements.
    pub fn write_header(self, data: &[u8], out: &mut Vec<u8>) {
        let fields = self.width.ilog2() as usize | (self.transform as usize) << 2 | self.lead << 4;
        out.extend([PLANES, fields as u8]);
        out.extend(&data[..self.lead]);
        out.extend(&data[self.lead + self.elements(data.len()) * self.width..]);
    }

    /// Writes the planes of `data` one after another, the most significant first.
    pub fn split(self, data: &[u8], planes: &mut [u8], kernel: Kernel) {
        let elements = &data[self.lead..][..self.elements(data.len()) * self.width];
        match self.width {
            1 => split::<u8>(elements, self.transform, planes, kernel),
            2 => split::<u16>(elements, self.transform, planes, kernel),
            4 => split::<u32>(elements, self.transform, planes, kernel),
            _ => split::<u64>(elements, self.transform, planes, kernel),
        }
    }

    /// The planes of a sample. The elements either side of a seam between its slices are false,
    /// and would hide how regular the rest are, so a neighbour stands in for them.
    fn split_sample(self, sample: &[u8], kernel: Kernel) -> Vec<u8> {
        let (count, slice) = (self.elements(sample.len()), sample.len() / self.width / SLICES);
        let mut planes = vec![0; count * self.width];
        self.split(sample, &mut planes, kernel);
        if sample.len() >= *SAMPLE_SIZES.start() {
            for plane in planes.chunks_mut(count) {
                for seam in (0..SLICES).map(|number| number * slice) {
                    let neighbour = plane[seam + 1];
                    plane[seam.saturating_sub(1)..=seam].fill(neighbour);
                }
            }
        }
        planes
    }
}

#[inline(always)]
fn read<E: Element>(bytes: &[u8]) -> impl Iterator<Item = E> {
    bytes.chunks_exact(size_of::<E>()).map(E::read)
}

fn split<E: Element>(elements: &[u8], transform: Transform, planes: &mut [u8], kernel: Kernel) {
    let width = size_of::<E>();
    let count = elements.len() / width;
    kernel.vectorise(
        #[inline(always)]
        || {
            let (mut tile, mut before) = ([E::default(); TILE], E::default());
            for (start, bytes) in (0..).step_by(TILE).zip(elements.chunks(TILE * width)) {
                let tile = &mut tile[..bytes.len() / width];
                match transform {
                    Transform::None => {
                        for (out, element) in tile.iter_mut().zip(read(bytes)) {
                            *out = element;
                        }
                    }
                    Transform::Float => {
                        for (out, element) in tile.iter_mut().zip(read::<E>(bytes)) {
                            *out = element.turn_words_left();
                        }
                    }
                    Transform::Delta => {
                        tile[0] = E::read(&bytes[..width]).delta_from(before);
                        let pairs = read::<E>(&bytes[width..]).zip(read(bytes));
                        for (out, (element, before)) in tile[1..].iter_mut().zip(pairs) {
                            *out = element.delta_from(before);
                        }
                        before = E::read(&bytes[bytes.len() - width..]);
                    }
                }
                for plane in 0..width {
                    for (out, element) in planes[plane * count + start..].iter_mut().zip(&*tile) {
                        *out = element.byte(width - 1 - plane);
                    }
                }
            }
        },
    );
}
