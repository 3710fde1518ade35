//! Gives ranks and lengths their contexts, from running means of those before.

/// What stands for certainty, and for the magnitude of 256.
const FULL: u16 = 4096;
/// The contexts of lengths start here, after those of ranks.
const LENGTH_CONTEXTS: u8 = 128;

/// For each number up to 256, the whole quarters in its logarithm, scaled up to [`FULL`].
static MAGNITUDES: [u16; 257] = {
    let (mut magnitudes, mut number) = ([0; 257], 1u64);
    while number <= 256 {
        magnitudes[number as usize] = FULL / 32 * number.pow(4).ilog2() as u16;
        number += 1;
    }
    magnitudes
};

/// Whole square roots up to 15: grades that are finest where numbers are small.
static GRADES: [u8; 1024] = {
    let (mut grades, mut number) = ([15; 1024], 0usize);
    while number < 256 {
        grades[number] = number.isqrt() as u8;
        number += 1;
    }
    grades
};

#[inline(always)]
fn grade(number: u16) -> u8 {
    GRADES[usize::from(number) % GRADES.len()]
}

/// Moves a `mean` one part in so many towards a `value`.
#[inline(always)]
fn learn(mean: &mut u16, value: u16, parts: u16) {
    *mean = *mean - *mean / parts + value / parts;
}

pub(super) struct Habits {
    /// The magnitudes of ranks, lately and over longer.
    ranks: [u16; 2],
    /// By byte: the magnitudes of the ranks after its runs, and of the lengths of those runs.
    ranks_after: [u16; 256],
    lengths: [u16; 256],
    /// How often a byte came when it was the likeliest: by that byte, and by [`Self::pair`].
    hits: [u16; 256],
    pair_hits: [u16; 4096],
    last: u8,
}

impl Habits {
    pub fn new() -> Self {
        Self {
            ranks: [0; 2],
            ranks_after: [0; 256],
            lengths: [0; 256],
            hits: [FULL / 4; _],
            pair_hits: [FULL / 4; _],
            last: 0,
        }
    }

    /// The low six bits of the last run's byte and of the `likeliest`.
    #[inline(always)]
    fn pair(&self, likeliest: u8) -> usize {
        usize::from(self.last % 64) * 64 + usize::from(likeliest % 64)
    }

    #[inline(always)]
    pub fn rank_context(&self, likeliest: u8) -> u8 {
        let ranks = self.ranks[0] + self.ranks[1] + self.ranks_after[usize::from(self.last)];
        let hits = self.hits[usize::from(likeliest)] + self.pair_hits[self.pair(likeliest)];
        8 * grade(ranks / 24) + (hits / (FULL / 4)).min(7) as u8
    }

    #[inline(always)]
    pub fn length_context(&self, rank: u8, byte: u8) -> u8 {
        LENGTH_CONTEXTS + 32 * rank.min(3) + grade(self.lengths[usize::from(byte)] / 12)
    }

    /// Notes a run, and the byte that was the `likeliest` before it.
    #[inline(always)]
    pub fn add(&mut self, likeliest: u8, rank: u8, byte: u8, length: usize) {
        let magnitude = MAGNITUDES[usize::from(rank) + 1];
        learn(&mut self.ranks[0], magnitude, 8);
        learn(&mut self.ranks[1], magnitude, 32);
        learn(&mut self.ranks_after[usize::from(self.last)], magnitude, 16);
        learn(&mut self.lengths[usize::from(byte)], MAGNITUDES[length.min(256)], 8);
        let (hit, pair) = (FULL * u16::from(rank == 0), self.pair(likeliest));
        learn(&mut self.hits[usize::from(likeliest)], hit, 16);
        learn(&mut self.pair_hits[pair], hit, 16);
        self.last = byte;
    }
}
