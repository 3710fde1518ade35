//! Cuts a block into stretches of one kind: at a container's headers, and where its bytes change abruptly.

mod padding;
mod profile;

use std::ops::Range;

pub(crate) use self::profile::{FAR, Mix, Profile, Sort};
use crate::arch::Kernel;
use crate::entropy::cost::log2;

/// The bytes that get a profile. A change is seen if two whole cells lie on each side of its own.
const CELL: usize = 4 << 10;
/// How far a change may lie from the middle of the cell in which it was seen.
pub(crate) const ROUGHNESS: usize = 3 * CELL / 2;
/// A first look takes so many cells. If each is too close to the next for a change between them, no more are taken.
const GLANCED_CELLS: usize = 48;
/// A change is abrupt if it is so many times those on either side, and more than chance makes.
const ABRUPTNESS: u32 = 3;
const LEAST_CHANGE: u32 = FAR / 50;
/// Sound, pictures and programs change all the time. Within binary data a change must be this large, and
/// last for so many cells.
const LEAST_BINARY_CHANGE: u32 = FAR / 8;
const LASTING_CELLS: usize = 8;

pub(crate) struct Stretch {
    pub range: Range<usize>,
    /// What a sample of it holds, unless it is headers and padding.
    pub mix: Option<Mix>,
}

/// The stretches that make up `block`. Between two that have a mix, the cut is good only to
/// [`ROUGHNESS`]: see [`border`].
pub(crate) fn stretches(block: &[u8], kernel: Kernel) -> Vec<Stretch> {
    let (mut stretches, mut done) = (Vec::new(), 0);
    for range in padding::find(block).into_iter().chain(Some(block.len()..block.len())) {
        if done < range.start {
            kernel.vectorise(
                #[inline(always)]
                || cut(block, done..range.start, &mut stretches),
            );
        }
        done = range.end;
        stretches.extend((!range.is_empty()).then_some(Stretch { range, mix: None }));
    }
    stretches
}

#[inline(always)]
fn cut(block: &[u8], range: Range<usize>, stretches: &mut Vec<Stretch>) {
    let (data, mut mixes) = (&block[range.clone()], Vec::new());
    let cells = data.len() / CELL;
    if cells < 5 {
        return stretches.push(Stretch { range, mix: Some(Mix::of(data)) });
    }
    if cells > 2 * GLANCED_CELLS {
        for at in 0..GLANCED_CELLS {
            mixes.push(Mix::of(&data[at * (cells - 1) / (GLANCED_CELLS - 1) * CELL..][..CELL]));
        }
        let is_alike = |pair: &[Mix]| {
            let is_binary = pair.iter().all(|mix| mix.sort() == Sort::Binary);
            pair[0].profile().distance(&pair[1].profile())
                < if is_binary { LEAST_BINARY_CHANGE } else { LEAST_CHANGE }
        };
        if mixes.windows(2).all(is_alike) {
            return stretches.push(Stretch { range, mix: Some(sum(&mixes)) });
        }
        mixes.clear();
    }
    let mut profiles = Vec::with_capacity(cells);
    for cell in data.chunks_exact(CELL) {
        mixes.push(Mix::of(cell));
        profiles.push(mixes[mixes.len() - 1].profile());
    }
    let (mut first, mut start) = (0, range.start);
    for cell in 2..cells - 2 {
        if cell >= first + 2
            && is_abrupt(&profiles[cell - 2..])
            && lasts(&mixes[first..cell], &mixes[cell + 1..])
        {
            let end = range.start + cell * CELL + CELL / 2;
            stretches.push(Stretch { range: start..end, mix: Some(sum(&mixes[first..cell])) });
            (first, start) = (cell + 1, end);
        }
    }
    stretches.push(Stretch { range: start..range.end, mix: Some(sum(&mixes[first..])) });
}

#[inline(always)]
fn sum(mixes: &[Mix]) -> Mix {
    let mut sum = Mix::default();
    mixes.iter().for_each(|mix| sum.add(mix));
    sum
}

/// Whether the cells `after` a change stay unlike those `before` it, unless either side is text.
fn lasts(before: &[Mix], after: &[Mix]) -> bool {
    if [&before[before.len() - 2..], &after[..2]]
        .iter()
        .any(|cells| sum(cells).sort() != Sort::Binary)
    {
        return true;
    }
    let sides = before.last_chunk::<LASTING_CELLS>().zip(after.first_chunk::<LASTING_CELLS>());
    sides.is_some_and(|(before, after)| {
        sum(before).profile().distance(&sum(after).profile()) > LEAST_BINARY_CHANGE
    })
}

/// Whether the kind changes in the middle one of five cells.
#[inline(always)]
fn is_abrupt(cells: &[Profile]) -> bool {
    let apart = |one: usize, other: usize| cells[one].distance(&cells[other]);
    let across = apart(1, 3);
    across > LEAST_CHANGE
        && across.min(apart(0, 3)).min(apart(1, 4)).min(apart(0, 4))
            > LEAST_CHANGE + ABRUPTNESS * apart(0, 1).max(apart(3, 4))
}

/// The byte near a `cut` of [`stretches`] that best parts the two kinds. It is no earlier than the `floor`.
pub(crate) fn border(block: &[u8], floor: usize, cut: usize, kernel: Kernel) -> usize {
    let [before, after] =
        [cut - ROUGHNESS - CELL, cut + ROUGHNESS].map(|at| kernel.count(&block[at..][..CELL]));
    let leads: [i32; 256] = std::array::from_fn(|byte| {
        log2(2 * before[byte] + 1) as i32 - log2(2 * after[byte] + 1) as i32
    });
    let start = (cut - ROUGHNESS).max(floor + 1);
    let (mut lead, mut best) = (0i64, (0, start));
    for (after, &byte) in (start + 1..).zip(&block[start..cut + ROUGHNESS]) {
        lead += i64::from(leads[usize::from(byte)]);
        if lead > best.0 {
            best = (lead, after);
        }
    }
    best.1
}

/// Where the last member of a container starts in `data`, with its header, or else the last table.
pub(crate) fn last_start(data: &[u8], kernel: Kernel) -> Option<usize> {
    // Zeros at the end may be anything.
    if let Some(header) = padding::find(data).into_iter().rfind(|range| range.end < data.len()) {
        return Some(header.start);
    }
    if Mix::of(&data[data.len().saturating_sub(CELL)..]).sort() != Sort::Data {
        return None;
    }
    let last =
        stretches(data, kernel).pop().filter(|last| last.mix.is_some() && last.range.start > 0)?;
    Some(border(data, 0, last.range.start, kernel))
}
