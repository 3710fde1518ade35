//! Finds the size of a record: a distance at which bytes are alike.

use super::LONGEST_PIXEL;
use super::likeness::{FAR, WINDOW, Windows};
use crate::arch::Kernel;

/// Shorter data takes less time to code than to look at, and cannot repay a node for each field.
pub const SHORTEST_FOR_RECORDS: usize = 4 << 10;
/// Looking takes time in proportion. Longer records are found as [rows](super::rows).
pub const LONGEST_PERIOD: usize = 256;
/// A field's table needs so many numbers.
pub const FEWEST_RECORDS: usize = 128;
/// The size of a record is judged by a window in so many bytes, and no more windows than show one
/// telling byte in eight.
const BYTES_PER_WINDOW: usize = 4 << 10;
const MOST_WINDOWS: usize = 32;
/// Longer ones must keep this share of their likeness so many bytes on, which is past the page of a
/// database.
const STEP_SHARE: u32 = 8;
const STEP_REACH: usize = 10_000;
/// A change of records is looked for between so many stretches, if they are no shorter than this.
const MOST_PROBES: usize = 8;
const SHORTEST_PROBE: usize = 32 << 10;
/// By chance, a likeness may be wrong by so many times the square root of the bytes compared.
const LIKENESS_NOISE: u32 = 16;
/// A prime above [`LONGEST_PERIOD`]: no record lines up with it.
const NO_PERIOD: usize = 257;

fn windows_in(data: &[u8]) -> usize {
    (data.len() / BYTES_PER_WINDOW).clamp(8, MOST_WINDOWS)
}

/// How much more alike bytes are at each distance up to [`LONGEST_PERIOD`] than at most.
pub struct Periods {
    /// From a distance of 1.
    excesses: Vec<u32>,
    /// By how much chance may move one.
    noise: u32,
    /// The likeliest size of a record.
    pub size: usize,
}

impl Periods {
    /// The periods of `data`, if any stands out.
    pub fn of(data: &[u8], kernel: Kernel) -> Option<Self> {
        Self::near(data, kernel).filter(|it| it.may_drift(data) || it.keeps_step(data, kernel))
    }

    /// The size of records that follow each other, but only a few at a time.
    pub fn out_of_step(data: &[u8], kernel: Kernel) -> Option<usize> {
        Self::near(data, kernel)
            .filter(|it| it.size > LONGEST_PIXEL && !it.keeps_step(data, kernel))
            .map(|it| it.size)
    }

    fn near(data: &[u8], kernel: Kernel) -> Option<Self> {
        if data.len() < SHORTEST_FOR_RECORDS {
            return None;
        }
        let longest = LONGEST_PERIOD.min(data.len() / FEWEST_RECORDS);
        let windows = Windows::new(data, longest, windows_in(data));
        if windows.is_text() {
            return None;
        }
        let scores = windows.likeness(1..=longest, kernel);
        let usual = *scores.clone().select_nth_unstable(longest / 4).1;
        let excesses: Vec<_> = scores.iter().map(|score| score.saturating_sub(usual)).collect();
        let (most, noise) =
            (*excesses.iter().max()?, LIKENESS_NOISE * windows.bytes().isqrt() as u32);
        // Multiples of the size are about as good, and the best of many is so by luck.
        let size = 1 + excesses.iter().position(|&excess| excess + noise + most / 16 >= most)?;
        // The digits of a decimal recur, so that a double may pass for eight bytes that are alike.
        let has_doubles =
            [4, 6, 7, 9, 10].iter().all(|other| excesses[other - 1] + noise < excesses[8 - 1]);
        let periods =
            Self { size: if size < 4 && has_doubles { 8 } else { size }, excesses, noise };
        (most > 2 * noise).then_some(periods)
    }

    /// Fields that drift look different from afar, but then nearly every byte is like its last.
    fn may_drift(&self, data: &[u8]) -> bool {
        let most = u32::from(FAR) * (WINDOW * windows_in(data)) as u32;
        self.size <= LONGEST_PIXEL || self.excesses[self.size - 1] > most * 3 / 4
    }

