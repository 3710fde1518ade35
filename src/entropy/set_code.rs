//! Sets in few bits: how often membership changes, and then the distance to each change.

use super::bits::{BitReader, BitWriter, ensure};
use crate::error::Result;
use crate::symbols::ByteSet;

const COUNT_ORDER: u32 = 1;

/// Writes a set of values below `end`.
pub(crate) fn write_set(set: ByteSet, end: usize, out: &mut BitWriter) {
    let changes = set.changes().intersection(ByteSet::below(end));
    out.put_golomb(changes.len() as u32, COUNT_ORDER);
    let mut earliest = 0;
    for place in changes.iter().map(u32::from) {
        out.put_golomb(place - earliest, 0);
        earliest = place + 1;
    }
}

/// Reads a set of values below `end`.
pub(crate) fn read_set(input: &mut BitReader, end: usize) -> Result<ByteSet> {
    // A copy of the reader stays in registers.
    let (mut changes, mut earliest, mut bits) = (ByteSet::EMPTY, 0, input.clone());
    for _ in 0..bits.get_golomb(COUNT_ORDER)? {
        let place = earliest + bits.get_golomb(0)? as usize;
        ensure(place < end, "a set of symbols runs past its end")?;
        changes.insert(place as u8);
        earliest = place + 1;
    }
    *input = bits;
    Ok(ByteSet::with_changes(changes).intersection(ByteSet::below(end)))
}
