//! Counting bytes, in ways that keep a run from waiting on one counter.

use std::cell::Cell;

use crate::arch::baseline::{AHEAD, prefetch};
use crate::symbols::{Counts, add_counts};

/// A byte, and then its context.
pub type Pair = [u8; 2];

pub fn count(data: &[u8]) -> Counts {
    match data.len() {
        ..2048 => count_in::<2>(data),
        2048..0x8_0000 => count_in::<8>(data),
        _ => count_in_pairs(data),
    }
}

/// Counts pairs of bytes, which halves the stores. Only a long input repays the large table.
fn count_in_pairs(data: &[u8]) -> Counts {
    thread_local! {
        /// Kept at zero. Allocating it for each block would take a tenth of level 1's time in page faults.
        static ROWS: Cell<Vec<Counts>> = const { Cell::new(Vec::new()) };
    }
    let (mut rows, (pairs, rest)) =
        (ROWS.try_with(Cell::take).unwrap_or_default(), data.as_chunks());
    rows.resize(256, [0; 256]);
    count_pairs(pairs, rows.first_chunk_mut().expect("it has that length"));
    let mut counts = count_in::<2>(rest);
    for (second, firsts) in rows.iter_mut().enumerate() {
        let sum = firsts.iter().sum::<u32>();
        if sum > 0 {
            add_counts(&mut counts, firsts);
            (counts[second], *firsts) = (counts[second] + sum, [0; 256]);
        }
    }
    // A thread that is ending has no further use for it.
    let _ = ROWS.try_with(|kept| kept.set(rows));
    counts
}

/// Adds each byte to the row of its context.
pub fn count_pairs(pairs: &[Pair], rows: &mut [Counts; 256]) {
    let counts: &mut [u32; 1 << 16] = rows.as_flattened_mut().try_into().expect("they are so many");
    let (sixteens, rest) = pairs.as_chunks::<16>();
    for bytes in sixteens.iter().map(|pairs| pairs.as_flattened()) {
        prefetch(bytes, AHEAD);
        // Loads are scarcer than shifts.
        let mut add = |bytes: &[u8], times: u32| {
            for two in bytes.as_chunks().0.iter().map(|&two| u32::from_le_bytes(two)) {
                counts[usize::from(two as u16)] += times;
                counts[(two >> 16) as usize] += times;
            }
        };
        // In a run, every pair would wait on the same counter.
        if bytes[..8] == bytes[24..] && bytes[..16] == bytes[8..24] {
            add(&bytes[..8], 4)
        } else {
            add(bytes, 1)
        }
    }
    rest.iter().for_each(|&pair| counts[usize::from(u16::from_le_bytes(pair))] += 1);
}

/// Spreads neighbours over `TABLES` tables, so that a run does not wait on one counter.
fn count_in<const TABLES: usize>(data: &[u8]) -> Counts {
    // The padding keeps equal symbols of different tables out of one cache set.
    let mut tables = [[0u32; 256 + 16]; TABLES];
    let (rows, rest) = data.as_chunks::<32>();
    for row in rows {
        prefetch(row, AHEAD);
        for (number, &four) in row.as_chunks().0.iter().enumerate() {
            for place in 0..4 {
                let byte = (u32::from_le_bytes(four) >> (8 * place)) as u8;
                tables[(4 * number + place) % TABLES][usize::from(byte)] += 1;
            }
        }
    }
    for &byte in rest {
        tables[0][usize::from(byte)] += 1;
    }
    let mut counts = [0; 256];
    for table in &tables {
        counts.iter_mut().zip(table).for_each(|(sum, count)| *sum += count);
    }
    counts
}
