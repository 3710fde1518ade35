//! Finds the length of a row, or of a record so long that it may as well be one.

use super::likeness::{MOST_LIKENESS, Windows};
use crate::arch::Kernel;
use crate::model::numbers::grid::SHORTEST_ROW;

/// The longest row that is looked for is that of a photograph of 60 megapixels.
const LONGEST_ROW: usize = 10_000;
/// With fewer rows, the first two would cost what the rest gain.
const FEWEST_ROWS: usize = 4;
/// Every length of row is tried on a few windows, and the best candidates on many.
const ROUGH_WINDOWS: usize = 16;
const ROW_CANDIDATES: usize = 16;
const FINE_WINDOWS: usize = 192;
/// Where neighbours are unrelated, rows are sought up to so many bytes or numbers, whichever is more.
/// They stand out, so a few windows serve, and a look takes little time on data that has none.
pub const LONGEST_RECORD: usize = 4 << 10;
const LONGEST_UNSMOOTH_ROW: usize = 2 << 10;
const FEWEST_UNSMOOTH_ROWS: usize = 32;
const GLANCED_WINDOWS: usize = 3;
const JUDGED_WINDOWS: usize = 32;
/// Such a row's bytes are more like those above than their neighbours by this share of the most.
const STANDING_OUT: u32 = 12;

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

/// The same, if it stands out from half a row more.
pub fn unmistakable(data: &[u8], size: usize, kernel: Kernel) -> Option<usize> {
    let row = row(data, size, kernel)?;
    let windows = Windows::new(data, 2 * row * size, FINE_WINDOWS);
    let scores = windows.likeness([row * size, (row + row / 2) * size].into_iter(), kernel);
    (scores[0] > scores[1] + margin(&windows) / 2).then_some(row)
}

/// By how much a likeness must exceed another to stand out.
fn margin(windows: &Windows) -> u32 {
    windows.bytes() as u32 * MOST_LIKENESS / STANDING_OUT
}

/// The bytes in a row whose numbers, of about this `size`, follow those above and not those beside them.
pub fn unsmooth(data: &[u8], size: usize, kernel: Kernel) -> Option<usize> {
    let longest =
        LONGEST_RECORD.max(LONGEST_UNSMOOTH_ROW * size).min(data.len() / FEWEST_UNSMOOTH_ROWS);
    let distances = (SHORTEST_ROW * size..longest + 1).step_by(size);
    if distances.len() == 0 {
        return None;
    }
    let windows = |count| Windows::new(data, longest + size, count);
    let glance = windows(GLANCED_WINDOWS);
    let scores = glance.likeness(distances.clone(), kernel);
    let (best, sum) =
        (*scores.iter().max()?, scores.iter().map(|&score| u64::from(score)).sum::<u64>());
    if u64::from(best.saturating_sub(margin(&glance))) * (scores.len() as u64) < sum
        || glance.is_text()
    {
        return None;
    }
    let mut candidates = Vec::from_iter(scores.into_iter().map(std::cmp::Reverse).zip(distances));
    if candidates.len() > ROW_CANDIDATES {
        candidates.select_nth_unstable(ROW_CANDIDATES);
        candidates.truncate(ROW_CANDIDATES);
    }
    let judge = windows(JUDGED_WINDOWS);
    let score = |distance: usize| judge.likeness([distance].into_iter(), kernel)[0];
    let (best, row) = candidates.into_iter().map(|(_, row)| (score(row), row)).max()?;
    // Several rows back is nearly as good, and may be the best by luck.
    let divisors =
        (1..=row / size).map(|count| count * size).filter(|&other| row.is_multiple_of(other));
    let row = divisors.into_iter().find(|&other| score(other) + margin(&judge) / 2 >= best)?;
    let beside = score(row - size.min(row - 1)).max(score(row + size));
    (row >= SHORTEST_ROW * size && score(row) > beside + margin(&judge)).then_some(row)
}

/// Rows of pixels that are padded to a length that is no whole number of them.
pub struct Padded {
    /// Where the first padding starts, and the bytes from each to the next.
    pub first: usize,
    pub stride: usize,
    pub padding: usize,
}

impl Padded {
    /// The padding of pixels of this `size` that seemed to have this `row`: a near miss, or several rows.
    pub fn find(data: &[u8], size: usize, row: usize, kernel: Kernel) -> Option<Self> {
        let guesses = [1, 2, 3].into_iter().map(|rows| row * size / rows);
        let strides = guesses.flat_map(|guess| guess.saturating_sub(size)..=guess + size);
        let strides = Vec::from_iter(strides.filter(|&stride| stride >= SHORTEST_ROW * size));
        let windows = Windows::new(data, (row + 1) * size, FINE_WINDOWS);
        let (_, stride) =
            windows.likeness(strides.iter().copied(), kernel).into_iter().zip(strides).max()?;
        if stride.is_multiple_of(size) {
            return None;
        }
        // Padding is the same in every row. The first and the last may be other data.
        let (rows, mut differences) = (data.len() / stride, vec![0; stride]);
        let row = |number: usize| &data[number * stride..][..stride];
        for number in (1..rows - 1).step_by(rows.div_ceil(JUDGED_WINDOWS)) {
            let pairs = row(number).iter().zip(row(rows / 2));
            differences.iter_mut().zip(pairs).for_each(|(any, (a, b))| *any |= a ^ b);
        }
        let is_fixed = |at: usize| differences[at % stride] == 0;
        let first = (0..stride).find(|&at| is_fixed(at) && !is_fixed(at + stride - 1))?;
        let padding = stride % size;
        (first..first + padding).all(is_fixed).then_some(Self { first, stride, padding })
    }
}
