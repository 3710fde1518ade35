//! Sequences too few to repay three tables, written in fixed codes.

use std::hint::select_unpredictable;
use std::iter::once;

use super::copy::{BATCH, Batch, Copier};
use super::{FEW_MATCHES, Match, SHORTEST};
use crate::entropy::bits::{BitReader, BitWriter, ensure, golomb, golomb_bits};
use crate::error::{Error, Result};
use crate::node::Reader;

/// With more sequences than this, tables are all but sure to win.
pub(super) const MOST: usize = 4096;
/// The Golomb order of the count of sequences.
const COUNT_ORDER: u32 = 6;
/// The field that holds an order.
const ORDER_BITS: u32 = 4;

/// A value below this bound takes at most 31 bits, which leaves so many of the 57 that are peeked at.
const QUICK_BOUND: u32 = 1 << 16;
const QUICK_BITS: u32 = 26;
const OUTSIDE: &str = "a match lies outside its block";

/// A count of literals, and the match after them.
pub(super) type Sequence = (usize, Match);

/// Appends all of the node but its literals.
pub(super) fn encode(sequences: &[Sequence], out: &mut Vec<u8>) {
    let shortest = sequences.iter().map(|(_, found)| found.length).min().unwrap_or(SHORTEST);
    let runs = sequences.iter().map(|&(run, _)| run as u32);
    let lengths = sequences.iter().map(|(_, found)| (found.length - shortest) as u32);
    let offsets = sequences.iter().scan(0, |end, &(run, Match { length, offset })| {
        *end += run + length;
        Some((offset as u32 - 1, (*end - length) as u32))
    });
    let run_order = best_order(0, |order| runs.clone().map(|run| golomb_bits(run, order)).sum());
    let length_order =
        best_order(0, |order| lengths.clone().map(|length| golomb_bits(length, order)).sum());
    // The best order is near the mean logarithm, so the search starts just below that.
    let logs: u32 = offsets.clone().map(|(offset, _)| (offset | 1).ilog2()).sum();
    let least = (logs / sequences.len() as u32).clamp(5, 1 << ORDER_BITS) - 1;
    let offset_order = best_order(least, |order| {
        let mut total = 0;
        offsets.clone().for_each(|offset| put_below(offset, order, |_, bits| total += bits));
        total
    });

    out.push(FEW_MATCHES);
    let mut bits = BitWriter::new(out);
    bits.put_golomb(sequences.len() as u32 - 1, COUNT_ORDER);
    bits.put_golomb((shortest - SHORTEST) as u32, 1);
    for order in [run_order, length_order, offset_order] {
        bits.put(order, ORDER_BITS);
    }
    for ((run, length), offset) in runs.zip(lengths).zip(offsets) {
        bits.put_golomb(run, run_order);
        bits.put_golomb(length, length_order);
        put_below(offset, offset_order, |value, count| bits.put(value, count));
    }
    bits.align();
}

/// The first order from `order` up that the next does not better.
fn best_order(mut order: u32, cost: impl Fn(u32) -> u32) -> u32 {
    let mut least = cost(order);
    while order + 1 < 1 << ORDER_BITS {
        let next = cost(order + 1);
        if next >= least {
            break;
        }
        (order, least) = (order + 1, next);
    }
    order
}

/// Writes a `value` below `bound`. A flag tells whether it is among the first 2^`order`, then
/// whether among twice as many after those, and so on while that is under half of what is left.
#[inline(always)]
fn put_below((mut value, mut bound): (u32, u32), mut order: u32, mut put: impl FnMut(u32, u32)) {
    while bound > 2 << order {
        if value < 1 << order {
            return put(value << 1 | 1, order + 1);
        }
        put(0, 1);
        (value, bound, order) = (value - (1 << order), bound - (1 << order), order + 1);
    }
    // Truncated binary: the first values take a bit less.
    let (bits, short) = (bound.ilog2(), (2 << bound.ilog2()) - bound);
    if value < short {
        put(value, bits);
    } else {
        put((value + short) >> 1, bits);
        put((value + short) & 1, 1);
    }
}

/// That value at the start of `word`, and its bits. It has no branch, since none could be predicted.
#[inline(always)]
fn below(word: u64, bound: u32, order: u32) -> (u32, u32) {
    let flags = 32 - (((bound + (1 << order) - 1) / 3) >> order).leading_zeros();
    let zeros = word.trailing_zeros().min(flags);
    let (passed, is_flagged) = (((1 << zeros) - 1) << order, zeros < flags);
    // After a flag the values are a power of two, and truncated binary is then plain binary.
    let left = select_unpredictable(is_flagged, 1 << (order + zeros), bound - passed);
    let (bits, start) = (left.ilog2(), zeros + u32::from(is_flagged));
    let (value, short) = ((word >> start) as u32 & ((1 << bits) - 1), (2 << bits) - left);
    let long = (value << 1 | (word >> (start + bits)) as u32 & 1).wrapping_sub(short);
    let is_short = value < short;
    (passed + select_unpredictable(is_short, value, long), start + bits + u32::from(!is_short))
}

