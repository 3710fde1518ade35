//! The mix of kinds of byte in a stretch, by which stretches are told apart.

/// The bytes of each class but the first, which has the punctuation that is not named. All digits are one
/// class, as are the letters of each case, so that a table looks the same whatever its values.
#[rustfmt::skip]
const MEMBERS: [&[(u8, u8)]; CLASSES - 1] = [
    &[(0, 0)], &[(1, 2)], &[(3, 8)], &[(11, 12), (14, 31)], &[(0xF8, 0xFF)],
    &[(b'0', b'9')], &[(b',', b',')], &[(b'\t', b'\t')], &[(b'"', b'"')], &[(b';', b';'), (b'|', b'|')], &[(b'<', b'<'), (b'>', b'>')],
    &[(b'\n', b'\n')], &[(b'\r', b'\r')], &[(b' ', b' ')], &[(b'A', b'Z')], &[(b'a', b'z')],
    &[(b'.', b'.')], &[(b'-', b'-')], &[(b':', b':')], &[(b'/', b'/')], &[(b'=', b'=')], &[(b'_', b'_')], &[(b'\'', b'\'')],
    &[(b'(', b')')], &[(b'[', b']')], &[(b'{', b'{'), (b'}', b'}')],
    &[(0x80, 0x9F)], &[(0xA0, 0xBF)], &[(0xC0, 0xCF)], &[(0xD0, 0xDF)], &[(0xE0, 0xF7)],
];
const CLASSES: usize = 32;
/// The classes that text lacks, and those that tables abound in.
const CONTROLS: std::ops::Range<usize> = 1..6;
const DATA: std::ops::Range<usize> = 6..12;

static CLASS: [u8; 256] = {
    let (mut classes, mut class) = ([0; 256], 0);
    while class < MEMBERS.len() {
        let mut ranges = MEMBERS[class];
        while let [(first, last), rest @ ..] = ranges {
            let mut byte = *first as usize;
            while byte <= *last as usize {
                (classes[byte], byte) = (class as u8 + 1, byte + 1);
            }
            ranges = rest;
        }
        class += 1;
    }
    classes
};

/// A stretch is sampled in so many slices of this length, which meet all parts of a long line or row.
const SLICES: usize = 8;
const SLICE: usize = 64;
/// Text has at most one control byte in so many.
const CONTROL_SHARE: u32 = 64;
/// Digits and separators are at least one byte in so many of a table. In source code they are half that.
const DATA_SHARE: u32 = 8;

/// The distance between profiles that have no class in common is twice this.
pub(crate) const FAR: u32 = 1 << 16;

/// What a stretch holds, going by its profile alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sort {
    Prose,
    /// Text that may be a table.
    Data,
    Binary,
}

/// How many bytes of each class a sample has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mix([u32; CLASSES]);

impl Mix {
    #[inline(always)]
    pub fn of(stretch: &[u8]) -> Self {
        // Neighbours are often of one class, and would wait for each other's counts.
        let mut counts = [[0u16; CLASSES]; 4];
        let mut count = |bytes: &[u8]| {
            for four in bytes.as_chunks::<4>().0 {
                for (counts, &byte) in counts.iter_mut().zip(four) {
                    counts[usize::from(CLASS[usize::from(byte)]) % CLASSES] += 1;
                }
            }
        };
        let share = stretch.len() / SLICES;
        if share <= SLICE {
            count(stretch);
        } else {
            // Each lies at another point of its share, so that no record lines up with them.
            let start = |at: usize| at * share + at * (share - SLICE) / (SLICES - 1);
            (0..SLICES).for_each(|at| count(&stretch[start(at)..][..SLICE]));
        }
        Self(std::array::from_fn(|class| counts.iter().map(|it| u32::from(it[class])).sum()))
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += other);
    }

    /// The bytes that were counted.
    pub fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    /// Whether it is text in lines.
    pub fn has_lines(&self) -> bool {
        self.0[usize::from(CLASS[usize::from(b'\n')])] > 0 && self.sort() != Sort::Binary
    }

    pub fn sort(&self) -> Sort {
        let count = |classes: std::ops::Range<usize>| self.0[classes].iter().sum::<u32>();
        // One such byte may be a separator.
        let controls = count(CONTROLS) - self.0[CONTROLS][1..].iter().max().unwrap_or(&0);
        if controls * CONTROL_SHARE > self.total() || 4 * count(CONTROLS) > self.total() {
            Sort::Binary
        } else if count(DATA) * DATA_SHARE >= self.total() {
            Sort::Data
        } else {
            Sort::Prose
        }
    }

    #[inline(always)]
    pub fn profile(&self) -> Profile {
        let scale = FAR as f32 / self.total().max(1) as f32;
        Profile(self.0.map(|count| (count as i32 as f32 * scale).sqrt() as i16))
    }
}

/// The square root of each class's share. Chance then moves a rare class as far as a common one.
#[derive(Clone, Copy)]
pub(crate) struct Profile([i16; CLASSES]);

impl Profile {
    /// Hellinger's distance, squared. A table for one costs the other about 3 bits a byte for each [`FAR`].
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> u32 {
        let square = |(a, b): (&i16, &i16)| i32::from(a - b) * i32::from(a - b);
        self.0.iter().zip(&other.0).map(square).sum::<i32>() as u32
    }
}
