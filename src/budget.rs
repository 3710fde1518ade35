//! What decoding one record may cost. Every buffer of a decoder comes from here, and all its work is
//! charged here, before it is done.
//!
//! The charges depend on the record alone, so every kernel and every way of reading refuses the same
//! ones. `docs/format.md` lists them.

use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use crate::error::{Error, Result};

/// Time and memory. A step takes about a nanosecond where sorted prose takes 25 for a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    pub steps: u64,
    pub bytes: usize,
}

impl Cost {
    /// The most that the nodes of `length` bytes may cost.
    ///
    /// The time is within ten times that of sorted prose. With its spare room, the block, its body and
    /// its script, the memory is within 20 times the length and 16 MiB.
    pub fn allowed(length: usize) -> Self {
        Self { steps: 96 * length as u64 + (64 << 10), bytes: 14 * length + (6 << 20) }
    }
}

/// Buffers that are longer than was asked, or are kept for later, may add this share of what is allowed.
const ROOM_SHARE: usize = 6;
/// Each depth keeps its largest buffer, so mixed blocks would add up to more than any needs. Buffers are
/// therefore kept, or lent for less than they have held, only while all that is touched is within this.
const USUAL_BYTES: usize = 12 << 20;
/// The same in blocks, if they are long.
const USUAL_BLOCKS: usize = 3;
/// Clearing memory takes a step for so many bytes.
const CLEARED_PER_STEP: usize = 32;

/// The caller's limit on memory, and how much of it is in use outside the budget.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ceiling {
    limit: usize,
    used: usize,
}

impl Ceiling {
    pub const NONE: Self = Self::new(usize::MAX);

    pub const fn new(limit: usize) -> Self {
        Self { limit, used: 0 }
    }

    /// What is left after so many `bytes` more.
    pub fn less(self, bytes: usize) -> Result<Self> {
        let used = self.used.checked_add(bytes).filter(|&used| used <= self.limit);
        Ok(Self { used: used.ok_or(Error::MemoryLimit { limit: self.limit })?, ..self })
    }

    pub fn left(self) -> usize {
        self.limit - self.used
    }
}

/// A buffer with any contents, at least as long as was asked.
pub(crate) struct Scratch {
    bytes: Vec<u8>,
    asked: usize,
    /// The most that it has been asked for. The rest has never been written, and takes only addresses.
    touched: usize,
}

impl Deref for Scratch {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for Scratch {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

/// Keeps its buffers from one record to the next, so that none pays to allocate, fault in or zero them.
pub(crate) struct Budget {
    allowed: Cost,
    ceiling: Ceiling,
    /// The steps so far, and the most bytes that were held at once.
    pub spent: Cost,
    /// The bytes that the nodes in hand hold. [`crate::node`] takes off those of each that ends.
    pub held: usize,
    /// Buffers are given back in the reverse order of taking, so there is one for each depth of a tree.
    kept: Vec<Scratch>,
    usual: usize,
    /// By how much those that are lent are longer than was asked, and how much of that is touched.
    excess: usize,
    stale: usize,
}

impl Default for Budget {
    fn default() -> Self {
        let (spent, held, kept, usual, excess, stale) = Default::default();
        Self {
            allowed: Cost::allowed(0),
            ceiling: Ceiling::NONE,
            spent,
            held,
            kept,
            usual,
            excess,
            stale,
        }
    }
}

impl Budget {
    /// Starts on nodes of `length` bytes.
    pub fn open(&mut self, length: usize, ceiling: Ceiling) {
        let (kept, usual) =
            (std::mem::take(&mut self.kept), USUAL_BYTES.max(USUAL_BLOCKS * length));
        *self = Self { allowed: Cost::allowed(length), ceiling, kept, usual, ..Self::default() };
        self.make_room();
    }

    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.spent.steps += steps;
        if self.spent.steps > self.allowed.steps {
            return Err(Error::Malformed {
                reason: "it asks for more time than its length allows",
            });
        }
        Ok(())
    }

