//! Each kernel's arithmetic against true division. The public interface is tested from outside.

use super::coder::encode_segment;
use super::{LEAST_STATE, TOTAL, Table};
use crate::kernel::Kernel;

/// One step of the encoder as a textbook gives it.
fn by_division(state: u32, frequency: u32, first_slot: u32) -> u32 {
    let kept = if u64::from(state) >= u64::from(frequency) << 20 { state >> 16 } else { state };
    kept / frequency * TOTAL + kept % frequency + first_slot
}

/// States either side of a multiple of the frequency, at both ends of the range and between,
/// with and without a spill.
fn boundary_states(frequency: u32, random: &mut fastrand::Rng) -> Vec<u32> {
    let mut quotients = vec![16, 17, 1 << 16, 1 << 19, LEAST_STATE.div_ceil(frequency)];
    quotients.extend((1 << 20) - 16..=1 << 20);
    quotients.extend((0..32).map(|_| random.u32(16..1 << 20)));
    let mut states = vec![LEAST_STATE, u32::MAX];
    for multiple in quotients.into_iter().map(|quotient| quotient * frequency) {
        for state in [multiple - 1, multiple, multiple + frequency / 2] {
            states.push(if state < LEAST_STATE { state << 16 | 0xFFFF } else { state });
        }
    }
    states.resize(256, LEAST_STATE + 1);
    states
}

#[test]
fn every_quotient_matches_true_division() {
    let mut random = fastrand::Rng::with_seed(2);
    for frequency in 1..TOTAL {
        let first_slot = TOTAL - frequency;
        let table = Table::new(&[first_slot, frequency]).unwrap();
        let before = boundary_states(frequency, &mut random);
        let step = |state| by_division(state, frequency, first_slot);
        // Two rows, because the vector kernels leave shorter segments to the portable one.
        let expected: Vec<u32> = before.iter().map(|&state| step(step(state))).collect();
        for kernel in Kernel::available() {
            let mut states = before.clone();
            encode_segment(kernel, &table, &[1; 512], &mut states, &mut [0; 2048]);
            assert_eq!(states, expected, "{kernel}, frequency {frequency}");
        }
    }
}
