//! Running sums of little-endian elements.

/// What is added to a delta, so that small ones of either sign have the same high bytes.
pub const DELTA_BIAS: u64 = 0x8080_8080_8080_8080;

/// Sums the `elements` that follow the first `done` bytes, which are sums already.
pub fn sum_deltas(width: usize, done: usize, elements: &mut [u8]) {
    match width {
        1 => sum::<1>(done, elements),
        2 => sum::<2>(done, elements),
        4 => sum::<4>(done, elements),
        _ => sum::<8>(done, elements),
    }
}

fn sum<const WIDTH: usize>(done: usize, elements: &mut [u8]) {
    let read = |element: &[u8; WIDTH]| {
        let mut bytes = [0; 8];
        bytes[..WIDTH].copy_from_slice(element);
        u64::from_le_bytes(bytes)
    };
    let (sums, deltas) = elements.split_at_mut(done);
    let mut sum = sums.last_chunk().map_or(0, read);
    for element in deltas.as_chunks_mut().0 {
        sum = sum.wrapping_add(read(element).wrapping_sub(DELTA_BIAS));
        element.copy_from_slice(&sum.to_le_bytes()[..WIDTH]);
    }
}
