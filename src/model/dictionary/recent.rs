//! Names a place in a long dictionary by one byte, if the lines before make it likely.

use std::hint::select_unpredictable;

use crate::plan::tuning::RECENT_REACH;

/// The codes: the first entry not yet used, one that is spelt out, and the one that came after the
/// last line's entry the time before. Higher ones count back among the entries, as they changed.
const NEW: u8 = 0;
pub const FAR: u8 = 1;
const SEQUEL: u8 = 2;
const AGAIN: u8 = 3;

pub struct Recent {
    /// The latest entries, each at the low byte of its count among the `changes`.
    ring: [u16; 256],
    changes: u32,
    last: u16,
    used: u16,
    /// For each entry: its sequel, and the change that last brought it.
    pasts: Vec<(u16, u32)>,
}

impl Recent {
    pub fn new(entries: usize) -> Self {
        // Counting from further on than a code reaches, no entry seems recent before it is used.
        Self {
            ring: [0; 256],
            changes: 256,
            last: 0,
            used: 0,
            pasts: vec![(0, 0); entries.next_power_of_two()],
        }
    }

    #[inline(always)]
    pub fn code(&mut self, place: u16) -> u8 {
        let age = self.changes - self.past(place).1;
        let mut code =
            select_unpredictable(age < RECENT_REACH, (age as u8).wrapping_add(AGAIN), FAR);
        code = select_unpredictable(age > 0 && place == self.past(self.last).0, SEQUEL, code);
        code = select_unpredictable(place == self.used, NEW, code);
        self.note(place, code);
        self.past(place).1 = self.changes;
        code
    }

    /// The place for a `code`, which is `far` if it is spelt out.
    #[inline(always)]
    pub fn place(&mut self, code: u8, far: u16) -> u16 {
        let mut place =
            self.ring[usize::from((self.changes as u8).wrapping_sub(code.wrapping_sub(AGAIN)))];
        place = select_unpredictable(code == FAR, far, place);
        place = select_unpredictable(code == NEW, self.used, place);
        place = select_unpredictable(code == SEQUEL, self.past(self.last).0, place);
        self.note(place, code);
        self.ring[usize::from(self.changes as u8)] = place;
        place
    }

    #[inline(always)]
    fn note(&mut self, place: u16, code: u8) {
        let sequel = &mut self.past(self.last).0;
        *sequel = select_unpredictable(code == AGAIN, *sequel, place);
        self.changes += u32::from(code != AGAIN);
        (self.last, self.used) = (place, self.used.wrapping_add((code == NEW).into()));
    }

    #[inline(always)]
    fn past(&mut self, place: u16) -> &mut (u16, u32) {
        let mask = self.pasts.len() - 1;
        &mut self.pasts[usize::from(place) & mask]
    }
}
