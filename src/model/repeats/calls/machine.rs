//! Where each kind of machine keeps the targets of its calls.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;

/// The first byte of an x86 call, which four bytes of distance follow.
const X86_CALL: u8 = 0xE8;
/// The top six bits of an aarch64 call, whose others hold the distance in words.
const AARCH64_CALL: u32 = 0b100101;
/// The bytes that are scanned at a time.
const BATCH: usize = 2048;
/// The places that are written for two glances, however few they have. Code seldom has more.
const SPILL: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Machine {
    X86,
    Aarch64,
}

impl Machine {
    pub const ALL: [Self; 2] = [Self::X86, Self::Aarch64];

    pub fn name(self) -> &'static str {
        ["x86", "aarch64"][self as usize]
    }

    /// The bytes that an instruction's start and a call's distance are counted in.
    pub fn unit(self) -> usize {
        [1, 4][self as usize]
    }

    /// The low bits of a call's word that hold its distance.
    pub fn distance_bits(self) -> u32 {
        [25, 26][self as usize]
    }

    /// The word of the same call, with the low bits of `distance`.
    #[inline(always)]
    pub fn word(self, distance: u32) -> u32 {
        match self {
            Self::X86 => ((distance << 7) as i32 >> 7) as u32,
            Self::Aarch64 => AARCH64_CALL << 26 | distance << 6 >> 6,
        }
    }

    /// A bit for each byte of a glance that may start a call.
    #[inline(always)]
    fn marks(self, glance: &[u8; GLANCE], kernel: Kernel) -> u32 {
        match self {
            Self::X86 => kernel.equal(glance, &[X86_CALL; GLANCE]),
            Self::Aarch64 => {
                let mut tops = 0;
                for low in 0..4 {
                    tops |= kernel.equal(glance, &[(AARCH64_CALL << 2) as u8 | low; GLANCE]);
                }
                tops >> 3 & 0x1111_1111
            }
        }
    }

    /// Gives `visit` where the word of each call in `code` starts, and that word.
    pub fn calls(self, code: &[u8], kernel: Kernel, mut visit: impl FnMut(usize, u32)) {
        let mut scanner = Scanner::new(self, 0..code.len());
        while let Some(places) = scanner.next(code, kernel) {
            let words = places.iter().map(|&at| (at as usize, word_at(code, at)));
            words
                .filter(|&(_, word)| self.word(word) == word)
                .for_each(|(at, word)| visit(at, word));
        }
    }

    /// Moves the distance of each call in a `range` of `bytes` by the call's own position.
    pub fn shift(
        self,
        bytes: &mut [u8],
        range: Range<usize>,
        by: impl Fn(u32, u32) -> u32,
        kernel: Kernel,
    ) {
        let (mut scanner, unit) = (Scanner::new(self, range), self.unit().ilog2());
        while let Some(places) = scanner.next(bytes, kernel) {
            for &at in places {
                let word = word_at(bytes, at);
                let moved = select_unpredictable(
                    self.word(word) == word,
                    self.word(by(word, at >> unit)),
                    word,
                );
                bytes[at as usize..][..4].copy_from_slice(&moved.to_le_bytes());
            }
        }
    }
}

#[inline(always)]
fn word_at(bytes: &[u8], at: u32) -> u32 {
    u32::from_le_bytes(
        *bytes[at as usize..].first_chunk().expect("a scanner gives only whole words"),
    )
}

/// Finds the words that may be calls. It finds the same whatever their distances are changed to.
struct Scanner {
    machine: Machine,
    rest: Range<usize>,
    /// The first byte that is not part of an earlier word.
    free: u32,
    places: [u32; BATCH + SPILL],
}

impl Scanner {
    fn new(machine: Machine, rest: Range<usize>) -> Self {
        Self { machine, rest, free: 0, places: [0; _] }
    }

    /// Where the next few words start in `bytes`. No branch depends on them, as none could be predicted.
    fn next(&mut self, bytes: &[u8], kernel: Kernel) -> Option<&[u32]> {
        let (machine, first, end) = (self.machine, self.rest.start, self.rest.end);
        let batch =
            Some(&bytes[first..end.min(first + BATCH)]).filter(|batch| !batch.is_empty())?;
        let places = &mut self.places;
        let count = kernel.specialise(
            #[inline(always)]
            |kernel| {
                let mut count = 0;
                let ((pairs, rest), mut last) = (batch.as_chunks(), [0; 2 * GLANCE]);
                last[..rest.len()].copy_from_slice(rest);
                for number in 0..pairs.len() + 1 {
                    let (start, pair) =
                        ((first + number * 2 * GLANCE) as u32, pairs.get(number).unwrap_or(&last));
                    let (mut marks, mut at) = (0, count);
                    for glance in pair.as_chunks().0.iter().rev() {
                        marks = marks << GLANCE | u64::from(machine.marks(glance, kernel));
                    }
                    count += marks.count_ones() as usize;
                    loop {
                        for place in &mut places[at..at + SPILL] {
                            (*place, marks) =
                                (start + marks.trailing_zeros(), marks & marks.wrapping_sub(1));
                        }
                        at += SPILL;
                        if marks == 0 {
                            break;
                        }
                    }
                }
                count
            },
        );
        let (lead, mut kept, mut free) = (u32::from(machine == Machine::X86), 0, self.free);
        for number in 0..count {
            let word = places[number] + lead;
            let is_kept = (places[number] >= free) & (word as usize + 4 <= end);
            (places[kept], free) = (word, select_unpredictable(is_kept, word + 4, free));
            kept += usize::from(is_kept);
        }
        (self.rest.start, self.free) = (first + batch.len(), free);
        Some(&places[..kept])
    }
}
