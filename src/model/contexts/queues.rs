//! Deals bytes into one queue for each cluster of contexts, and gathers them back.
//!
//! When the context is the byte before, each byte that is gathered waits on the last. The data is
//! therefore cut into eight chains that take turns, so that the CPU has eight bytes in flight.

use crate::histogram::Counts;

const CHAINS: usize = 8;
/// Turns that are staged at a time. Chains often lie a power of two apart, where working on them
/// in place would have them evict each other from the cache.
const TILE: usize = 64;

/// Where each queue starts.
fn starts(lengths: &[usize]) -> [u32; 256] {
    let (mut starts, mut next) = ([0; 256], 0);
    for (start, &length) in starts.iter_mut().zip(lengths) {
        *start = next;
        next += length as u32;
    }
    starts
}

/// Calls `visit` with each context and byte, in the order that they enter the queues.
#[inline(always)]
fn for_each_pair(data: &[u8], guide: Option<&[u8]>, mut visit: impl FnMut(u8, u8)) {
    if let Some(guide) = guide {
        return guide.iter().zip(data).for_each(|(&context, &byte)| visit(context, byte));
    }
    let turns = data.len() / CHAINS;
    // Each row starts with the context of its first byte.
    let mut tile = [[0; 1 + TILE]; CHAINS];
    for first in (0..turns).step_by(TILE) {
        let width = TILE.min(turns - first);
        for (chain, row) in tile.iter_mut().enumerate() {
            copy_row(&data[chain * turns + first..][..width], &mut row[1..]);
        }
        for turn in 0..width {
            tile.iter().for_each(|row| visit(row[turn], row[turn + 1]));
        }
        tile.iter_mut().for_each(|row| row[0] = row[width]);
    }
    let mut context = tile[CHAINS - 1][0];
    for &byte in &data[CHAINS * turns..] {
        visit(std::mem::replace(&mut context, byte), byte);
    }
}

/// Copies to the start of `to`, with no call in the usual case of a whole row.
#[inline(always)]
fn copy_row(from: &[u8], to: &mut [u8]) {
    match <&[u8; TILE]>::try_from(from) {
        Ok(whole) => to[..TILE].copy_from_slice(whole),
        Err(_) => to[..from.len()].copy_from_slice(from),
    }
}

/// Adds the count of each byte in each context to `rows`.
pub(super) fn count_pairs(data: &[u8], guide: Option<&[u8]>, rows: &mut [Counts; 256]) {
    for_each_pair(data, guide, |context, byte| rows[usize::from(context)][usize::from(byte)] += 1);
}

/// Fills `queues`, which lie one after another with the given lengths.
pub(super) fn deal(
    data: &[u8],
    guide: Option<&[u8]>,
    cluster_of: &[u8; 256],
    lengths: &[usize],
    queues: &mut [u8],
) {
    let mut next = starts(lengths);
    for_each_pair(data, guide, |context, byte| {
        let next = &mut next[usize::from(cluster_of[usize::from(context)])];
        let at = *next;
        *next = at + 1;
        queues[at as usize] = byte;
    });
}

/// Undoes [`deal`], and tells whether each queue was used up exactly.
pub(super) fn gather(
    queues: &[u8],
    lengths: &[usize],
    cluster_of: &[u8; 256],
    guide: Option<&[u8]>,
    out: &mut [u8],
) -> bool {
    let starts = starts(lengths);
    let mut next = starts;
    let mut take = |context: u8| {
        let next = &mut next[usize::from(cluster_of[usize::from(context)])];
        let at = *next;
        *next = at + 1;
        queues.get(at as usize).copied().unwrap_or(0)
    };
    if let Some(guide) = guide {
        out.iter_mut().zip(guide).for_each(|(byte, &context)| *byte = take(context));
    } else {
        let turns = out.len() / CHAINS;
        let (mut tile, mut contexts) = ([[0; TILE]; CHAINS], [0; CHAINS]);
        for first in (0..turns).step_by(TILE) {
            let width = TILE.min(turns - first);
            for turn in 0..width {
                for (row, context) in tile.iter_mut().zip(&mut contexts) {
                    *context = take(*context);
                    row[turn] = *context;
                }
            }
            for (chain, row) in tile.iter().enumerate() {
                copy_row(&row[..width], &mut out[chain * turns + first..]);
            }
        }
        let mut context = contexts[CHAINS - 1];
        for byte in &mut out[CHAINS * turns..] {
            context = take(context);
            *byte = context;
        }
    }
    lengths.iter().enumerate().all(|(queue, &length)| next[queue] - starts[queue] == length as u32)
}
