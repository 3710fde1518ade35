//! One suite for every kernel that this CPU has. The coder as a whole is tested from outside.

use super::baseline::{self, GLANCE};
use super::strides::{Progress, copy_while_short};
use super::{
    ClusterTables, Contexts, DELTA_BIAS, Kernel, LEAST_STATE, LINE, Lines, NO_OFFSET, Pair,
    PairShares, SIDE, SIEVE, WINDOW, count_pairs, offsets,
};
use crate::budget::{Budget, Ceiling};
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
fn a_symbol_with_every_slot_leaves_any_state_as_it_is() {
    let (mut table, mut shares) = (Table::EMPTY, PairShares::default());
    table.fill([(7, TOTAL)].into_iter());
    shares.set(&[9], &table);
    let mut before: Vec<u32> = (0..128).map(|less| u32::MAX - 33 * less).collect();
    before.extend((0..128).map(|step| LEAST_STATE + (step << 24)));
    for kernel in Kernel::available() {
        let mut states = before.clone();
        let start =
            kernel.loops().encode_pairs(&shares, &[[7, 9]; 512], &mut states, &mut [0; 2048]);
        assert_eq!((states, start), (before.clone(), 2048), "{kernel}");
    }
}

/// Bytes that were coded with a table for each cluster of contexts.
struct Coded {
    tables: Vec<Table>,
    cluster_of: [u8; 256],
    guide: Option<Vec<u8>>,
    pairs: Vec<Pair>,
    states: Vec<u32>,
    words: Vec<u8>,
}

impl Coded {
    /// A random case, which every kernel must encode as the textbook does.
    fn new(lanes: usize, length: usize, random: &mut fastrand::Rng) -> Self {
        let last = random.choice([1, 20, 127, 128, 255]).unwrap();
        let clusters = random.choice([1, 3, usize::from(last) + 1]).unwrap();
        let finest = random.u32(8..=12);
        let mut owners = vec![Vec::new(); clusters];
        let mut tables = vec![Table::EMPTY; clusters];
        for (table, owners) in tables.iter_mut().zip(&mut owners) {
            let (precision, mut frequencies) = (random.u32(..=finest), [0; 256]);
            while owners.len() < 1 << precision {
                let run = (1 << random.u32(..=precision)).min((1 << precision) - owners.len());
                owners.extend([random.u8(..=last)].repeat(run));
            }
            owners.iter().for_each(|&byte| frequencies[usize::from(byte)] += TOTAL >> precision);
            table.fill((0..=u8::MAX).zip(frequencies).filter(|&(_, frequency)| frequency > 0));
        }
        let (mut cluster_of, mut shares) = ([0; 256], PairShares::default());
        for context in 0..=last {
            let cluster = random.usize(..clusters);
            cluster_of[usize::from(context)] = cluster as u8;
            shares.set(&[context], &tables[cluster]);
        }
        let guide: Option<Vec<u8>> =
            random.bool().then(|| (0..length).map(|_| random.u8(..=last)).collect());
        let mut pairs: Vec<Pair> = Vec::new();
        for at in 0..length {
            let before = at.checked_sub(lanes).map_or(0, |before| pairs[before][0]);
            let context = guide.as_ref().map_or(before, |guide| guide[at]);
            let owners = &owners[usize::from(cluster_of[usize::from(context)])];
            pairs.push([owners[random.usize(..owners.len())], context]);
        }

        let (mut states, mut words) = (vec![LEAST_STATE; lanes], Vec::new());
        for (at, [byte, context]) in
            pairs.iter().map(|pair| pair.map(usize::from)).enumerate().rev()
        {
            let (table, state) =
                (&tables[usize::from(cluster_of[context])], &mut states[at % lanes]);
            if *state >> 20 >= table.frequencies[byte].into() {
                words.extend((*state as u16).to_be_bytes());
            }
            *state = by_division(*state, table.frequencies[byte].into(), table.starts[byte].into());
        }
        words.reverse();
        for kernel in Kernel::available() {
            let (mut ours, mut free) = (vec![LEAST_STATE; lanes], vec![0; 2 * length + WINDOW]);
            let start = kernel.loops().encode_pairs(&shares, &pairs, &mut ours, &mut free);
            assert!(ours == states && free[start..] == words, "{kernel}, {lanes} lanes, {length}");
        }
        Self { tables, cluster_of, guide, pairs, states, words }
    }