/// Reads the run, the length beyond the shortest, and the offset less one, of a sequence that starts
/// at `end`.
#[inline(always)]
fn get_sequence(bits: &mut BitReader, end: u32, orders: [u32; 3]) -> Result<[u32; 3]> {
    // Nearly always one word holds all three, which spares two loads in a chain of them.
    let word = bits.peek();
    let (run, run_bits) = golomb(word, orders[0]);
    let (length, length_bits) = golomb(word.wrapping_shr(run_bits), orders[1]);
    let (used, at) = (run_bits + length_bits, end.wrapping_add(run));
    if used <= QUICK_BITS && (1..QUICK_BOUND).contains(&at) {
        let (offset, offset_bits) = below(word >> used, at, orders[2]);
        bits.skip(used + offset_bits);
        return Ok([run, length, offset]);
    }
    let [run, length] = [bits.get_golomb(orders[0])?, bits.get_golomb(orders[1])?];
    ensure(end + run > 0, OUTSIDE)?;
    let (offset, offset_bits) = below(bits.peek(), end + run, orders[2]);
    bits.skip(offset_bits);
    Ok([run, length, offset])
}

/// What a decoder holds for so many sequences, beyond the first batch.
pub(super) fn further_bytes(count: usize) -> usize {
    count.saturating_sub(1) / BATCH * size_of::<Batch>()
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut bits = BitReader::new(reader.input);
    let count = bits.get_golomb(COUNT_ORDER)? as usize + 1;
    ensure(count <= MOST, "there are too many matches for fixed codes")?;
    let shortest = bits.get_golomb(1)? as usize + SHORTEST;
    let orders = [(); 3].map(|()| bits.get(ORDER_BITS));
    // One batch is usual, and needs no allocation.
    let (mut first, mut further, length) = (Batch::default(), Vec::new(), out.len());
    reader.budget.hold(further_bytes(count))?;
    further.reserve_exact((count - 1) / BATCH);
    further.resize_with((count - 1) / BATCH, Batch::default);
    let matched;
    (bits, matched) = reader.kernel.vectorise(
        #[inline(always)]
        || {
            let (mut bits, mut end, mut matched, most) = (bits.clone(), 0, 0, length);
            for (batch, first) in once(&mut first).chain(&mut further).zip((0..).step_by(BATCH)) {
                for number in 0..BATCH.min(count - first) {
                    let [run, length, offset] = get_sequence(&mut bits, end, orders)?;
                    let length = length + shortest as u32;
                    (end, matched) = (end + run + length, matched + length as usize);
                    ensure(end as usize <= most, OUTSIDE)?;
                    (batch.runs[number], batch.lengths[number]) = (run, length);
                    batch.offsets[number] = offset + 1;
                }
                batch.prepare(count - first);
            }
            Ok::<_, Error>((bits, matched))
        },
    )?;
    reader.note_stored(bits.position() / 8);
    reader.input = bits.finish()?;
    reader.describe(|| format!("{count} matches"));

    let mut scratch = reader.budget.take(out.len() - matched)?;
    let literals = reader.child_in_place("literals", None, &mut scratch[..out.len() - matched])?;
    let mut copier = Copier::new(literals, out);
    for (batch, first) in once(&first).chain(&further).zip((0..).step_by(BATCH)) {
        copier.copy(batch, count - first)?;
    }
    copier.finish()?;
    reader.budget.give_back(scratch);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_stays_within_a_peek() {
        for order in 0..16 {
            for value in 0..QUICK_BOUND - 1 {
                let mut total = QUICK_BITS;
                put_below((value, QUICK_BOUND - 1), order, |_, bits| total += bits);
                assert!(total <= 57, "{value} at order {order}");
            }
        }
    }

    #[test]
    fn bounded_values_read_back() {
        for order in 0..16 {
            for bound in (1..70).chain([1000, 1 << 24]) {
                let values = (0..bound.min(70)).chain([bound / 2, bound - 1]);
                let mut bytes = Vec::new();
                let mut writer = BitWriter::new(&mut bytes);
                for value in values.clone() {
                    put_below((value, bound), order, |value, bits| writer.put(value, bits));
                }
                writer.align();
                let mut reader = BitReader::new(&bytes);
                for value in values {
                    let (read, bits) = below(reader.peek(), bound, order);
                    assert_eq!(read, value);
                    reader.skip(bits);
                }
                assert!(reader.finish().unwrap().is_empty());
            }
        }
    }
}
