//! What each symbol would cost, going by those lately used.

use crate::arch::Kernel;
use crate::entropy::cost;
use crate::model::matches::code::{Coded, OffsetCode, Recent, code_length};
use crate::model::matches::{Match, SHORTEST};
use crate::symbols::Counts;
use crate::symbols::PRECISION;

/// Fractional bits in a price.
const FRACTION: u32 = 6;

/// The counts of the symbols in each stream.
#[derive(Clone)]
pub(super) struct Usage {
    literals: Counts,
    runs: Counts,
    lengths: Counts,
    offsets: Counts,
    offset_code: OffsetCode,
}

impl Usage {
    /// A guess for `data` in a block of `length` bytes: its own bytes, and short lengths.
    pub fn guess(data: &[u8], length: usize, kernel: Kernel) -> Self {
        let falling = std::array::from_fn(|code| 32 / (code as u32 + 1));
        let offset_code =
            if length < 64 << 10 { OffsetCode::COARSE } else { OffsetCode { high: 1, low: 2 } };
        let mut offsets = [0; 256];
        offsets[..offset_code.codes()].fill(1);
        offsets[..3].fill(offset_code.codes() as u32 / 16);
        let literals = kernel.count(data).map(|count| count.div_ceil(16));
        Self { literals, runs: falling, lengths: falling, offsets, offset_code }
    }

    /// Counts the matches of `path`, and the literals from `start` to the end of `data`.
    pub fn add(
        &mut self,
        data: &[u8],
        start: usize,
        path: &[(usize, Match)],
        from: (usize, Recent),
    ) {
        let (mut end, mut recent) = from;
        let mut count = |from: usize, to: usize| {
            let literals = data.get(from.max(start)..to).unwrap_or_default();
            literals.iter().for_each(|&byte| self.literals[usize::from(byte)] += 1);
        };
        for &(at, Match { length, offset }) in path {
            count(end, at);
            let name = recent.remember(offset as u32);
            self.runs[usize::from(code_length(at - end).code)] += 1;
            self.lengths[usize::from(code_length(length - SHORTEST).code)] += 1;
            self.offsets[usize::from(self.offset_code.code(name).code)] += 1;
            end = at + length;
        }
        count(end, data.len());
    }

    /// Lets old symbols count for less than those to come.
    pub fn fade(&mut self) {
        for counts in [&mut self.literals, &mut self.runs, &mut self.lengths, &mut self.offsets] {
            counts.iter_mut().for_each(|count| *count -= count.div_ceil(4));
        }
    }

    pub fn prices(&self) -> Prices {
        let prices = |counts: &Counts| {
            // An unseen symbol counts as half a one.
            let total = cost::log2(2 * counts.iter().sum::<u32>() + 16);
            counts.map(|count| {
                let bits = total.saturating_sub(cost::log2(2 * count + 1));
                bits.min((PRECISION + 1) << cost::FRACTION) >> (cost::FRACTION - FRACTION)
            })
        };
        Prices {
            literals: prices(&self.literals),
            runs: prices(&self.runs),
            lengths: prices(&self.lengths),
            offsets: prices(&self.offsets),
            offset_code: self.offset_code,
        }
    }
}

pub(super) struct Prices {
    literals: [u32; 256],
    runs: [u32; 256],
    lengths: [u32; 256],
    offsets: [u32; 256],
    offset_code: OffsetCode,
}

#[inline(always)]
fn price(prices: &[u32; 256], coded: Coded) -> u32 {
    prices[usize::from(coded.code)] + (coded.extra_bits << FRACTION)
}

impl Prices {
    #[inline(always)]
    pub fn literal(&self, byte: u8) -> u32 {
        self.literals[usize::from(byte)]
    }

    #[inline(always)]
    pub fn run(&self, run: u32) -> u32 {
        price(&self.runs, code_length(run as usize))
    }

    pub fn length(&self, length: usize) -> u32 {
        price(&self.lengths, code_length(length.saturating_sub(SHORTEST)))
    }

    /// The price of an offset by its [name](Recent::name).
    #[inline(always)]
    pub fn offset(&self, name: u32) -> u32 {
        price(&self.offsets, self.offset_code.code(name))
    }
}
