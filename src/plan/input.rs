//! The bytes that models bid for.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::choose::{Estimate, Terms};
use super::tuning::*;
use super::{Level, Means, Models};
use crate::arch::Kernel;
use crate::survey::{Look, Survey};

/// What the models may hold between them, in blocks. Two threads at the default then fit in 64 MiB.
const BLOCKS_HELD: usize = 5;

/// A deep column that a model has made so many times smaller is seldom done better by another, and at
/// the second figure not by a search either.
const SHRINKINGS: [u64; 2] = [4, 16];
/// Contexts and planes seldom make text so many times smaller than one table does, and then so does a search.
const TEXT_SHRINKING: u64 = 2;

/// Where bytes came from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Block,
    /// A stretch of a block's own bytes, in their order.
    Stretch,
    /// Symbols that a model made.
    Stream,
}

/// What is known of bytes that are an array of little-endian integers.
#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    /// 1, 2, 4 or 8 bytes.
    pub width: usize,
    /// The numbers in a row, if they may form a grid.
    pub row: Option<usize>,
    pub kind: Kind,
}

/// What numbers stand for. Each model leaves them of a later kind, or the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// Integers or floats.
    Unknown,
    Integers,
    /// What a prediction left.
    Errors,
}

impl Numbers {
    pub fn errors(width: usize) -> Self {
        Self { width, row: None, kind: Kind::Errors }
    }
}

/// Bytes to code or to estimate, and what is known of their place in the tree.
#[derive(Clone)]
pub(crate) struct Input<'a> {
    pub data: &'a [u8],
    /// As many bytes, which the decoder will have by then.
    pub guide: Option<&'a [u8]>,
    /// The bytes that `data` stands for: more than it has, if it is a sample.
    pub length: usize,
    pub origin: Origin,
    pub numbers: Option<Numbers>,
    /// Whether the bytes are the values of a column, each ended by a line feed.
    pub is_column: bool,
    pub level: &'static Level,
    /// One of the level's two.
    pub means: &'static Means,
    /// What the caller allows, whatever the level.
    pub allowed: Models,
    /// The method of the node above.
    pub(super) parent: Option<u8>,
    /// The nodes above, and those of them that lie below the last [`Self::afresh`].
    pub(super) nesting: usize,
    pub depth: usize,
    /// The bytes that it and its children may hold while they are coded, after those of the nodes above.
    pub memory_left: usize,
    /// A bit for the method of each model that may not bid.
    barred: u128,
    sample: OnceCell<Option<Vec<u8>>>,
    look: OnceCell<Box<Look>>,
    survey: OnceCell<Box<Survey>>,
}

impl<'a> Input<'a> {
    pub fn block(data: &'a [u8], level: &'static Level) -> Self {
        Self {
            data,
            guide: None,
            length: data.len(),
            origin: Origin::Block,
            numbers: None,
            is_column: false,
            level,
            means: &level.block,
            allowed: Models::ALL,
            parent: None,
            nesting: 0,
            depth: 0,
            memory_left: BLOCKS_HELD * level.block_size.max(data.len()),
            barred: 0,
            sample: OnceCell::new(),
            look: OnceCell::new(),
            survey: OnceCell::new(),
        }
    }

