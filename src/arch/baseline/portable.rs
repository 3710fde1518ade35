//! The steps in plain Rust, which defines them.

use super::GLANCE;

/// Starts to bring `items[at]` into the cache. It may lie past the end.
pub fn prefetch<T>(_items: &[T], _at: usize) {}

/// Puts `entry` first and drops the last. Returns by how much it exceeds each that was there.
#[inline(always)]
pub fn push_front<const WAYS: usize>(row: &mut [u32; WAYS], entry: u32) -> [u32; WAYS] {
    let before = *row;
    *row = std::array::from_fn(|way| if way == 0 { entry } else { before[way - 1] });
    before.map(|met| entry.wrapping_sub(met))
}

/// A bit for each byte that is equal.
#[inline(always)]
pub fn equal(a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
    const LOW: u64 = 0x7F7F_7F7F_7F7F_7F7F;
    a.as_chunks().0.iter().zip(b.as_chunks().0).rfold(0, |mask, (&a, &b)| {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        let is_zero = !(((difference & LOW) + LOW) | difference | LOW);
        // The product gathers the top bit of each byte into the top byte.
        mask << 8 | (is_zero.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
    })
}
