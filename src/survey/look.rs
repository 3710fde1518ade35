//! What a few kilobytes show of the kind of some bytes.

use crate::arch::Kernel;
use crate::entropy::cost;
use crate::symbols::{ByteSet, Counts};

/// The bytes that text lacks, besides zero.
const CONTROLS: [std::ops::Range<usize>; 3] = [1..9, 14..32, 0xF8..256];
/// Text has at most one control byte in so many, and an archive of mostly text one in the second.
const TEXT_SHARE: usize = 128;
const MIXED_SHARE: usize = 20;
/// Lines average no more bytes than this.
const LONGEST_LINE: usize = 512;
/// Data that takes more eighths of a bit than this for each byte is most often noise.
const DENSE_EIGHTHS: u64 = 60;
/// With no more symbols than this, as in genomes, short repeats abound though no anchor recurs.
const FEW_SYMBOLS: usize = 24;

/// The findings of one count of a sample, which every model shares.
#[derive(Clone)]
pub(crate) struct Look {
    pub counts: Counts,
    /// The bytes in the sample, and their bits under one table.
    pub length: usize,
    pub bits: u64,
    /// How many byte values occur.
    pub symbols: usize,
    controls: usize,
}

impl Look {
    pub fn at(sample: &[u8], kernel: Kernel) -> Self {
        let counts = kernel.count(sample);
        let controls: u32 = CONTROLS.into_iter().flat_map(|bytes| &counts[bytes]).sum();
        let (bits, symbols) =
            (cost::sampled_entropy(&counts, kernel), ByteSet::of_nonzero(&counts).len());
        Self { counts, length: sample.len(), bits, symbols, controls: controls as usize }
    }

    pub fn is_text(&self) -> bool {
        (self.controls + self.counts[0] as usize) * TEXT_SHARE <= self.length
    }

    /// Whether it is text in lines. Bright pixels may pass for text, but not for that.
    pub fn has_lines(&self) -> bool {
        self.is_text() && self.counts[usize::from(b'\n')] as usize * LONGEST_LINE >= self.length
    }

    /// Whether it is text apart from one `end` of lines, and any one byte that parts its fields.
    pub fn is_text_with_separators(&self, end: u8) -> bool {
        let others = CONTROLS.into_iter().flatten().chain([0]).filter(|&byte| byte != end.into());
        let counts = others.map(|byte| self.counts[byte] as usize);
        let (all, most) = counts.fold((0, 0), |(all, most), count| (all + count, count.max(most)));
        (all - most) * TEXT_SHARE <= self.length && 2 * most < self.length
    }

    /// Whether it is text apart from zeros, which pad it in a tar or widen it in UTF-16.
    pub fn is_padded_text(&self) -> bool {
        self.controls * TEXT_SHARE <= self.length
    }

    pub fn is_mostly_text(&self) -> bool {
        self.controls * MIXED_SHARE <= self.length
    }

    pub fn has_few_symbols(&self) -> bool {
        self.symbols <= FEW_SYMBOLS
    }

    pub fn is_dense(&self) -> bool {
        self.is_dense_at(self.bits)
    }

    /// Whether it would be, if it took these `bits`.
    pub fn is_dense_at(&self, bits: u64) -> bool {
        8 * bits > DENSE_EIGHTHS * self.length as u64
    }
}
