//! Finds the different values of a column.

use crate::arch::Kernel;
use crate::model::text::lines::{self, Span};

/// The bytes whose lines are found at a time.
const BATCH: usize = 16 << 10;
/// Values that crowd more slots than this were made to, and would take quadratic time.
const MOST_PROBES: usize = 64;
/// An odd number with well-mixed bits for each word that is read at a time.
const MIXERS: [u64; 4] =
    [0x9E37_79B9_7F4A_7C15, 0x6A09_E667_F3BC_C909, 0xBB67_AE85_84CA_A73B, 0x3C6E_F372_FE94_F82B];

pub struct Index {
    /// Where each value first occurs.
    pub entries: Vec<Span>,
    /// The entry of each line.
    pub places: Vec<u16>,
}

impl Index {
    /// The index of a column of `count` lines, unless it has more than the `most` values.
    pub fn of(column: &[u8], count: usize, most: usize, kernel: Kernel) -> Option<Self> {
        // With its end, nearly every line should fit the words that are read at a time.
        let sample = lines::sample(column);
        if sample.iter().filter(|line| line.len() >= 8).count() <= sample.len() / 16 {
            Table::<1>::new(column, most).index(count, kernel)
        } else {
            Table::<4>::new(column, most).index(count, kernel)
        }
    }
}

struct Table<'a, const WORDS: usize> {
    column: &'a [u8],
    most: usize,
    /// A power of two of them. Each holds an entry's place plus one, so that 0 is free.
    slots: Vec<u16>,
    entries: Vec<Span>,
    /// The first words of each entry. A line has just one end, so equal bytes have equal lengths.
    heads: Vec<[u64; WORDS]>,
}

impl<'a, const WORDS: usize> Table<'a, WORDS> {
    fn new(column: &'a [u8], most: usize) -> Self {
        let slots = vec![0; (4 * most).next_power_of_two().max(2)];
        Self { column, most, slots, entries: Vec::new(), heads: Vec::new() }
    }

    fn index(mut self, count: usize, kernel: Kernel) -> Option<Index> {
        let (mut places, mut done, mut start) = (vec![0; count], 0, 0);
        for (bytes, first) in self.column.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let mut starts = lines::starts(bytes, first, kernel);
            // The first line may have begun in an earlier batch.
            starts[0] = start;
            let lines = starts.len() - 1;
            self.find_all(&starts, &mut places[done..done + lines], kernel)?;
            (done, start) = (done + lines, starts[lines]);
        }
        Some(Index { entries: self.entries, places })
    }

    /// Fills `places` for the lines with these `starts`.
    fn find_all(&mut self, starts: &[u32], places: &mut [u16], kernel: Kernel) -> Option<()> {
        let mut done = 0;
        while done < places.len() {
            done += kernel.vectorise(
                #[inline(always)]
                || self.find_known(&starts[done..], &mut places[done..]),
            );
            // That stops at a line that is new, displaced or long. Long ones tend to come together.
            while let Some(&[start, end]) = starts[done..].first_chunk() {
                (places[done], done) = (self.find_or_add(start as usize, end as usize)?, done + 1);
                if (end - start) as usize <= 8 * WORDS {
                    break;
                }
            }
        }
        Some(())
    }

    /// Fills `places` while the lines are short and are in their first slots, and returns how many.
    #[inline(always)]
    fn find_known(&self, starts: &[u32], places: &mut [u16]) -> usize {
        let (column, slots, heads, shift) =
            (self.column, &self.slots[..], &self.heads[..], self.shift());
        let find = |line: &[u32]| {
            let (start, length) = (line[0] as usize, (line[1] - line[0]) as usize);
            let head = words(
                column.get(start..start + 8 * WORDS).filter(|_| length <= 8 * WORDS)?,
                length,
            );
            let found = slots.get((mix(0, head) >> shift) as usize)?.wrapping_sub(1);
            (*heads.get(usize::from(found))? == head).then_some(found)
        };
        let mut done = 0;
        for (place, line) in places.iter_mut().zip(starts.windows(2)) {
            let Some(found) = find(line) else { break };
            (*place, done) = (found, done + 1);
        }
        done
    }

    #[inline(always)]
    fn find_or_add(&mut self, start: usize, end: usize) -> Option<u16> {
        let (column, rest) = (self.column, start + 8 * WORDS);
        let words_at = |at: usize| match column.get(at..at + 8 * WORDS) {
            Some(bytes) => words::<WORDS>(bytes, end - at),
            None => words(&[&column[at..], &[0; 8 * MIXERS.len()]].concat(), end - at),
        };
        let head = words_at(start);
        let hash =
            (rest..end).step_by(8 * WORDS).fold(mix(0, head), |hash, at| mix(hash, words_at(at)));
        let (first, mask) = ((hash >> self.shift()) as usize, self.slots.len() - 1);
        for slot in (first..first + MOST_PROBES).map(|slot| slot & mask) {
            let Some(found) = self.slots[slot].checked_sub(1) else {
                if self.entries.len() == self.most {
                    return None;
                }
                self.heads.push(head);
                self.entries.push(Span::of(start..end - 1));
                self.slots[slot] = self.entries.len() as u16;
                return Some(self.slots[slot] - 1);
            };
            let is_alike = |entry: Span| column[entry.range()] == column[start..end - 1];
            if self.heads[usize::from(found)] == head
                && (end <= rest || is_alike(self.entries[usize::from(found)]))
            {
                return Some(found);
            }
        }
        None
    }

    /// What leaves of a hash the number of a slot.
    #[inline(always)]
    fn shift(&self) -> u32 {
        64 - self.slots.len().trailing_zeros()
    }
}

/// The first words of `bytes`, with zeros from this `length` on.
#[inline(always)]
fn words<const WORDS: usize>(bytes: &[u8], length: usize) -> [u64; WORDS] {
    const LONGEST: usize = 8 * MIXERS.len();
    static MASKS: [[u8; LONGEST]; 2] = [[0xFF; LONGEST], [0; LONGEST]];
    let masks = &MASKS.as_flattened()[LONGEST - length.min(LONGEST)..];
    let (bytes, masks, mut words) = (bytes.as_chunks().0, masks.as_chunks().0, [0; WORDS]);
    for (number, word) in words.iter_mut().enumerate() {
        *word = u64::from_le_bytes(bytes[number]) & u64::from_le_bytes(masks[number]);
    }
    words
}

/// A hash that is best in its top bits.
#[inline(always)]
fn mix<const WORDS: usize>(before: u64, mut words: [u64; WORDS]) -> u64 {
    words[0] ^= before.rotate_left(29);
    words
        .iter()
        .zip(MIXERS)
        .fold(0, |hash, (word, mixer)| hash.wrapping_add(word.wrapping_mul(mixer)))
}
