//! The bytes that models bid for.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::choose::{Estimate, Terms};
use super::levels::{Effort, Level};
use super::tuning::*;
use crate::entropy::Style;

/// What the models may hold between them, in blocks. Two threads at the default then fit in 64 MiB.
const BLOCKS_HELD: usize = 5;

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
    /// Whether they are, or name, the items of rows that share one column. Rows may well repeat.
    pub is_list: bool,
    pub level: &'static Level,
    pub is_hurried: bool,
    /// The method of the node above.
    pub(super) parent: Option<u8>,
    /// The nodes above.
    pub(super) depth: usize,
    /// The bytes that it and its children may hold while they are coded, after those of the nodes above.
    pub memory_left: usize,
    /// A bit for the method of each model that may not bid.
    barred: u128,
    sample: OnceCell<Option<Vec<u8>>>,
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
            is_list: false,
            level,
            is_hurried: false,
            parent: None,
            depth: 0,
            memory_left: BLOCKS_HELD * level.block_size.max(data.len()),
            barred: 0,
            sample: OnceCell::new(),
        }
    }

    /// A child of a node with this `method`, whose model may not bid again below. That keeps every
    /// tree shallow.
    pub fn child<'c>(&self, method: u8, origin: Origin, data: &'c [u8]) -> Input<'c> {
        Input {
            origin,
            is_hurried: self.is_hurried,
            parent: Some(method),
            depth: self.depth + 1,
            // A model's streams come to about as much as its input.
            memory_left: self.memory_left.saturating_sub(self.data.len()),
            barred: self.barred | 1 << method,
            ..Input::block(data, self.level)
        }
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
        Input { is_column: true, barred, is_hurried: self.level.hurries(), ..child }
    }

    /// The same bytes in the same place, to be coded as [`Level::scouting`] would.
    pub fn for_scouting(&self) -> Self {
        Self { level: Level::scouting(), ..self.clone() }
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

    pub fn hurried(self, is_hurried: bool) -> Self {
        Self { is_hurried, ..self }
    }

    /// Lets the model above bid again. It must see to it that this ends.
    pub fn open_to_parent(self) -> Self {
        Self { barred: self.barred & !self.parent.map_or(0, |method| 1 << method), ..self }
    }

    /// Whether the model with this `method` may bid.
    pub fn admits(&self, method: u8) -> bool {
        self.barred >> method & 1 == 0
    }

    /// Whether every model is asked though one is sure. A careful level affords that for the
    /// columns of a block, whose own columns would multiply it.
    pub fn has_time_for_all(&self) -> bool {
        self.level.terms.care > 1 && self.is_column && self.depth <= 1
    }

    pub fn is_sample(&self) -> bool {
        self.length > self.data.len()
    }

    /// Whether only the models for whole blocks may bid.
    pub fn must_be_cut(&self) -> bool {
        self.data.len() > LONGEST_PIECE
            && self.origin != Origin::Stream
            && self.level.effort > Effort::Least
    }

    /// [`SLICES`] slices from across the data, or all of it if it is short or a sample already.
    pub fn sample(&self) -> &[u8] {
        let own = self.sample.get_or_init(|| match self.sample_of(self.data) {
            Cow::Owned(slices) => Some(slices),
            Cow::Borrowed(_) => None,
        });
        own.as_deref().unwrap_or(self.data)
    }

    /// The same places of `bytes`, which are as long as the data.
    pub fn sample_of(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        let (least, most) = SAMPLE_SIZES.into_inner();
        let is_small = self.is_hurried || self.level.races();
        let share = if is_small { HURRIED_SAMPLE_SHARE } else { SAMPLE_SHARE };
        let size = (self.length / share).clamp(least, most).next_power_of_two();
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

    /// Whether this is a small block at a level that hurries. It has time only for a quick search,
    /// and gives no bid the benefit of the doubt.
    pub fn is_pressed(&self) -> bool {
        let least = self.level.hurried_above.max(LONGEST_UNPRESSED);
        self.origin == Origin::Block && self.length > least && self.length <= LONGEST_SMALL_BLOCK
    }

    /// Whether this is a block that may take longer over what is little work.
    pub fn is_at_leisure(&self) -> bool {
        self.origin == Origin::Block && !self.is_pressed() && !self.level.races()
    }

    pub fn style(&self) -> Style {
        if self.is_hurried { Style::Hurried } else { self.level.style }
    }

    pub fn terms(&self) -> Terms {
        let Terms { price, retry, care, .. } = self.level.terms;
        let price = if self.is_hurried { HURRIED_PRICE } else { price };
        let is_hasty = self.is_pressed()
            || self.origin == Origin::Block && self.level.races()
            || self.numbers.is_some() && self.level.effort < Effort::Heavy;
        let least_gain = (self.length / BYTES_PER_RETRY_BIT) as u64;
        Terms { price, retry, least_gain, care: if is_hasty { 0 } else { care } }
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