    /// A child of a node with this `method`, whose model may not bid again below. That keeps every
    /// tree shallow.
    pub fn child<'c>(&self, method: u8, origin: Origin, data: &'c [u8]) -> Input<'c> {
        Input {
            origin,
            means: self.means,
            allowed: self.allowed,
            parent: Some(method),
            nesting: self.nesting + 1,
            depth: self.depth + 1,
            // A model's streams come to about as much as its input.
            memory_left: self.memory_left.saturating_sub(self.data.len()),
            barred: self.barred | 1 << method,
            ..Input::block(data, self.level)
        }
    }

    /// As [`Self::child`], for content that was unwrapped, and is planned as a block of its own would be.
    pub fn afresh<'c>(&self, method: u8, data: &'c [u8]) -> Input<'c> {
        let child = self.child(method, Origin::Block, data);
        Input { depth: self.depth, means: &self.level.block, ..child }
    }

    /// As [`Self::child`], for `data` that was made from [`Self::sample`].
    pub fn trial<'c>(&self, method: u8, origin: Origin, data: &'c [u8]) -> Input<'c> {
        Input { length: self.scale(data.len() as u64) as usize, ..self.child(method, origin, data) }
    }

    /// As [`Self::child`], for a stream of numbers.
    pub fn numbers<'c>(&self, method: u8, data: &'c [u8], numbers: Numbers) -> Input<'c> {
        Input { numbers: Some(numbers), ..self.child(method, Origin::Stream, data) }
    }

    /// As [`Self::child`], for a column. The models above may bid again, until it lies too deep.
    pub fn column<'c>(&self, method: u8, data: &'c [u8]) -> Input<'c> {
        let child = self.child(method, Origin::Stream, data);
        let barred = if child.depth < DEEPEST_COLUMN { 0 } else { child.barred };
        Input { is_column: true, barred, means: &self.level.streams, ..child }
    }

    /// The same bytes in the same place, to be coded as [`Level::scouting`] would.
    pub fn for_scouting(&self) -> Self {
        Self { level: Level::scouting(), means: &Level::scouting().block, ..self.clone() }
    }

    /// Keeps the model with this `method` from bidding.
    pub fn without(self, method: u8) -> Self {
        Self { barred: self.barred | 1 << method, ..self }
    }

    /// Whether each byte is a symbol of its own, as far as is known.
    pub fn is_bytes(&self) -> bool {
        self.numbers.is_none_or(|numbers| numbers.width == 1)
    }

    pub fn guided(self, guide: Option<&'a [u8]>) -> Self {
        Self { guide, ..self }
    }

    /// Spares the data a second survey.
    pub fn with_survey(self, survey: Survey) -> Self {
        Self { survey: Box::new(survey).into(), ..self }
    }

    pub fn with_means(self, means: &'static Means) -> Self {
        Self { means, ..self }
    }

    /// Whether both the level and the caller let this `model` be used here.
    pub fn allows(&self, model: Models) -> bool {
        self.means.models.meets(model) && self.allowed.meets(model)
    }

    /// Lets the model above bid again. It must see to it that this ends.
    pub fn open_to_parent(self) -> Self {
        Self { barred: self.barred & !self.parent.map_or(0, |method| 1 << method), ..self }
    }

    /// Whether the model with this `method` may bid.
    pub fn admits(&self, method: u8) -> bool {
        self.barred >> method & 1 == 0
    }

    /// Whether these `bits` are fewer than text takes without a search or a parse, in whatever contexts.
    pub fn is_beyond_tables(&self, bits: u64, kernel: Kernel) -> bool {
        let look = self.look(kernel);
        look.has_lines()
            && !look.has_few_symbols()
            && !self.is_time_free()
            && bits < self.scale(look.bits) / TEXT_SHRINKING
    }

    /// The models that might beat these `bits`, which one took to take the bytes apart. Asking all at every
    /// depth would multiply the time, so a deep column that has shrunk enough is at most searched.
    pub(super) fn rivals(&self, bits: u64, kernel: Kernel) -> Models {
        let [ample, beyond_search] = SHRINKINGS.map(|times| bits <= 8 * self.length as u64 / times);
        if !self.is_column || self.depth <= self.level.rivalled_depth || !ample {
            let parsers = Models::REPEATS.with(Models::TEXT);
            return if self.is_beyond_tables(bits, kernel) { parsers } else { Models::ALL };
        }
        // A search may well halve what the survey forecasts.
        let is_searched = !beyond_search
            && self.length > LONGEST_SMALL_BLOCK
            && bits > self.survey(kernel).bits_left() / 2;
        if is_searched { Models::MATCHES } else { Models::NONE }
    }

    pub fn is_sample(&self) -> bool {
        self.length > self.data.len()
    }

    /// Whether only the models for whole blocks may bid.
    pub fn must_be_cut(&self) -> bool {
        self.data.len() > LONGEST_PIECE
            && self.origin != Origin::Stream
            && self.allows(Models::PARTS)
    }

    /// [`SLICES`] slices from across the data, or all of it if it is short or a sample already.
    pub fn sample(&self) -> &[u8] {
        let own = self.sample.get_or_init(|| match self.sample_of(self.data) {
            Cow::Owned(slices) => Some(slices),
            Cow::Borrowed(_) => None,
        });
        own.as_deref().unwrap_or(self.data)
    }

    /// What the sample shows.
    pub fn look(&self, kernel: Kernel) -> &Look {
        self.look.get_or_init(|| Box::new(Look::at(self.sample(), kernel)))
    }

    /// The repeats in all of the data. They are looked for once, when a model first asks.
    pub fn survey(&self, kernel: Kernel) -> &Survey {
        self.survey.get_or_init(|| Box::new(Survey::of(self.data, self.look(kernel), kernel)))
    }

    /// The same places of `bytes`, which are as long as the data.
    pub fn sample_of(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        let (least, most) = SAMPLE_SIZES.into_inner();
        let size = (self.length / self.means.sample_share).clamp(least, most).next_power_of_two();
        slices(bytes, if self.is_sample() { bytes.len() } else { size })
    }

    /// What an amount for the sample comes to for the whole.
    pub fn scale(&self, amount: u64) -> u64 {
        amount * self.length as u64 / self.sample().len().max(1) as u64
    }

    /// The size of the whole, from the bits and the doubt of the sample.
    pub fn scaled(&self, bits: u64, doubt: u64) -> Estimate {
        Estimate {
            bits: self.scale(bits),
            doubt: self.scale(doubt + SAMPLING_ERROR * bits.isqrt()),
        }
    }

    pub fn terms(&self) -> Terms {
        Terms { least_gain: (self.length / BYTES_PER_RETRY_BIT) as u64, ..self.means.terms }
    }

    /// Whether time costs nothing, so that no long shot need be spared.
    pub fn is_time_free(&self) -> bool {
        self.means.terms.price == 0
    }

    /// Whether the search should take the copies in this block out before other models see it.
    pub fn is_mostly_copies(&self, kernel: Kernel) -> bool {
        self.depth == 0
            && self.allows(Models::MATCHES)
            && 2 * self.survey(kernel).copied() > self.length
    }
}

/// `size` bytes of `data` in [`SLICES`] evenly spaced slices, or all if it has no more. Each slice
/// starts at the same place in an element of up to eight bytes.
pub(crate) fn slices(data: &[u8], size: usize) -> Cow<'_, [u8]> {
    if data.len() <= size {
        return data.into();
    }
    let stride = data.len() / SLICES / 8 * 8;
    let slices: [_; SLICES] = std::array::from_fn(|at| &data[at * stride..][..size / SLICES]);
    slices.concat().into()
}

/// The `size` bytes in the middle of `data`, or all if it has no more.
pub(crate) fn middle(data: &[u8], size: usize) -> &[u8] {
    &data[data.len().saturating_sub(size) / 2..][..size.min(data.len())]
}
