//! Turns codes and extra bits into offsets.

use super::code::{OffsetCode, RECENT, Recent};
use super::copy::BATCH;
use crate::arch::Kernel;
use crate::arch::offsets::{Bits, GROUP, Partial, WINDOW};
use crate::entropy::bits::ensure;
use crate::error::Result;

const _: () = assert!(3 * BATCH < WINDOW);

pub(super) struct Offsets<'a> {
    code: OffsetCode,
    bytes: &'a [u8],
    /// The bits read.
    position: usize,
    recent: Recent,
}

impl<'a> Offsets<'a> {
    pub fn new(code: OffsetCode, bytes: &'a [u8]) -> Self {
        Self { code, bytes, position: 0, recent: Recent::default() }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Fills `offsets` for up to a batch of `codes`.
    #[inline(always)]
    pub fn decode(
        &mut self,
        codes: &[u8],
        offsets: &mut [u32; BATCH],
        kernel: Kernel,
    ) -> Result<()> {
        // What fills the last group repeats the latest offset, and so changes nothing.
        let (code, mut widths, mut ages, mut most) = (self.code, [0; BATCH], [0; BATCH], 0);
        for ((age, width), &name) in ages.iter_mut().zip(&mut widths).zip(codes) {
            (*age, *width, most) = (name.min(RECENT as u8), code.width(name), most.max(name));
        }
        ensure(usize::from(most) < code.codes(), "a match starts outside its block")?;
        for (start, &name) in offsets.iter_mut().zip(codes) {
            *start = code.start(usize::from(name).max(RECENT)).0;
        }
        let (rest, mut padded) = (self.bytes.get(self.position / 8..).unwrap_or_default(), None);
        let bits: &Bits = rest.first_chunk().unwrap_or_else(|| {
            let padded: &mut Bits = padded.insert([0; _]);
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        let partial = Partial {
            ages: ages.as_chunks().0,
            widths: widths.as_chunks().0,
            shift: code.low,
            offsets: &mut offsets.as_chunks_mut().0[..codes.len().div_ceil(GROUP)],
        };
        let at = self.position as u32 % 8;
        let end = kernel.loops().complete_offsets(partial, bits, at, &mut self.recent.0);
        self.position += (end - at) as usize;
        Ok(())
    }
}
