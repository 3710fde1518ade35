//! What lets a record be trusted in part, when some of its content is missing.
//!
//! A block's checksum needs all of its content. A proof checks the script, the literals and each
//! source apart, so a byte is trusted if the script is and so is the place that it comes from.

use std::collections::VecDeque;
use std::ops::Range;

use crc32fast::Hasher;

use super::Repeat;
use crate::budget;
use crate::entropy::bits::{ensure, put_length, take, take_length};
use crate::error::{Error, Result};

/// Starts a proof. As a method it is reserved, so a ranz that knows no proof asks for a newer one.
const PROOF: u8 = 0x7f;
/// That byte and the check.
const CHECKED_FROM: usize = 5;
/// No encoder writes blocks that average fewer bytes, so this bounds the marks that a window needs.
const BYTES_PER_MARK: usize = 128;

/// Ties a proof to its record: the record's mark, and the checksum of its block before it.
pub(crate) type Seed = [u32; 2];

pub(crate) struct Proof {
    /// The CRC-32 of the literals.
    pub literals: u32,
    /// The marks of the earlier blocks that are repeated, in ascending order.
    pub sources: Vec<u32>,
}

impl Proof {
    /// Whether a body that starts with this `byte` starts with a proof.
    pub fn starts(byte: u8) -> bool {
        byte == PROOF
    }

    /// Puts the proof before the script that `out` holds from `start`.
    pub fn insert(&self, seed: Seed, start: usize, out: &mut Vec<u8>) {
        let mut fields = vec![PROOF, 0, 0, 0, 0];
        fields.extend(self.literals.to_le_bytes());
        put_length(&mut fields, self.sources.len());
        fields.extend(self.sources.iter().flat_map(|mark| mark.to_le_bytes()));
        out.splice(start..start, fields);
        let check = check_of(&out[start..], seed);
        out[start + 1..start + CHECKED_FROM].copy_from_slice(&check.to_le_bytes());
    }

    /// Takes a proof off the front of a `body`. It is of no worth until [`Self::check`] has passed.
    pub(super) fn take(body: &mut &[u8]) -> Result<Self> {
        take(body, CHECKED_FROM)?;
        let (literals, mut sources) = (words(take(body, 4)?).sum(), Vec::new());
        let count = take_length(body)?;
        let marks = take(body, 4 * count)?;
        budget::reserve(&mut sources, count)?;
        sources.extend(words(marks));
        ensure(sources.is_sorted_by(|a, b| a < b), "a proof's marks are out of order")?;
        Ok(Self { literals, sources })
    }

    /// Checks the `bytes` of a proof and its script.
    pub(super) fn check(bytes: &[u8], seed: Seed) -> Result<()> {
        Error::unless_equal(words(&bytes[1..CHECKED_FROM]).sum(), check_of(bytes, seed))
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word))
}

fn check_of(bytes: &[u8], seed: Seed) -> u32 {
    let mut hasher = Hasher::new();
    hasher.update(seed.map(u32::to_le_bytes).as_flattened());
    hasher.update(&bytes[CHECKED_FROM..]);
    hasher.finalize()
}

/// Tells a record from any other that might lie in its place, as one of another night's backup might.
pub(crate) fn mark(content: &Range<u64>, checksum: u32) -> u32 {
    let mut hasher = Hasher::new();
    hasher.update([content.start, content.end].map(u64::to_le_bytes).as_flattened());
    hasher.update(&checksum.to_le_bytes());
    hasher.finalize()
}

/// The blocks that a window touches, each with the mark of its last record.
#[derive(Default)]
pub(crate) struct Marks(VecDeque<(Range<u64>, u32)>);

impl Marks {
    /// Notes the next record, which starts a block unless it `is_sequel`.
    pub fn note(
        &mut self,
        (content, checksum): (Range<u64>, u32),
        is_sequel: bool,
        window: usize,
    ) -> Result<()> {
        let (blocks, mark) = (&mut self.0, mark(&content, checksum));
        let start = is_sequel.then(|| blocks.pop_back()).flatten().map(|(block, _)| block.start);
        let past = blocks.partition_point(|(block, _)| block.end + window as u64 <= content.end);
        blocks.drain(..past.max(blocks.len().saturating_sub(window / BYTES_PER_MARK + 2)));
        blocks.try_reserve(1).map_err(|_| Error::out_of_memory())?;
        blocks.push_back((start.unwrap_or(content.start)..content.end, mark));
        Ok(())
    }

    /// Forgets the blocks that end after `end`.
    pub fn truncate(&mut self, end: u64) {
        self.0.truncate(self.0.partition_point(|(block, _)| block.end <= end));
    }

    /// The blocks that `range` touches, in order.
    pub fn touching(&self, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, u32)> {
        let first = self.0.partition_point(|(block, _)| block.end <= range.start);
        self.0.range(first..).take_while(move |(block, _)| block.start < range.end).cloned()
    }

    /// The sources for the proof of a record at `start`, in a block that starts at `block_start`.
    pub fn sources(&self, repeats: &[Repeat], start: u64, block_start: u64) -> Vec<u32> {
        let ranges = repeats.iter().filter_map(|repeat| repeat.source(start));
        let earlier = ranges.filter(|range| range.start < block_start);
        let blocks =
            earlier.flat_map(|range| self.touching(range.start..range.end.min(block_start)));
        let mut marks: Vec<_> = blocks.map(|(_, mark)| mark).collect();
        marks.sort_unstable();
        marks.dedup();
        marks
    }
}
