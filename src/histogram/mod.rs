//! Counting bytes.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod set;

pub(crate) use self::set::{ByteSet, mask_of};
use crate::kernel::{AHEAD, Kernel, prefetch};

/// How often each byte occurs in fewer than 2^32 bytes.
pub(crate) type Counts = [u32; 256];

/// How often each byte value occurs in `data`.
///
/// ```
/// let counts = ranz::histogram::count(b"banana", ranz::Kernel::best());
/// assert_eq!(counts[usize::from(b'a')], 3);
/// ```
pub fn count(data: &[u8], kernel: Kernel) -> [u64; 256] {
    let mut totals = [0; 256];
    for piece in data.chunks(1 << 30) {
        for (total, count) in totals.iter_mut().zip(count_block(piece, kernel)) {
            *total += u64::from(count);
        }
    }
    totals
}

/// [`count`] for fewer than 2^32 bytes.
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn count_block(data: &[u8], kernel: Kernel) -> Counts {
    #[cfg(target_arch = "x86_64")]
    if let Some(counts) = avx512::count(data, kernel) {
        return counts;
    }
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
        add(&mut counts, firsts);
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

/// Adds `more` to `counts`.
#[inline(always)]
pub(crate) fn add(counts: &mut Counts, more: &Counts) {
    counts.iter_mut().zip(more).for_each(|(count, more)| *count += more);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kernel_agrees_with_a_plain_count() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [0, 1, 63, 511, 2047, 2048, 2049, 4159, 16_383, 16_384, 16_385, 600_003] {
            for (first, last) in [(0, 0), (255, 255), (60, 70), (0, 127), (0, 255)] {
                let data: Vec<u8> = (0..length).map(|_| random.u8(first..=last)).collect();
                let mut expected = [0; 256];
                data.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
                for kernel in Kernel::available() {
                    assert_eq!(count(&data, kernel), expected, "{kernel}, {length} bytes");
                }
            }
        }
    }
}
