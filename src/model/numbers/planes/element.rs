//! The unsigned integers that planes are made from.

use crate::arch::DELTA_BIAS;

/// An integer of 1, 2, 4 or 8 bytes, little-endian in memory.
pub(super) trait Element: Copy + Default {
    /// From exactly its bytes.
    fn read(bytes: &[u8]) -> Self;
    /// To exactly its bytes.
    fn write(self, bytes: &mut [u8]);
    /// The byte of this significance.
    fn byte(self, place: usize) -> u8;
    /// Shifted up by a byte, with `byte` below.
    fn push_byte(self, byte: u8) -> Self;
    fn turn_words_left(self) -> Self;
    fn turn_words_right(self) -> Self;
    fn delta_from(self, before: Self) -> Self;
}

/// The lowest bit of each 16.
const WORD_BOTTOMS: u64 = 0x0001_0001_0001_0001;

macro_rules! elements {
    ($($type:ty),+) => {$(
        impl Element for $type {
            #[inline(always)]
            fn read(bytes: &[u8]) -> Self {
                let mut own = [0; size_of::<Self>()];
                own.copy_from_slice(bytes);
                Self::from_le_bytes(own)
            }

            #[inline(always)]
            fn write(self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_le_bytes());
            }

            #[inline(always)]
            fn byte(self, place: usize) -> u8 {
                (self >> (8 * place)) as u8
            }

            #[inline(always)]
            fn push_byte(self, byte: u8) -> Self {
                self.unbounded_shl(8) | Self::from(byte)
            }

            #[inline(always)]
            fn turn_words_left(self) -> Self {
                let bottoms = WORD_BOTTOMS as Self;
                self << 1 & !bottoms | self.unbounded_shr(15) & bottoms
            }

            #[inline(always)]
            fn turn_words_right(self) -> Self {
                let bottoms = WORD_BOTTOMS as Self;
                (self & !bottoms) >> 1 | (self & bottoms).unbounded_shl(15)
            }

            #[inline(always)]
            fn delta_from(self, before: Self) -> Self {
                self.wrapping_sub(before).wrapping_add(DELTA_BIAS as Self)
            }
        }
    )+};
}

elements!(u8, u16, u32, u64);