    /// Whether fields stay in their places over many records, as they do not if sizes vary.
    fn keeps_step(&self, data: &[u8], kernel: Kernel) -> bool {
        let far = STEP_REACH.min(data.len() / 4).next_multiple_of(self.size);
        let windows = Windows::new(data, far + self.size, windows_in(data));
        let mut scores = windows.likeness((0..self.size.min(9)).map(|shift| far + shift), kernel);
        let in_step = scores.swap_remove(0);
        let excess = in_step.saturating_sub(scores.iter().sum::<u32>() / scores.len() as u32);
        excess > self.noise && excess > self.excesses[self.size - 1] / STEP_SHARE
    }

    /// Whether records of this `size` would suit at least half as well as the likeliest.
    pub fn allows(&self, size: usize) -> bool {
        self.excesses
            .get(size - 1)
            .is_some_and(|&excess| 2 * excess + self.noise >= self.excesses[self.size - 1])
    }

    /// Whether records of this `size` are the likeliest, or a part or a multiple that does as well.
    pub fn agree_with(&self, size: usize) -> bool {
        self.allows(size) && (size.is_multiple_of(self.size) || self.size.is_multiple_of(size))
    }

    /// Other sizes that neighbours which are alike may hide: a short row may pass for a record, and
    /// channels that agree for one.
    pub fn rivals(&self) -> impl Iterator<Item = usize> {
        let size = self.size;
        let divisor = (1..size).find(|&other| size.is_multiple_of(other) && self.allows(other));
        let multiples = (2..=4).map(move |channels| channels * size);
        let is_likely = move |&other: &usize| {
            size <= LONGEST_PIXEL
                && (other == 2 * size || other <= 3 * size.max(2) && self.allows(other))
        };
        divisor.into_iter().chain(multiples.filter(is_likely))
    }
}

/// The places in `data` where records of one size give way to another, or to none. `size` is the
/// likeliest for the whole.
pub fn changes(data: &[u8], size: usize, kernel: Kernel) -> Vec<usize> {
    if data.len() <= 2 * SHORTEST_PROBE {
        return Vec::new();
    }
    let probe = data.len().div_ceil((data.len() / SHORTEST_PROBE).min(MOST_PROBES));
    let excess = |probe: &[u8]| {
        let scores = Windows::new(probe, NO_PERIOD, MOST_WINDOWS)
            .likeness([size, NO_PERIOD].into_iter(), kernel);
        scores[0].saturating_sub(scores[1])
    };
    let excesses: Vec<_> = data.chunks(probe).map(excess).collect();
    if excesses.iter().all(|&one| excesses.iter().all(|&other| 2 * one >= other)) {
        return Vec::new();
    }
    let periods: Vec<_> = data.chunks(probe).map(|probe| Periods::of(probe, kernel)).collect();
    let mut places = Vec::new();
    for (start, pair) in (0..).step_by(probe).zip(periods.windows(2)) {
        let agree = match pair {
            [Some(first), Some(second)] => {
                first.agree_with(second.size) && second.agree_with(first.size)
            }
            _ => pair.iter().all(Option::is_none),
        };
        if !agree {
            let start = places.last().map_or(start, |&last: &usize| last.max(start));
            let both = &data[start..data.len().min((start / probe + 2) * probe)];
            let sizes = [0, 1].map(|side| pair[side].as_ref().map(|periods| periods.size));
            places.extend(border(both, sizes, kernel).map(|place| start + place));
        }
    }
    places
}

/// The place within `data` that best parts records of the first size from those of the second.
fn border(data: &[u8], sizes: [Option<usize>; 2], kernel: Kernel) -> Option<usize> {
    let places = (NO_PERIOD..data.len() - WINDOW).step_by(NO_PERIOD);
    let leads: Vec<i64> = (places.clone().map(|at| Windows { data, places: vec![at] }))
        .map(|window| window.likeness(sizes.iter().map(|size| size.unwrap_or(NO_PERIOD)), kernel))
        .map(|scores| i64::from(scores[0]) - i64::from(scores[1]))
        .collect();
    let mean = leads.iter().sum::<i64>() / leads.len().max(1) as i64;
    let sums = leads.iter().scan(0, |sum, lead| {
        *sum += lead - mean;
        Some(*sum)
    });
    let (_, place) = sums.zip(places).max()?;
    (SHORTEST_FOR_RECORDS..data.len().saturating_sub(SHORTEST_FOR_RECORDS))
        .contains(&place)
        .then_some(place)
}
