//! Turns codes and extra bits into offsets, in passes of which most vectorise.

use super::code::{OffsetCode, RECENT};
use super::copy::BATCH;

pub(super) struct Offsets<'a> {
    code: OffsetCode,
    bytes: &'a [u8],
    /// The bits read.
    position: usize,
}

impl<'a> Offsets<'a> {
    pub fn new(code: OffsetCode, bytes: &'a [u8]) -> Self {
        Self { code, bytes, position: 0 }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Fills `offsets` for up to a batch of `codes`. One that is recent or not valid gives 0.
    #[inline(always)]
    pub fn decode(&mut self, codes: &[u8], offsets: &mut [u32; BATCH]) {
        let (code, mut widths) = (self.code, [0; BATCH]);
        for ((start, width), &name) in offsets.iter_mut().zip(&mut widths).zip(codes) {
            let is_new =
                u32::from(name).wrapping_sub(RECENT as u32) < (code.codes() - RECENT) as u32;
            (*start, *width) = if is_new { code.start(name.into()) } else { (0, 0) };
        }
        let mut extras = [0; BATCH];
        self.read(&widths[..codes.len().next_multiple_of(2)], &mut extras);
        for ((offset, extra), width) in offsets.iter_mut().zip(extras).zip(widths) {
            *offset += (extra & !(u32::MAX << (width % 32))) << code.low;
        }
    }

    /// Gives each of the `extras` the bits from its own on. Two come from one word.
    #[inline(always)]
    fn read(&mut self, widths: &[u32], extras: &mut [u32; BATCH]) {
        // With a window on all the bits that a batch can need, the loop has no checks.
        const WINDOW: usize = 4 * BATCH;
        let (rest, mut padded) = (self.bytes.get(self.position / 8..).unwrap_or_default(), None);
        let window: &[u8; WINDOW + 8] = rest.first_chunk().unwrap_or_else(|| {
            let padded = padded.insert([0; WINDOW + 8]);
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        let mut position = self.position as u32 % 8;
        for (extras, &[first, second]) in
            extras.as_chunks_mut().0.iter_mut().zip(widths.as_chunks().0)
        {
            let bytes = window[position as usize / 8 % WINDOW..].first_chunk().expect("padded");
            let word = u64::from_le_bytes(*bytes) >> (position % 8);
            *extras = [word as u32, (word >> (first % 64)) as u32];
            position += first + second;
        }
        self.position = self.position / 8 * 8 + position as usize;
    }
}
