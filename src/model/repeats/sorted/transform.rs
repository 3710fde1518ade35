//! The Burrows-Wheeler transform, and its inverse.
//!
//! A suffix's *place* is how many other suffixes come before it in sorted order. The sorted bytes are
//! the last byte, and then the byte before each suffix in that order, apart from the whole's.

use super::{MOST_CHAINS, suffixes};
use crate::arch::baseline::prefetch;
use crate::arch::{Kernel, LINE};
use crate::entropy::bits::ensure;
use crate::error::Result;

const _: () = assert!(crate::node::MAX_BLOCK_SIZE <= 1 << 24, "a place shares 32 bits with a byte");

/// The sorted bytes of some `data`, and the place of the suffix that starts each `chain` bytes.
pub(super) fn sort(data: &[u8], chain: usize) -> (Vec<u8>, Vec<u32>) {
    let (mut sorted, mut starts) =
        (Vec::with_capacity(data.len()), vec![0; data.len().div_ceil(chain)]);
    sorted.extend(data.last());
    for (place, start) in (0..).zip(suffixes::sort(data)) {
        if start as usize & (chain - 1) == 0 {
            starts[start as usize / chain] = place;
        }
        sorted.extend(data.get((start as usize).wrapping_sub(1)));
    }
    (sorted, starts)
}

/// Undoes [`sort`] in place. Whatever the input, it takes one of the `steps` for each byte.
pub(super) fn unsort(
    bytes: &mut [u8],
    chain: usize,
    starts: &[u32],
    steps: &mut [u32],
    kernel: Kernel,
) -> Result<()> {
    let is_inside = starts.iter().all(|&start| (start as usize) < bytes.len());
    ensure(is_inside, "a chain starts outside its sorted bytes")?;
    list_steps(bytes, starts[0] as usize, steps, kernel);
    let mut places = starts.to_vec();
    // Each step waits for memory, so all chains take one in turn. They lie a power of two apart, where
    // they would push each other out of the cache, so each fills a line before that is copied.
    let mut lines = [[0; LINE]; MOST_CHAINS];
    let last_length = bytes.len() - (starts.len() - 1) * chain;
    for (turns, chains) in [(0..last_length, starts.len()), (last_length..chain, starts.len() - 1)]
    {
        for first in turns.clone().step_by(LINE).take_while(|_| chains > 0) {
            let count = LINE.min(turns.end - first);
            for turn in 0..count {
                for (place, line) in places[..chains].iter_mut().zip(&mut lines) {
                    let step = steps[*place as usize];
                    (*place, line[turn]) = (step >> 8, step as u8);
                    prefetch(steps, *place as usize);
                }
            }
            for (start, line) in (first..).step_by(chain).zip(&lines[..chains]) {
                bytes[start..start + count].copy_from_slice(&line[..count]);
            }
        }
    }
    places.rotate_right(1);
    ensure(places == starts, "the chains of sorted bytes do not meet")
}

/// For each place, the first byte of its suffix below the place of the next suffix. After the
/// shortest comes the `whole`.
fn list_steps(sorted: &[u8], whole: usize, steps: &mut [u32], kernel: Kernel) {
    let mut end = 0;
    let mut places = kernel.count(sorted).map(|count| {
        end += count;
        end - count
    });
    for (bytes, first) in
        [(&sorted[..1], whole), (&sorted[1..=whole], 0), (&sorted[whole + 1..], whole + 1)]
    {
        for (&byte, next) in bytes.iter().zip(first as u32..) {
            let place = &mut places[usize::from(byte)];
            steps[*place as usize] = next << 8 | u32::from(byte);
            *place += 1;
        }
    }
}
