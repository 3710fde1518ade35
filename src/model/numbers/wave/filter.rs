//! Linear prediction, with new weights for each frame.
//!
//! To undo it, each number must wait for the last. The numbers are therefore cut into chains that
//! know nothing of each other, and each lane of a vector takes one.

use super::fit::Fitter;
use crate::arch::Kernel;
use crate::model::numbers::Number;

/// The most numbers that share a filter. Sound changes about so fast.
const WAVE_FRAME: usize = 4096;

pub const CHAINS: usize = 16;
pub const MOST_ORDER: usize = 32;
/// The numbers of a chain that are handled at a time.
const TILE: usize = 64;

#[derive(Clone, Copy)]
pub struct Filter {
    pub order: usize,
    pub frames_in_chain: usize,
}

impl Filter {
    pub fn suiting(count: usize, order: usize) -> Self {
        Self { order, frames_in_chain: count.div_ceil(CHAINS * WAVE_FRAME) }
    }

    /// The length of a frame. The last ones are cut short by the end of the `count` numbers.
    pub fn frame(self, count: usize) -> usize {
        count.div_ceil(CHAINS * self.frames_in_chain)
    }
}

/// Replaces `numbers` with the errors of their prediction, and returns the weights.
pub fn subtract<N: Number>(filter: Filter, numbers: &mut [u8], kernel: Kernel) -> Vec<u8> {
    let (numbers, mut all_weights, mut fitter) =
        (N::view_mut(numbers), Vec::new(), Fitter::default());
    let frame = filter.frame(numbers.len());
    for chain in numbers.chunks_mut(frame * filter.frames_in_chain) {
        let mut history = [N::default(); MOST_ORDER];
        for frame in chain.chunks_mut(frame) {
            let weights = fitter.weights::<N>(frame, filter.order, kernel);
            subtract_frame(&weights, &mut history, frame, kernel);
            all_weights.extend(weights.iter().flat_map(|weight| weight.to_le_bytes()));
        }
    }
    all_weights.resize(2 * filter.order * CHAINS * filter.frames_in_chain, 0);
    all_weights
}

/// The first weight is for the latest number. The `history` ends in it.
pub fn subtract_frame<N: Number>(
    weights: &[i16],
    history: &mut [N; MOST_ORDER],
    frame: &mut [N::Bytes],
    kernel: Kernel,
) {
    let mut known = [N::default(); MOST_ORDER + TILE];
    known[..MOST_ORDER].copy_from_slice(history);
    kernel.vectorise(
        #[inline(always)]
        || {
            for tile in frame.chunks_mut(TILE) {
                known[MOST_ORDER..]
                    .iter_mut()
                    .zip(&*tile)
                    .for_each(|(known, &number)| *known = N::load(number));
                let mut sums = [N::Sum::default(); TILE];
                for (start, &weight) in (0..MOST_ORDER).rev().zip(weights) {
                    for (sum, number) in sums.iter_mut().zip(&known[start..][..TILE]) {
                        *sum = number.weigh(weight, *sum);
                    }
                }
                for (number, &sum) in tile.iter_mut().zip(&sums) {
                    *number = N::load(*number).minus(N::round(sum)).store();
                }
                known.copy_within(tile.len()..tile.len() + MOST_ORDER, 0);
            }
        },
    );
    history.copy_from_slice(&known[..MOST_ORDER]);
}

/// Undoes [`subtract`].
pub fn restore<N: Number>(filter: Filter, all_weights: &[u8], numbers: &mut [u8], kernel: Kernel) {
    let (numbers, Filter { order, frames_in_chain }) = (N::view_mut(numbers), filter);
    let (count, frame) = (numbers.len(), filter.frame(numbers.len()));
    // Each row has a number from each chain, and the oldest weights come first.
    let (mut rows, mut weights) =
        ([[N::default(); CHAINS]; MOST_ORDER + TILE], vec![[0; CHAINS]; order]);
    for frame_in_chain in 0..frames_in_chain {
        let frame_of = |chain: usize| chain * frames_in_chain + frame_in_chain;
        for (age, weights) in weights.iter_mut().rev().enumerate() {
            *weights = std::array::from_fn(|chain| {
                i16::load(i16::view(all_weights)[frame_of(chain) * order + age])
            });
        }
        for done in (0..frame).step_by(TILE) {
            let height = TILE.min(frame - done);
            let tile = |chain: usize| {
                let start = frame_of(chain) * frame + done;
                start.min(count)..(start + height).min(count)
            };
            for chain in 0..CHAINS {
                let column = rows[MOST_ORDER..].iter_mut().zip(&numbers[tile(chain)]);
                column.for_each(|(row, &number)| row[chain] = N::load(number));
            }
            kernel.vectorise(
                #[inline(always)]
                || restore_rows(&weights, &mut rows[MOST_ORDER - order..MOST_ORDER + height]),
            );
            for chain in 0..CHAINS {
                let column = rows[MOST_ORDER..].iter().zip(&mut numbers[tile(chain)]);
                column.for_each(|(row, number)| *number = row[chain].store());
            }
            rows.copy_within(height..height + MOST_ORDER, 0);
        }
    }
}

/// Adds its prediction to each row but the first, of which there is one for each of the `weights`.
#[inline(always)]
fn restore_rows<N: Number>(weights: &[[i16; CHAINS]], rows: &mut [[N; CHAINS]]) {
    for at in weights.len()..rows.len() {
        let mut sums = [N::Sum::default(); CHAINS];
        for (row, weights) in rows[at - weights.len()..at].iter().zip(weights) {
            for chain in 0..CHAINS {
                sums[chain] = row[chain].weigh(weights[chain], sums[chain]);
            }
        }
        for (number, sum) in rows[at].iter_mut().zip(sums) {
            *number = number.plus(N::round(sum));
        }
    }
}
