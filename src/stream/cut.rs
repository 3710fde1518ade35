//! Where blocks end: at a fixed size, before a member that would be cut in two, or by a hash.
//!
//! A cut by hash goes to the place, between the shortest block and the longest, whose context
//! (the bytes just before it) has the highest score. An edit moves that range a little and so
//! leaves the winner as it was. There is always a winner, so unlike a test for a rare hash this
//! needs no forced cuts on dull data, which would never fall back into step.

use crate::arch::{Kernel, in_default_float_mode};
use crate::frame::{MAX_BLOCK_SIZE, Piece};
use crate::options::Options;
use crate::plan::{Level, Models};
use crate::survey;

/// A context is hashed a word at a time, so neighbouring places have independent rolling hashes.
const WORD: usize = size_of::<u64>();
/// The bytes over which the hash rotates once round.
const TURN: usize = WORD * u64::BITS as usize;
/// The range of a cut over the length of a context. A long context tells the places in repetitive
/// data apart, but an edit within it can move the cut: this leaves that under one time in 100.
const CONTEXTS_PER_RANGE: usize = 256;
/// 2^64 over the golden ratio, which carries every bit of a hash into the top of its score.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// The size to which long blocks are split if they can be. Below it, most data pays over 2%.
const FINEST_SPLIT: usize = 1 << 20;

/// The sizes that a block can have, unless the input or a flush ends it sooner.
#[derive(Clone, Copy)]
pub(crate) struct Cutter {
    shortest: usize,
    pub longest: usize,
    /// Blocks may be split to sizes below this.
    splits_below: usize,
    /// What to look for members with, if blocks end before those.
    by_members: Option<Kernel>,
}

impl Cutter {
    pub fn new(options: &Options) -> Self {
        let size = options.chosen_block_size();
        if !options.rsyncable {
            // A table in two blocks pays twice for its dictionaries, so a block may give up half its length.
            let settings = options.settings;
            let has_regions = [settings.models, Level::of(settings.level).block.models]
                .iter()
                .all(|it| it.meets(Models::REGIONS));
            let by_members =
                (has_regions && options.block_size.is_none()).then_some(settings.kernel);
            let shortest = if by_members.is_some() { size / 2 } else { size };
            return Self { shortest, longest: size, splits_below: 0, by_members };
        }
        // An edit reaches beyond its block anyway if later ones repeat it.
        let may_split = options.block_size.is_none() && options.long.is_none();
        Self { splits_below: if may_split { size } else { 0 }, ..Self::by_content(size) }
    }

    fn by_content(size: usize) -> Self {
        // Blocks average a little over the chosen size, so that few inputs need more of them. With
        // a range this wide, cuts that a large edit has parted meet again within about two blocks.
        let longest = (size + size / 2).min(MAX_BLOCK_SIZE);
        Self { shortest: longest / 2, longest, splits_below: 0, by_members: None }
    }

    /// The cutters that may split one of this cutter's blocks, finest first.
    pub fn finer(self) -> impl Iterator<Item = Self> {
        let sizes = (0..).map(|doublings| FINEST_SPLIT << doublings);
        sizes.take_while(move |&size| size < self.splits_below).map(Self::by_content)
    }

    /// The least that the blocks before the last hold on average. A split leaves a short piece.
    pub fn least_average(self) -> usize {
        self.finer().next().map_or(self.shortest, |finest| finest.shortest / 2)
    }

    /// The content that an adapter gathers before it codes any: a block for each thread.
    pub fn batch_size(options: &Options) -> usize {
        Self::new(options).longest.saturating_mul(options.threads)
    }

    pub fn is_fixed(self) -> bool {
        self.shortest == self.longest
    }

    /// The size of the block that starts `content`, which goes on past the longest.
    pub fn cut(self, content: &[u8]) -> usize {
        if self.is_fixed() {
            return self.longest;
        }
        if let Some(kernel) = self.by_members {
            let start = in_default_float_mode(|| {
                survey::last_start(&content[self.shortest..self.longest], kernel)
            });
            return start.map_or(self.longest, |start| self.shortest + start);
        }
        // Whole turns and a word, so that the word which leaves the hash is where it came in.
        let turns = (self.shortest / CONTEXTS_PER_RANGE).div_ceil(TURN);
        let context = turns.min(self.shortest / TURN / 2) * TURN + WORD;
        let start = self.shortest - context;
        start + best_place(&content[start..self.longest], context)
    }
}

/// What comes after some content.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Then {
    /// At least one more byte.
    More,
    /// Perhaps more, but all so far must be written.
    Flush,
    End,
}

/// Cuts a slice into blocks, and tells what comes after each.
pub(super) struct Blocks<'a> {
    pub rest: &'a [u8],
    pub cutter: Cutter,
    pub then: Then,
}

impl<'a> Blocks<'a> {
    pub fn next(&mut self) -> Option<(&'a [u8], Then)> {
        let Self { rest, cutter, then } = self;
        let size = if rest.len() + usize::from(*then == Then::More) > cutter.longest {
            cutter.cut(rest)
        } else {
            Some(rest.len()).filter(|&size| size > 0 && *then != Then::More)?
        };
        Some((rest.split_off(..size)?, if rest.is_empty() { *then } else { Then::More }))
    }

    pub fn lend(&mut self) -> Option<(Piece<&'a [u8]>, Then)> {
        self.next().map(|(block, then)| (Piece::lent(block, block.len()), then))
    }
}

/// Where the best context in `bytes` ends. The last wins a tie, which gives periodic data long
/// blocks that are all alike.
fn best_place(bytes: &[u8], context: usize) -> usize {
    // A row holds a word for each of `WORD` neighbouring places.
    let rows = || bytes.windows(2 * WORD - 1).step_by(WORD);
    let word = |row: &[u8], lane: usize| u64::from_le_bytes(*row[lane..].first_chunk().unwrap());
    let mut hashes = [0_u64; WORD];
    for row in rows().take(context / WORD) {
        for (lane, hash) in hashes.iter_mut().enumerate() {
            *hash = hash.rotate_left(1) ^ word(row, lane);
        }
    }
    let (mut best_score, mut best_place) = (0, bytes.len());
    let mut start = 0;
    while let Some(new) = bytes[start + context..].first_chunk::<{ 2 * WORD - 1 }>() {
        let old = &bytes[start..start + new.len()];
        start += WORD;
        for (lane, hash) in hashes.iter_mut().enumerate() {
            *hash = (*hash ^ word(old, lane)).rotate_left(1) ^ word(new, lane);
            let score = hash.wrapping_mul(SPREAD);
            if score >= best_score {
                rarely();
                (best_score, best_place) = (score, start + context + lane);
            }
        }
    }
    best_place
}

/// Keeps a branch a branch: conditional moves would make each place wait for the one before.
#[cold]
fn rarely() {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rolling_search_finds_what_hashing_each_context_afresh_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for (context, symbols) in [(WORD, 2), (TURN + WORD, 1), (3 * TURN + WORD, 255)] {
            let bytes: Vec<u8> = (0..4007).map(|_| random.u8(..symbols)).collect();
            let score = |&end: &usize| {
                let words = bytes[end - context..end].as_chunks().0.iter();
                let hash = words.fold(0_u64, |h, &w| h.rotate_left(1) ^ u64::from_le_bytes(w));
                hash.wrapping_mul(SPREAD)
            };
            let expected = (context + WORD..=bytes.len()).max_by_key(score);
            assert_eq!(Some(best_place(&bytes, context)), expected);
        }
    }
}