    /// The bytes, the last states and the input used.
    fn decode(&self, input: &[u8], kernel: Kernel) -> (Vec<u8>, Vec<u32>, usize) {
        let (mut budget, mut states) = (Budget::default(), self.states.clone());
        budget.open(1 << 20, Ceiling::NONE);
        let mut tables = ClusterTables::new(self.tables.len(), &mut budget).unwrap();
        self.tables.iter().for_each(|table| tables.push(table).unwrap());
        let slots = tables
            .spread(&self.cluster_of, (states.len(), self.guide.is_none()), &mut budget)
            .unwrap();
        let contexts =
            self.guide.as_deref().map_or(Contexts::Behind(states.len()), Contexts::Guide);
        let mut out = vec![0; contexts.known() + self.pairs.len()];
        let used = kernel.loops().decode_pairs(&slots, input, &mut states, contexts, &mut out);
        (out.split_off(contexts.known()), states, used)
    }
}

#[test]
fn every_kernel_codes_pairs_as_the_textbook_does() {
    let mut random = fastrand::Rng::with_seed(4);
    for lanes in (0..=8).map(|log| 1 << log) {
        let lengths = [0, 1, lanes - 1, lanes, lanes + 1, 2 * lanes, 3 * lanes, 4096, 9001];
        for length in lengths.repeat(8) {
            let coded = Coded::new(lanes, length, &mut random);
            let bytes = coded.pairs.iter().map(|pair| pair[0]).collect();
            let expected = (bytes, vec![LEAST_STATE; lanes], coded.words.len());
            for input in [coded.words.clone(), [&coded.words[..], &[0xA5; 601]].concat()] {
                for kernel in Kernel::available() {
                    assert!(
                        coded.decode(&input, kernel) == expected,
                        "{kernel}, {lanes}, {length}"
                    );
                }
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn every_kernel_decodes_damaged_pairs_alike_and_stops_at_a_guard_page() {
    // A multiple of every page size in use.
    const READABLE: usize = 1 << 16;
    let mut pages = memmap2::MmapMut::map_anon(2 * READABLE).unwrap();
    // SAFETY: the range is the second half of the mapping, which nothing refers to afterwards.
    let status = unsafe {
        libc::mprotect(pages.as_mut_ptr().add(READABLE).cast(), READABLE, libc::PROT_NONE)
    };
    assert_eq!(status, 0);

    let mut random = fastrand::Rng::with_seed(5);
    for lanes in (0..=8).flat_map(|log| [1 << log; 40]) {
        let mut coded = Coded::new(lanes, 6000, &mut random);
        coded.states.fill_with(|| random.u32(LEAST_STATE..));
        coded.guide.iter_mut().for_each(|guide| random.fill(guide));
        let input = &mut pages[READABLE - random.usize(..=coded.words.len() + 600)..READABLE];
        random.fill(input);
        let expected = coded.decode(input, Kernel::PORTABLE);
        for kernel in Kernel::available() {
            assert!(coded.decode(input, kernel) == expected, "{kernel}, {lanes} lanes");
        }
    }
}

#[test]
fn pairs_are_counted_in_runs_and_out_of_them() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut pairs = Vec::new();
    while pairs.len() < 50_000 {
        let period: Vec<Pair> =
            (0..random.usize(1..10)).map(|_| [random.u8(..3), random.u8(254..)]).collect();
        pairs.extend(period.repeat(random.usize(..20)));
    }
    let (mut counted, mut expected) = (vec![[0; 256]; 256], vec![[0; 256]; 256]);
    count_pairs(&pairs, counted.first_chunk_mut().unwrap());
    pairs
        .iter()
        .for_each(|&[byte, context]| expected[usize::from(context)][usize::from(byte)] += 1);
    assert!(counted == expected);
}

#[test]
fn every_kernel_transposes_at_every_stride() {
    let mut lines = Lines([[0; LINE]; SIDE]);
    fastrand::Rng::with_seed(7).fill(lines.0.as_flattened_mut());
    for stride in (0..=10).map(|log| 1 << log) {
        for kernel in Kernel::available() {
            let (mut rows, mut back) =
                (vec![0; (LINE - 1) * stride + SIDE], Lines([[0; LINE]; SIDE]));
            kernel.loops().to_rows(&lines, &mut rows, stride);
            kernel.loops().to_lines(&rows, stride, &mut back);
            for (chain, line) in lines.0.iter().enumerate().take(stride) {
                assert!(
                    (0..LINE).all(|turn| rows[turn * stride + chain] == line[turn]),
                    "{kernel}"
                );
                assert_eq!(&back.0[chain], line, "{kernel}, stride {stride}");
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn neon_is_chosen_by_itself() {
    assert_eq!(Kernel::best().name(), "neon");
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
fn every_kernel_completes_offsets_as_a_list_would() {
    let mut random = fastrand::Rng::with_seed(4);
    for round in 0..500 {
        let (groups, shift, first) = (random.usize(..=32), random.u32(..4), random.u32(..8));
        let bits: offsets::Bits = std::array::from_fn(|_| random.u8(..));
        let mut fill = |values: std::ops::RangeInclusive<u8>| {
            Vec::from_iter((0..groups).map(|_| std::array::from_fn(|_| random.u8(values.clone()))))
        };
        let (ages, starts) = (fill(0..=3), fill(0..=255));
        let widths = fill(if round % 8 == 0 { 24..=24 } else { 0..=24 });
        let starts = Vec::from_iter(starts.iter().map(|group| group.map(u32::from)));

        let (mut list, mut end, mut expected) = (vec![7, 8, 9], first, Vec::new());
        for (number, start) in starts.as_flattened().iter().enumerate() {
            let [age, width] = [&ages, &widths].map(|all| all.as_flattened()[number]);
            let bit = |at: u32| u32::from(bits[at as usize / 8] >> (at % 8) & 1);
            let extra = (end..end + u32::from(width)).rfold(0, |extra, at| extra << 1 | bit(at));
            list.push(start + (extra << shift));
            list[..=usize::from(age)].rotate_right(1);
            list.pop();
            expected.push(list[0]);
            end += u32::from(width);
        }
        for kernel in Kernel::available() {
            let (mut offsets, mut recent) = (starts.clone(), [7, 8, 9]);
            let partial =
                offsets::Partial { ages: &ages, widths: &widths, shift, offsets: &mut offsets };
            assert_eq!(kernel.loops().complete_offsets(partial, &bits, first, &mut recent), end);
            assert_eq!(
                (offsets.as_flattened(), &recent[..]),
                (&expected[..], &list[..]),
                "{kernel}"
            );
        }
    }
}

#[test]
fn every_kernel_sieves_by_the_rule() {
    fn sieve<const WAYS: usize>(random: &mut fastrand::Rng) {
        let farthest = [-2, 0, 5, 1 << 24][random.usize(..4)];
        let mut offset = || match random.usize(..2 * WAYS + 2) {
            0 => (farthest + random.i32(-1..10)) as u32,
            1 => random.u32(..3),
            _ => random.u32(..),
        };
        let met = [(); SIEVE].map(|()| [(); WAYS].map(|()| offset()));
        let (mut kept, mut hopeful) = (met, 0);
        for (place, offset) in kept.as_flattened_mut().iter_mut().enumerate() {
            match (1..=i64::from(farthest) + (place / WAYS) as i64).contains(&(*offset).into()) {
                true => hopeful |= 1 << (place / WAYS),
                false => *offset = NO_OFFSET,
            }
        }
        for kernel in Kernel::available() {
            let mut offsets = met;
            assert_eq!(
                (kernel.sieve(&mut offsets, farthest), offsets),
                (hopeful, kept),
                "{kernel}"
            );
        }
    }
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..1000 {
        [sieve::<1>, sieve::<2>, sieve::<8>, sieve::<16>]
            .iter()
            .for_each(|sieve| sieve(&mut random));
    }
}

#[test]
fn strides_copy_as_bytes_do_and_keep_within_their_slices() {
    const GUARD: usize = 80;
    let (mut random, mut copied) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..5000 {
        let literals = Vec::from_iter((0..random.usize(..200)).map(|_| random.u8(1..)));
        let (length, at) = (random.usize(40..600), random.usize(..40));
        let mut numbers = |usual: std::ops::Range<u32>| -> [u32; 24] {
            let odd = [0, 17, 33, 1 << 24, u32::MAX];
            [(); 24].map(|()| *odd.get(random.usize(..200)).unwrap_or(&random.u32(usual.clone())))
        };
        let [runs, lengths, offsets] = [numbers(0..17), numbers(2..33), numbers(28..50)];
        let (mut memory, mut progress) = (vec![0; length + GUARD], Progress { taken: 0, at });
        let (sequences, out) = ([&runs[..], &lengths, &offsets], &mut memory[..length]);
        let count = copy_while_short::<32>(sequences, (&literals, out), &mut progress);

        let (mut expected, mut rest) = (vec![0; at], literals.iter());
        for number in 0..count {
            expected.extend(rest.by_ref().take(runs[number] as usize));
            for _ in 0..lengths[number] {
                expected.push(expected[expected.len().saturating_sub(offsets[number] as usize)]);
            }
        }
        assert_eq!((&memory[..progress.at], &memory[length..]), (&expected[..], &[0; GUARD][..]));
        assert_eq!(progress.taken, literals.len() - rest.len());
        copied += count;
    }
    assert!(copied > 5000, "only {copied} were copied");
}

#[test]
fn the_baseline_steps_agree_with_the_portable_ones() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        fn push<const WAYS: usize>(random: &mut fastrand::Rng) {
            let (row, entry) = ([(); WAYS].map(|()| random.u32(..)), random.u32(..));
            let (mut ours, mut theirs, distances) =
                (row, row, row.map(|met| entry.wrapping_sub(met)));
            assert_eq!(baseline::push_front(&mut ours, entry), distances);
            assert_eq!(baseline::portable::push_front(&mut theirs, entry), distances);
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
