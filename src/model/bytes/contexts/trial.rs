//! Estimates from a sample what contexts would gain, so that few streams are counted in full.
//!
//! A sample is far too small to fill a table for each context, so its own entropy would flatter
//! contexts. Each byte is priced instead by the counts of all the others.

use crate::arch::Kernel;
use crate::entropy::cost::{FRACTION, log2};
use crate::plan::Estimate;
use crate::plan::tuning::SAMPLE_SIZES;
use crate::symbols::Counts;

// Counts fit 16 bits, and shares of the whole in 2^-16 keep every product below 2^31.
const _: () = assert!(*SAMPLE_SIZES.end() <= 1 << 14);

/// Far enough to be unrelated, and odd so that no short period lines up.
pub(super) const FAR: usize = 1001;

/// The count of each pair, kept at zero between uses.
pub(super) struct Trial(Box<[u16; 1 << 16]>);

impl Default for Trial {
    fn default() -> Self {
        Self(vec![0; 1 << 16].try_into().expect("it has that length"))
    }
}

fn pairs<'a>(contexts: &'a [u8], bytes: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    contexts
        .iter()
        .zip(bytes)
        .map(|(&context, &byte)| usize::from(context) << 8 | usize::from(byte))
}

impl Trial {
    /// The bits of `bytes` in their `contexts`. A context falls back on the `overall` counts, the
    /// more so the more kinds of byte it has seen.
    pub fn price(
        &mut self,
        contexts: &[u8],
        bytes: &[u8],
        overall: &Counts,
        kernel: Kernel,
    ) -> Estimate {
        // Listing the new pairs here would make each count wait until the one before had been read.
        let mut met = vec![[0u16; 2]; bytes.len()];
        for (met, pair) in met.iter_mut().zip(pairs(contexts, bytes)) {
            *met = [pair as u16, self.0[pair]];
            self.0[pair] += 1;
        }
        let (mut distinct, mut count) = (vec![0; met.len()], 0);
        for &[pair, before] in &met {
            distinct[count] = pair;
            count += usize::from(before == 0);
        }
        let (distinct, mut sizes, mut escapes) = (&distinct[..count], [0u32; 256], [0u32; 256]);
        let take = |&pair: &u16| {
            let count = std::mem::take(&mut self.0[usize::from(pair)]);
            sizes[usize::from(pair >> 8)] += u32::from(count);
            escapes[usize::from(pair >> 8)] += 2;
            count
        };
        let counts: Vec<_> = distinct.iter().map(take).collect();
        let scale = (1 << 30) / overall.iter().sum::<u32>();
        let share = |(&pair, count): (&u16, u16)| {
            let count = u32::from(count);
            let fallback = (overall[usize::from(pair & 0xFF)] * scale) >> 14;
            (count, ((count - 1) << 16) + escapes[usize::from(pair >> 8)] * fallback)
        };
        let shares: Vec<_> = distinct.iter().zip(counts).map(share).collect();
        let bits = kernel.vectorise(
            #[inline(always)]
            || {
                let (mut wholes, mut parts) = (0, 0);
                for (&size, &escapes) in sizes.iter().zip(&escapes) {
                    wholes +=
                        u64::from(size) * u64::from(log2((size + escapes).saturating_sub(1) << 16));
                }
                for &(count, share) in &shares {
                    parts += u64::from(count) * u64::from(log2(share));
                }
                wholes.saturating_sub(parts) >> FRACTION
            },
        );
        // Learning each pair cost bits that the whole stream would spread thin.
        Estimate { bits, doubt: count as u64 / 2 }
    }
}

/// Whether pairs of context and byte recur more often than chance would have them. It spares
/// noise, which no context helps, a trial.
pub fn pairs_recur(contexts: &[u8], bytes: &[u8]) -> bool {
    const PAIRS: usize = 4096;
    let count = bytes.len().saturating_sub(FAR).min(PAIRS);
    let repeats = |bytes: &[u8]| {
        let (mut seen, mut repeats) = ([0u64; 1024], 0);
        for pair in pairs(&contexts[..count], bytes) {
            repeats += seen[pair / 64] >> (pair % 64) & 1;
            seen[pair / 64] |= 1 << (pair % 64);
        }
        repeats
    };
    let by_chance = repeats(&bytes[bytes.len().min(FAR)..]);
    // Four standard deviations.
    count == 0 || repeats(bytes) > by_chance + 4 * by_chance.isqrt()
}
