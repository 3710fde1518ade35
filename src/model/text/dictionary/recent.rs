//! Names a place in a long dictionary by one byte, if the lines before make it likely.

use std::hint::select_unpredictable;

/// A line is named by how long ago it came, up to this, which is nearly all that a byte can say.
const RECENT_REACH: u32 = 250;

/// The codes: the first entry not yet used, one that is spelt out, and the one that came after the
/// last line's entry the time before. Higher ones count back among the entries, as they changed.
const NEW: u8 = 0;
pub const FAR: u8 = 1;
const SEQUEL: u8 = 2;
const AGAIN: u8 = 3;
const _: () = assert!(RECENT_REACH + AGAIN as u32 <= 256);

/// What both directions know. Its table has a power of two of entries, so that any place fits.
struct Recent {
    sequels: Vec<u16>,
    /// How often the line has changed.
    changes: u32,
    last: u16,
    used: u16,
}

impl Recent {
    fn new(sequels: Vec<u16>) -> Self {
        // Counting from further on than a code reaches, no entry seems recent before it is used.
        Self { sequels, changes: 256, last: 0, used: 0 }
    }

    #[inline(always)]
    fn sequel(&mut self) -> &mut u16 {
        let mask = self.sequels.len() - 1;
        &mut self.sequels[usize::from(self.last) & mask]
    }

    #[inline(always)]
    fn note(&mut self, place: u16, code: u8) {
        let sequel = self.sequel();
        *sequel = select_unpredictable(code == AGAIN, *sequel, place);
        self.changes += u32::from(code != AGAIN);
        (self.last, self.used) = (place, self.used.wrapping_add((code == NEW).into()));
    }
}

/// The code of each of the `places` among so many `entries`. Only those to be spelt out are left.
pub fn encode(entries: usize, places: &mut Vec<u16>) -> Vec<u8> {
    let (mut recent, mut codes) =
        (Recent::new(vec![0; entries.next_power_of_two()]), vec![0; places.len()]);
    // The change that last brought each entry.
    let mut brought = vec![0; entries];
    for (code, &place) in codes.iter_mut().zip(&*places) {
        let age = recent.changes - brought[usize::from(place)];
        *code = select_unpredictable(age < RECENT_REACH, (age as u8).wrapping_add(AGAIN), FAR);
        *code = select_unpredictable((age > 0) & (place == *recent.sequel()), SEQUEL, *code);
        *code = select_unpredictable(place == recent.used, NEW, *code);
        recent.note(place, *code);
        brought[usize::from(place)] = recent.changes;
    }
    let mut far = 0;
    for (at, &code) in codes.iter().enumerate() {
        places[far] = places[at];
        far += usize::from(code == FAR);
    }
    places.truncate(far);
    codes
}

/// Fills in the `places` for these `codes`, given those that are spelt out. The `table` has a power of
/// two of zeros, at least one for each entry.
pub fn decode(table: Vec<u16>, codes: &[u8], far: &[[u8; 2]], places: &mut [u16]) {
    // Those come first, as they wait for nothing.
    let mut taken = 0;
    for (place, &code) in places.iter_mut().zip(codes).filter(|_| !far.is_empty()) {
        *place = u16::from_le_bytes(far[taken.min(far.len() - 1)]);
        taken += usize::from(code == FAR);
    }
    // The latest entries, each at the low byte of its count among the changes.
    let (mut recent, mut ring) = (Recent::new(table), [0; 256]);
    for (place, &code) in places.iter_mut().zip(codes) {
        let before =
            ring[usize::from((recent.changes as u8).wrapping_sub(code.wrapping_sub(AGAIN)))];
        let known = select_unpredictable(
            code < SEQUEL,
            select_unpredictable(code == NEW, recent.used, *place),
            before,
        );
        *place = select_unpredictable(code == SEQUEL, *recent.sequel(), known);
        recent.note(*place, code);
        ring[usize::from(recent.changes as u8)] = *place;
    }
}
