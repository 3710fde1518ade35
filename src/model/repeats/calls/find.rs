//! Finds the stretches where more calls share a target than share a distance.

use std::ops::{Range, RangeInclusive};

use super::{Code, Machine};
use crate::arch::Kernel;
use crate::plan::Input;

/// Shorter programs have too few calls to share their targets.
const SHORTEST_PROGRAM: usize = 8 << 10;
/// The distances of calls that are seldom mere small numbers, and that noise has once in 250 KiB.
const NEAR_CALLS: RangeInclusive<usize> = 256..=1 << 20;
/// So many of those in a sample earn a look at every byte. One slice of code has about as many.
const FEWEST_NEAR_CALLS: usize = 3;
/// The bytes that are taken to be all code or none. They hold some dozens of calls.
const CODE_PAGE: usize = 4 << 10;
/// A shared target saves about a byte and a half. That must repay a node, and a copy of the block.
const FEWEST_SHARED_TARGETS: usize = 16;
const BYTES_PER_SHARED_TARGET: usize = 8 << 10;

/// The logarithm of how many targets, and how many distances, are remembered.
const MEMORY: u32 = 12;

/// One way to read a block: as code of a machine, whose instructions start at a phase.
struct Reading {
    machine: Machine,
    phase: usize,
    targets: Vec<u32>,
    distances: Vec<u32>,
}

impl Reading {
    fn new(machine: Machine, phase: usize) -> Self {
        Self { machine, phase, targets: vec![0; 1 << MEMORY], distances: vec![0; 1 << MEMORY] }
    }

    /// How many more calls in the page at `start` repeat a target than repeat a distance.
    fn gain(&mut self, data: &[u8], start: usize, kernel: Kernel) -> isize {
        let repeats = |memory: &mut [u32], word: u32| {
            let slot = word.wrapping_mul(0x9E37_79B1) >> (32 - MEMORY);
            isize::from(std::mem::replace(&mut memory[slot as usize], word) == word)
        };
        let (machine, page, mut gain) = (self.machine, self.page(start, data.len()), 0);
        let unit = machine.unit().ilog2();
        machine.calls(&data[page.clone()], kernel, |at, word| {
            let target = machine.word(word.wrapping_add((page.start + at) as u32 >> unit));
            gain += repeats(&mut self.targets, target) - repeats(&mut self.distances, word);
        });
        gain
    }

    fn page(&self, start: usize, length: usize) -> Range<usize> {
        length.min(start + self.phase)..length.min(start + self.phase + CODE_PAGE)
    }
}

/// The stretches of `input` that gain, in order, or none if they gain too little in all.
pub(super) fn code(input: &Input, kernel: Kernel) -> Vec<Code> {
    if input.length < SHORTEST_PROGRAM {
        return Vec::new();
    }
    let ways = Machine::ALL
        .into_iter()
        .flat_map(|machine| (0..machine.unit()).map(move |phase| (machine, phase)));
    let mut readings: Vec<_> = ways
        .filter(|&(machine, phase)| has_near_calls(&input.sample()[phase..], machine, kernel))
        .map(|(machine, phase)| Reading::new(machine, phase))
        .collect();
    let (mut code, mut total) = (Vec::<Code>::new(), 0);
    for start in (0..input.length).step_by(CODE_PAGE) {
        let gains =
            readings.iter_mut().map(|reading| (reading.gain(input.data, start, kernel), &*reading));
        let Some((gain @ 1.., reading)) = gains.max_by_key(|best| best.0) else { continue };
        let (machine, page) = (reading.machine, reading.page(start, input.length));
        match code.last_mut() {
            Some(last) if last.0 == machine && last.1.end == page.start => last.1.end = page.end,
            Some(last) if last.1.end > page.start => continue,
            _ => code.push((machine, page)),
        }
        total += gain as usize;
    }
    if total < FEWEST_SHARED_TARGETS.max(input.length / BYTES_PER_SHARED_TARGET) {
        Vec::new()
    } else {
        code
    }
}

/// Whether a `sample` has more calls over a short distance than chance would put there.
fn has_near_calls(sample: &[u8], machine: Machine, kernel: Kernel) -> bool {
    let (spare, mut count) = (32 - machine.distance_bits(), 0);
    machine.calls(sample, kernel, |_, word| {
        let bytes = ((word << spare) as i32 >> spare).unsigned_abs() as usize * machine.unit();
        count += usize::from(NEAR_CALLS.contains(&bytes));
    });
    count >= FEWEST_NEAR_CALLS
}
