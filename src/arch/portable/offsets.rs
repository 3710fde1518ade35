//! Completes the offsets of matches: with their extra bits, or from the three that were used last.

use std::hint::select_unpredictable;

/// The offsets that are completed together.
pub const GROUP: usize = 8;
/// The offsets that are remembered. This age stands for one that is new.
pub const RECENT: usize = 3;
/// The bytes that hold the bits of a group, wherever in the first those start.
pub const SPAN: usize = 32;
/// Where a group may start in the [`Bits`].
pub const WINDOW: usize = 1024;

/// With a window on all the bits that a call can need, its loop has no checks.
pub type Bits = [u8; WINDOW + SPAN];

/// Offsets that are known in part.
pub struct Partial<'a> {
    /// The place of each among the recent ones, or [`RECENT`].
    pub ages: &'a [[u8; GROUP]],
    /// How many extra bits each has, up to 24, and how far up they go.
    pub widths: &'a [[u8; GROUP]],
    pub shift: u32,
    /// Each without its extra bits.
    pub offsets: &'a mut [[u32; GROUP]],
}

/// Brings to the front the offset of this `age`, or else the `new` one, and returns it.
#[inline(always)]
pub fn promote(recent: &mut [u32; RECENT], age: u32, new: u32) -> u32 {
    let [first, second, third] = *recent;
    let older = select_unpredictable(age == 2, third, new);
    let newer = select_unpredictable(age == 0, first, second);
    *recent = [
        select_unpredictable(age < 2, newer, older),
        select_unpredictable(age == 0, second, first),
        select_unpredictable(age < 2, third, second),
    ];
    recent[0]
}

pub fn complete(partial: Partial, bits: &Bits, mut at: u32, recent: &mut [u32; RECENT]) -> u32 {
    let Partial { ages, widths, shift, offsets } = partial;
    let (known, mut latest) = (ages.as_flattened().iter().zip(widths.as_flattened()), *recent);
    for (offset, (&age, &width)) in offsets.as_flattened_mut().iter_mut().zip(known) {
        let bytes = bits[at as usize / 8 % WINDOW..].first_chunk().expect("a span follows");
        let extra = u32::from_le_bytes(*bytes) >> (at % 8) & !(u32::MAX << (width % 32));
        *offset = promote(&mut latest, age.into(), *offset + (extra << shift));
        at += u32::from(width);
    }
    *recent = latest;
    at
}
