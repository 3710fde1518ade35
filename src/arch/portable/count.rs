//! Counting bytes, in ways that keep a run from waiting on one counter.

use crate::arch::baseline::{AHEAD, prefetch};
use crate::symbols::{Counts, add_counts};

pub fn count(data: &[u8]) -> Counts {
    match data.len() {
        ..2048 => count_in::<2>(data),
        2048..0x8_0000 => count_in::<8>(data),
        _ => count_pairs(data),
    }
}

/// Counts pairs of bytes, which halves the stores. Only a long input repays the large table.
fn count_pairs(data: &[u8]) -> Counts {
    let mut pairs = vec![0u32; 1 << 16];
    let table: &mut [u32; 1 << 16] = pairs.as_mut_slice().try_into().expect("it has that length");
    let (rows, rest) = data.as_chunks::<32>();
    for row in rows {
        prefetch(row, AHEAD);
        let mut add = |bytes: &[u8], times: u32| {
            bytes
                .as_chunks()
                .0
                .iter()
                .for_each(|&pair| table[usize::from(u16::from_le_bytes(pair))] += times);
        };
        // In a run, every pair would wait on the same counter.
        if row[..16] == row[16..] && row[..8] == row[8..16] {
            add(&row[..8], 4)
        } else {
            add(row, 1)
        }
    }
    let mut counts = count_in::<2>(rest);
    for (second, firsts) in pairs.as_chunks().0.iter().enumerate() {
        add_counts(&mut counts, firsts);
        counts[second] += firsts.iter().sum::<u32>();
    }
    counts
}

/// Spreads neighbours over `TABLES` tables, so that a run does not wait on one counter.
fn count_in<const TABLES: usize>(data: &[u8]) -> Counts {
    // The padding keeps equal symbols of different tables out of one cache set.
    let mut tables = [[0u32; 256 + 16]; TABLES];
    let (rows, rest) = data.as_chunks::<32>();
    for row in rows {
        prefetch(row, AHEAD);
        for (place, &byte) in row.iter().enumerate() {
            tables[place % TABLES][usize::from(byte)] += 1;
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
