//! Finds the size of a record and the length of a row: distances at which bytes are alike.

use super::LONGEST_PIXEL;
use crate::arch::Kernel;
use crate::model::numbers::grid::SHORTEST_ROW;

/// Shorter data takes less time to code than to look at, and cannot repay a node for each field.
const SHORTEST_FOR_RECORDS: usize = 4 << 10;
/// Looking takes time in proportion, and longer records are rare.
const LONGEST_RECORD: usize = 256;
/// A field's table needs so many numbers.
const FEWEST_RECORDS: usize = 128;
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
/// The longest row that is looked for is that of a photograph of 60 megapixels.
const LONGEST_ROW: usize = 10_000;
/// With fewer rows, the first two would cost what the rest gain.
const FEWEST_ROWS: usize = 4;
/// Every length of row is tried on a few windows, and the best candidates on many.
const ROUGH_WINDOWS: usize = 16;
const ROW_CANDIDATES: usize = 16;
const FINE_WINDOWS: usize = 192;

/// The bytes that are compared at each place.
const WINDOW: usize = 32;
/// Bytes further apart than this say nothing of each other. Equal ones count half as much again.
const FAR: u8 = 16;
/// A prime above [`LONGEST_RECORD`]: no record lines up with it.
const NO_PERIOD: usize = 257;

/// Windows from across some data, to compare with those a distance earlier.
struct Windows<'a> {
    data: &'a [u8],
    places: Vec<usize>,
}

impl<'a> Windows<'a> {
    /// `count` windows, with at least `reach` bytes before each.
    fn new(data: &'a [u8], reach: usize, count: usize) -> Self {
        let room = (data.len() - reach - WINDOW) as u64;
        // Each lies at another point of its share, so that together they meet every field.
        let place = |at: u64| (at * 1024 + (at * 633 + 512) % 1024) * room / (1024 * count as u64);
        Self { data, places: (0..count as u64).map(|at| reach + place(at) as usize).collect() }
    }

    fn bytes(&self) -> usize {
        self.places.len() * WINDOW
    }

    /// How alike the bytes are at each of the `distances`.
    fn likeness(&self, distances: impl Iterator<Item = usize>, kernel: Kernel) -> Vec<u32> {
        let window = |at: usize| self.data[at..].first_chunk::<WINDOW>().expect("it has room");
        let mut scores = Vec::with_capacity(distances.size_hint().0);
        kernel.vectorise(
            #[inline(always)]
            || {
                for distance in distances {
                    let mut score = 0;
                    // The sums of eight windows fit a byte.
                    for places in self.places.chunks(8) {
                        let mut sums = [0u8; WINDOW];
                        for &at in places {
                            for ((sum, a), b) in
                                sums.iter_mut().zip(window(at)).zip(window(at - distance))
                            {
                                let apart = a.wrapping_sub(*b).min(b.wrapping_sub(*a));
                                *sum = sum.wrapping_add(
                                    FAR.saturating_sub(apart) + if a == b { FAR / 2 } else { 0 },
                                );
                            }
                        }
                        score += sums.iter().map(|&sum| u32::from(sum)).sum::<u32>();
                    }
                    scores.push(score);
                }
            },
        );
        scores
    }

    /// Lines with no other control bytes.
    fn is_text(&self) -> bool {
        let (mut has_lines, mut has_controls) = (false, false);
        for &byte in self.places.iter().flat_map(|&at| &self.data[at..at + WINDOW]) {
            has_lines |= byte == b'\n';
            has_controls |= (byte < b' ') & (byte != b'\n') & (byte != b'\r') & (byte != b'\t');
        }
        has_lines && !has_controls
    }
}

fn windows_in(data: &[u8]) -> usize {
    (data.len() / BYTES_PER_WINDOW).clamp(8, MOST_WINDOWS)
}

/// How much more alike bytes are at each distance up to [`LONGEST_RECORD`] than at most.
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
        if data.len() < SHORTEST_FOR_RECORDS {
            return None;
        }
        let longest = LONGEST_RECORD.min(data.len() / FEWEST_RECORDS);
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
        (most > 2 * noise && periods.keeps_step(data, kernel)).then_some(periods)
    }

    /// Whether fields stay in their places over many records, as they do not if sizes vary.
    fn keeps_step(&self, data: &[u8], kernel: Kernel) -> bool {
        // Fields that drift look different from afar, but then nearly every byte is like its last.
        let most = u32::from(FAR) * (WINDOW * windows_in(data)) as u32;
        if self.size <= LONGEST_PIXEL || self.excesses[self.size - 1] > most * 3 / 4 {
            return true;
        }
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

/// The likeliest count of records of `size` bytes in a row, if the data may be a grid.
pub fn row(data: &[u8], size: usize, kernel: Kernel) -> Option<usize> {
    let longest = LONGEST_ROW.min(data.len() / size / FEWEST_ROWS);
    let windows = |count| Windows::new(data, (longest + 1) * size, count);
    let rough = windows(ROUGH_WINDOWS).likeness((1..longest + 2).map(|row| row * size), kernel);
    let is_peak = |scores: &[u32]| scores[1] > scores[0] && scores[1] >= scores[2];
    let mut peaks: Vec<_> =
        (SHORTEST_ROW..=longest).filter(|&row| is_peak(&rough[row - 2..])).collect();
    let rank = |&row: &usize| (std::cmp::Reverse(rough[row - 1]), row);
    if peaks.len() > ROW_CANDIDATES {
        peaks.select_nth_unstable_by_key(ROW_CANDIDATES, rank);
        peaks.truncate(ROW_CANDIDATES);
    }

    // Each climbs to a true peak. One that only slides towards the next record is none.
    let fine = windows(FINE_WINDOWS);
    let climb = |mut row: usize| {
        for _ in 0..SHORTEST_ROW {
            let scores = fine.likeness((row - 1..row + 2).map(|row| row * size), kernel);
            if is_peak(&scores) {
                return Some((scores[1], std::cmp::Reverse(row)));
            }
            row = if scores[0] >= scores[2] { row - 1 } else { row + 1 };
            if !(SHORTEST_ROW..=longest).contains(&row) {
                break;
            }
        }
        None
    };
    peaks.into_iter().filter_map(climb).max().map(|(_, row)| row.0)
}