    /// Charges for `bytes` that the node is about to allocate in small pieces, until it ends.
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.charge(bytes)?;
        self.make_room();
        self.spend(Self::steps_to_clear(bytes))
    }

    /// The time that [`Self::hold`] and [`Self::zeroed`] charge.
    pub fn steps_to_clear(bytes: usize) -> u64 {
        (bytes / CLEARED_PER_STEP) as u64
    }

    /// So many zeros, which are charged for until the node ends.
    pub fn zeroed<T: Zeroable>(&mut self, count: usize) -> Result<Vec<T>> {
        self.hold(count.saturating_mul(size_of::<T>()))?;
        zeroed(count)
    }

    /// As [`Self::zeroed`], for any type.
    pub fn filled<T: Clone + Default>(&mut self, count: usize) -> Result<Vec<T>> {
        self.hold(count.saturating_mul(size_of::<T>()))?;
        let mut list = Vec::new();
        list.try_reserve_exact(count).map_err(|_| Error::out_of_memory())?;
        list.resize(count, T::default());
        Ok(list)
    }

    /// Lends a buffer of at least `length` bytes.
    pub fn take(&mut self, length: usize) -> Result<Scratch> {
        self.charge(length)?;
        let most = length + (self.room() - self.excess);
        let most_touched = length + (self.usual / USUAL_BLOCKS - self.stale);
        let fits =
            |kept: &Scratch| (length..=most).contains(&kept.len()) && kept.touched <= most_touched;
        let fitting = self.kept.pop().filter(fits);
        let size = fitting.as_ref().map_or(with_room_to_grow(length).min(most), |kept| kept.len());
        let touched = fitting.as_ref().map_or(length, |kept| kept.touched.max(length));
        (self.excess, self.stale) = (self.excess + size - length, self.stale + touched - length);
        self.make_room();
        let bytes = fitting.map_or_else(|| zeroed(size), |kept| Ok(kept.bytes))?;
        Ok(Scratch { bytes, asked: length, touched })
    }

    pub fn give_back(&mut self, scratch: Scratch) {
        self.held -= scratch.asked;
        self.excess -= scratch.len() - scratch.asked;
        self.stale -= scratch.touched - scratch.asked;
        self.kept.push(scratch);
    }

    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.held = self.held.saturating_add(bytes);
        self.spent.bytes = self.spent.bytes.max(self.held);
        if self.held > self.allowed.bytes {
            let reason = "it asks for more memory than its length allows";
            return Err(Error::Malformed { reason });
        }
        self.ceiling.less(self.held + self.room()).map(drop)
    }

    /// What the buffers may take beyond what is charged.
    fn room(&self) -> usize {
        (self.allowed.bytes / ROOM_SHARE).min(self.ceiling.left() / (ROOM_SHARE + 1))
    }

    /// Frees kept buffers, the deepest first, until those in use have room.
    fn make_room(&mut self) {
        let most = (self.allowed.bytes + self.room()).min(self.ceiling.left());
        let (mut size, mut touched) = (self.held + self.excess, self.held + self.stale);
        let last_unfit = self.kept.iter().rposition(|kept| {
            (size, touched) = (size + kept.len(), touched + kept.touched);
            size > most || touched > self.usual
        });
        self.kept.drain(..last_unfit.map_or(0, |place| place + 1));
    }
}

/// Fresh pages are touched only when written, so room to grow costs a long buffer nothing.
pub(crate) fn with_room_to_grow(length: usize) -> usize {
    length + if length < 128 << 10 { length / 8 } else { length }
}

/// So many zeros, or an error if the system has no memory for them.
pub(crate) fn zeroed<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(count).map_err(|()| Error::out_of_memory())
}

/// Appends to a `list` whose length an archive decides.
pub(crate) fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    reserve(list, 1).map(|()| list.push(item))
}

/// Makes room in a `list` for so many `more`.
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    list.try_reserve(more).map_err(|_| Error::out_of_memory())
}
