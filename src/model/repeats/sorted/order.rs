//! All bytes in order of how lately they came.
//!
//! Each has a *stamp*: a mean of the times of its runs, in which the latest counts most. That gains
//! 2 to 5% on moving each byte to the front.

use std::hint::select_unpredictable;

/// What a run adds to the clock, which leaves stamps some fractional bits.
const TICK: u32 = 16;
/// One tick before the clock gets here, it and all stamps are put back by half as much.
const MIDNIGHT: u32 = 1 << 24;
/// The keys that are handled at once.
const GROUP: usize = 16;

/// A window on these keeps some first few of a group.
static MASKS: [[u32; 256]; 2] = [[u32::MAX; 256], [0; 256]];

/// A stamp above a byte, which is inverted so that the lower of two with one stamp comes first.
#[derive(Clone, Copy)]
pub(super) struct Key(u32);

impl Key {
    #[inline(always)]
    fn new(stamp: u32, byte: u8) -> Self {
        Self(stamp << 8 | u32::from(!byte))
    }

    #[inline(always)]
    pub fn byte(self) -> u8 {
        !(self.0 as u8)
    }

    #[inline(always)]
    fn stamp(self) -> u32 {
        self.0 >> 8
    }
}

pub(super) struct Order {
    /// The keys from the greatest down, after one that is greater than any.
    sorted: [u32; 1 + 256],
    by_byte: [Key; 256],
    clock: u32,
    /// The last run's byte cannot come next, so ranks pass over its key. At first this is 0.
    last: u32,
}

impl Order {
    pub fn new() -> Self {
        let by_byte = std::array::from_fn(|byte| Key::new(1, byte as u8));
        let sorted = std::array::from_fn(|at| if at == 0 { u32::MAX } else { by_byte[at - 1].0 });
        Self { sorted, by_byte, clock: TICK, last: 0 }
    }

    /// The key with this `rank`, unless it is 255 after the first run.
    #[inline(always)]
    pub fn key(&self, rank: u8) -> Option<Key> {
        let at = 1 + usize::from(rank);
        self.sorted.get(at + usize::from(self.sorted[at] <= self.last)).copied().map(Key)
    }

    /// The byte with rank 0.
    #[inline(always)]
    pub fn likeliest(&self) -> u8 {
        Key(select_unpredictable(self.sorted[1] == self.last, self.sorted[2], self.sorted[1]))
            .byte()
    }

    /// The rank and the key of any `byte` but the last run's.
    #[inline(always)]
    pub fn find(&self, byte: u8) -> (u8, Key) {
        let (key, mut greater) = (self.by_byte[usize::from(byte)], 0);
        for group in self.sorted[1..].as_chunks::<GROUP>().0 {
            greater += group.iter().map(|&other| u32::from(other > key.0)).sum::<u32>();
            if group[GROUP - 1] <= key.0 {
                break;
            }
        }
        ((greater - u32::from(key.0 < self.last)) as u8, key)
    }

    /// Notes a run of the byte with this `rank` and key. The greater its `length`, the likelier that
    /// byte is to come again.
    #[inline(always)]
    pub fn add(&mut self, rank: u8, old: Key, length: usize) {
        self.clock += TICK;
        let age = (self.clock - old.stamp()) >> length.min(4);
        let new = Key::new(self.clock - age, old.byte());
        // Each key down to the old one stays, becomes the new one or takes the one before, with no
        // branch. The last group goes first, as each reads into the one before.
        let place = usize::from(rank.saturating_add(u8::from(old.0 < self.last)));
        for first in (0..=place / GROUP).rev().map(|group| GROUP * group) {
            let keys: &mut [u32; 1 + GROUP] =
                self.sorted[first..].first_chunk_mut().expect("a group");
            let masks = &MASKS.as_flattened()[255 - place + first..][..GROUP];
            let moved: [u32; GROUP] =
                std::array::from_fn(|at| keys[at + 1].max(keys[at].min(new.0 & masks[at])));
            keys[1..].copy_from_slice(&moved);
        }
        (self.by_byte[usize::from(new.byte())], self.last) = (new, new.0);
        if self.clock == MIDNIGHT - TICK {
            self.put_back();
        }
    }

    #[cold]
    fn put_back(&mut self) {
        let earlier = |key: Key| Key::new(key.stamp().saturating_sub(MIDNIGHT / 2), key.byte());
        (self.by_byte, self.last) = (self.by_byte.map(earlier), earlier(Key(self.last)).0);
        self.sorted[1..].copy_from_slice(&self.by_byte.map(|key| key.0));
        self.sorted.sort_unstable_by(|a, b| b.cmp(a));
        self.clock -= MIDNIGHT / 2;
    }
}
