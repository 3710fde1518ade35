//! Compares each candidate with the same 32 bytes, and scores it without a branch, since no branch on
//! their lengths could be predicted.

use super::habits::Habits;
use super::rows::real_ways;
use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;
use crate::model::repeats::matches::code::RECENT;

/// A match that starts later leaves room for another before it, so the two are no rivals.
const LATEST_START: i64 = 2;

/// A match within a glance, packed so that scores add up and one comparison picks the better: the
/// eighths of a bit that it saves, then its end, its start and its nearness.
pub type Choice = i64;
const SAVING: u32 = 40;
const END: u32 = 32;
const START: u32 = 24;
const FARTHEST: Choice = (1 << START) - 1;

#[inline(always)]
pub fn saves(choice: Choice) -> bool {
    choice >> SAVING > 0
}

/// The start and the end of a match within its glance, and its offset.
#[inline(always)]
pub fn unpack(choice: Choice) -> [u32; 3] {
    [(choice >> START) as u8 as u32, (choice >> END) as u8 as u32, (!choice & FARTHEST) as u32]
}

/// The terms of a [`Choice`], by the counts of zeros that give them.
pub struct Scores {
    ends: [Choice; GLANCE + 1],
    starts: [Choice; GLANCE + 1],
    offsets: [Choice; GLANCE + 1],
    /// The terms of a start again, by the first few bits themselves.
    early_starts: [Choice; 4],
    /// What each recent offset costs.
    recents: [Choice; RECENT],
    pub habits: Habits,
}

impl Scores {
    pub fn new(habits: Habits) -> Self {
        let Habits { byte, delay, match_cost, .. } = habits;
        let terms = |term: &dyn Fn(i64) -> Choice| std::array::from_fn(|zeros| term(zeros as i64));
        let starts = terms(&|zeros| match 32 - zeros {
            start @ ..=LATEST_START => (-(byte + delay) * start) << SAVING | start << START,
            _ => -1 << (SAVING + 16),
        });
        Self {
            ends: terms(&|end| (byte * end - match_cost) << SAVING | end << END | FARTHEST),
            starts,
            offsets: terms(&|zeros| (8 * (zeros - 32)) << SAVING),
            early_starts: [0u32, 1, 2, 3].map(|bits| starts[bits.leading_zeros() as usize]),
            recents: std::array::from_fn(|age| (habits.recent_cost + 8 * age as i64) << SAVING),
            habits,
        }
    }
}

/// The bytes at the parser's position.
pub struct Glance<'a> {
    block: &'a [u8],
    at: u32,
    bytes: [u8; GLANCE],
    kernel: Kernel,
}

impl<'a> Glance<'a> {
    #[inline(always)]
    pub fn new(block: &'a [u8], at: u32, kernel: Kernel) -> Self {
        Self { block, at, bytes: *Self::bytes(block, at), kernel }
    }

    #[inline(always)]
    fn bytes(block: &[u8], at: u32) -> &[u8; GLANCE] {
        block[at as usize..at as usize + GLANCE].try_into().expect("it has that length")
    }

    /// A bit for each byte that equals the one `offset` before it.
    #[inline(always)]
    pub fn equal(&self, offset: u32) -> u32 {
        self.kernel.equal(Self::bytes(self.block, self.at - offset), &self.bytes)
    }

    /// The match at `offset` that reaches the byte at `place`, with nothing charged for its offset.
    /// A place that `IS_EARLY` is a constant, and no later than a match may start.
    #[inline(always)]
    fn score<const IS_EARLY: bool>(&self, offset: u32, place: usize, scores: &Scores) -> Choice {
        let (unequal, earlier) = (!self.equal(offset), (1 << place) - 1);
        let start = match unequal & earlier {
            _ if IS_EARLY && place == 0 => 0,
            bits if IS_EARLY => scores.early_starts[bits as usize % 4],
            bits => scores.starts[bits.leading_zeros() as usize],
        };
        scores.ends[(unequal & !earlier).trailing_zeros() as usize] + start - Choice::from(offset)
    }

    /// The match at a recent `offset` of this `age`.
    #[inline(always)]
    pub fn recent(&self, offset: u32, age: usize, scores: &Scores) -> Choice {
        self.score::<true>(offset, LATEST_START as usize, scores) - scores.recents[age]
    }

    /// The best of the `offsets` that were met at `place`.
    #[inline(always)]
    pub fn best<const WAYS: usize, const IS_EARLY: bool>(
        &self,
        offsets: &[u32; WAYS],
        place: usize,
        scores: &Scores,
        mut best: Choice,
    ) -> Choice {
        // In a narrow row, trying every way is quicker than a branch on which are real.
        let mut ways = if WAYS > 4 { real_ways(offsets) } else { (1 << WAYS) - 1 };
        while ways != 0 {
            let offset = offsets[ways.trailing_zeros() as usize % WAYS];
            // An offset that was met further on may reach before the block from here.
            let offset = if IS_EARLY { offset } else { offset.min(self.at) };
            best = best.max(
                self.score::<IS_EARLY>(offset, place, scores)
                    + scores.offsets[offset.leading_zeros() as usize],
            );
            ways &= ways - 1;
        }
        best
    }
}
