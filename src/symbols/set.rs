//! Sets of byte values, as bits, so that a sparse alphabet is walked in few steps.

use std::array::from_fn;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ByteSet([u64; 4]);

impl ByteSet {
    pub const EMPTY: Self = Self([0; 4]);

    /// The places of the `values` that are not zero.
    #[inline(always)]
    pub fn of_nonzero<T: Copy + Default + PartialEq>(values: &[T; 256]) -> Self {
        let (mut flags, mut masks) = ([0; 256], [0; 32]);
        for (flag, &value) in flags.iter_mut().zip(values) {
            *flag = u8::from(value != T::default());
        }
        for (mask, eight) in masks.iter_mut().zip(flags.as_chunks().0) {
            *mask = mask_of(eight);
        }
        Self(from_fn(|word| u64::from_le_bytes(masks.as_chunks().0[word])))
    }

    /// The values below `end`, which is at most 256.
    pub fn below(end: usize) -> Self {
        Self(from_fn(|word| !u64::MAX.unbounded_shl(end.saturating_sub(64 * word) as u32)))
    }

    pub fn insert(&mut self, value: u8) {
        self.0[usize::from(value / 64)] |= 1 << (value % 64);
    }

    #[inline(always)]
    pub fn contains(&self, value: u8) -> bool {
        self.0[usize::from(value / 64)] >> (value % 64) & 1 == 1
    }

    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn union(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & other.0[word]))
    }

    /// The values whose membership differs from that of the value before.
    pub fn changes(self) -> Self {
        let carry = |word: usize| word.checked_sub(1).map_or(0, |before| self.0[before] >> 63);
        Self(from_fn(|word| self.0[word] ^ (self.0[word] << 1 | carry(word))))
    }

    /// The set that has these [`Self::changes`].
    pub fn with_changes(changes: Self) -> Self {
        let mut before = 0;
        Self(changes.0.map(|mut word| {
            word ^= before >> 63;
            for shift in [1, 2, 4, 8, 16, 32] {
                word ^= word << shift;
            }
            before = word;
            word
        }))
    }

    /// The members in ascending order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = u8> {
        let (mut word, mut left) = (0, self.0[0]);
        std::iter::from_fn(move || {
            while left == 0 {
                word += 1;
                left = *self.0.get(word)?;
            }
            let member = 64 * word as u32 + left.trailing_zeros();
            left &= left - 1;
            Some(member as u8)
        })
    }
}

/// A bit for each flag, which is 0 or 1.
#[inline(always)]
pub(crate) fn mask_of(flags: &[u8; 8]) -> u8 {
    // The product gathers the low bit of each byte into the top byte.
    (u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_agree_with_flags() {
        let mut random = fastrand::Rng::with_seed(3);
        for density in 0..=256 {
            let flags: [bool; 256] = from_fn(|_| random.usize(..256) < density);
            let listed = |is_member: &dyn Fn(usize) -> bool| -> Vec<u8> {
                (0..=255).filter(|&value| is_member(value.into())).collect()
            };
            let members = |set: ByteSet| set.iter().collect::<Vec<_>>();
            let set = ByteSet::of_nonzero(&flags);
            assert_eq!(members(set), listed(&|at| flags[at]));
            assert_eq!(set.len(), members(set).len());
            assert_eq!(
                members(set.changes()),
                listed(&|at| flags[at] != (at > 0 && flags[at - 1]))
            );
            assert_eq!(ByteSet::with_changes(set.changes()), set);
            assert_eq!(members(ByteSet::below(density)), listed(&|at| at < density));
        }
    }
}
