//! One suite for every kernel that this CPU has. The coder as a whole is tested from outside.

use super::baseline::{self, GLANCE};
use super::{DELTA_BIAS, Kernel, LEAST_STATE};
use crate::symbols::{TOTAL, Table};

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
            kernel.loops().encode(&table, &[1; 512], &mut states, &mut [0; 2048]);
            assert_eq!(states, expected, "{kernel}, frequency {frequency}");
        }
    }
}

#[test]
fn every_kernel_agrees_with_a_plain_count() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in [0, 1, 63, 511, 2047, 2048, 2049, 4159, 16_383, 16_384, 16_385, 600_003] {
        for (first, last) in [(0, 0), (255, 255), (60, 70), (0, 127), (0, 255)] {
            let data: Vec<u8> = (0..length).map(|_| random.u8(first..=last)).collect();
            let mut expected = [0; 256];
            data.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
            for kernel in Kernel::available() {
                assert_eq!(kernel.count(&data), expected, "{kernel}, {length} bytes");
            }
        }
    }
}

#[test]
fn every_kernel_sums_deltas_as_plain_addition_does() {
    let mut random = fastrand::Rng::with_seed(3);
    for (width, count) in
        [1, 2, 4, 8].into_iter().flat_map(|width| (0..70).map(move |count| (width, count)))
    {
        let (mut deltas, mut expected, mut sum) = (Vec::<u8>::new(), Vec::<u8>::new(), 0u64);
        for delta in (0..count).map(|_| random.u64(..)) {
            sum = sum.wrapping_add(delta);
            deltas.extend(&delta.wrapping_add(DELTA_BIAS).to_le_bytes()[..width]);
            expected.extend(&sum.to_le_bytes()[..width]);
        }
        for kernel in Kernel::available() {
            let mut sums = deltas.clone();
            kernel.loops().sum_deltas(width, &mut sums);
            assert_eq!(sums, expected, "{kernel}, {count} of {width} bytes");
        }
    }
}

#[test]
fn the_baseline_steps_agree_with_the_portable_ones() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        fn push<const WAYS: usize>(random: &mut fastrand::Rng) {
            let (row, entry) = ([(); WAYS].map(|()| random.u32(..)), random.u32(..));
            let (mut ours, mut theirs) = (row, row);
            assert_eq!(baseline::push_front(&mut ours, entry), row);
            assert_eq!(baseline::portable::push_front(&mut theirs, entry), row);
            assert_eq!((ours, ours[0]), (theirs, entry));
        }
        [push::<1>, push::<2>, push::<4>, push::<16>].iter().for_each(|push| push(&mut random));

        let a = [(); GLANCE].map(|()| random.u8(..));
        let same = random.u32(..);
        let b = std::array::from_fn(|at| a[at] ^ ((!same >> at & 1) as u8) << random.u8(..8));
        assert_eq!((baseline::equal(&a, &b), baseline::portable::equal(&a, &b)), (same, same));
        Kernel::available().iter().for_each(|kernel| assert_eq!(kernel.equal(&a, &b), same));
    }
}
