//! The last step from a record to its content, which holds the window and fills in the repeats.

use std::ops::Range;

use super::block::Block;
use crate::error::{Error, Result};
use crate::history::{Marks, Places, Ring, Script, spread_loss};

pub(super) const SOURCE_IS_LOST: Error =
    Error::Malformed { reason: "it repeats earlier content that is lost" };

#[derive(Default)]
pub(crate) struct Past {
    ring: Ring,
    marks: Marks,
    /// The places in the ring, or in the latest block, whose bytes are not known.
    pub missing: Places,
}

impl Past {
    /// Completes and checks `content`, and keeps it if later records may repeat it.
    pub fn complete(&mut self, block: &Block, script: &Script, content: &mut [u8]) -> Result<()> {
        self.make_way(block);
        self.play(block, script, content)??;
        self.keep(block, content)
    }

    /// As [`Self::complete`], but a record with a proof is kept even if its `literals` or its sources
    /// are lost. The fault is then returned, and what it takes is [`Self::missing`] and zeroed.
    pub fn salvage(
        &mut self,
        (block, script): (&Block, &Script),
        literals: Result<()>,
        content: &mut [u8],
    ) -> Result<Option<Error>> {
        self.make_way(block);
        let (range, has_literals) = (block.header.content(), literals.is_ok());
        // A sequel's place rests on the lengths before it, which only their checksums vouch for.
        if block.header.is_sequel() && self.ring.end() != range.start {
            return Err(SOURCE_IS_LOST.at(block.offset));
        }
        let Some(proof) = &script.proof else {
            literals?;
            return self.complete(block, script, content).map(|()| None);
        };
        let Err(fault) = literals.and(self.play(block, script, content)?) else {
            return self.keep(block, content).map(|()| None);
        };
        let Self { ref ring, ref marks, ref mut missing } = *self;
        let is_own = |source: &Range<u64>| block.header.is_sequel() && source.end == range.start;
        let is_named = |mark: u32| proof.sources.binary_search(&mark).is_ok();
        let sound = |wanted: Range<u64>| {
            let blocks = marks.touching(wanted.clone());
            let blocks = blocks.filter(|(source, mark)| is_own(source) || is_named(*mark));
            blocks.flat_map(move |(source, _)| {
                ring.held(source.start.max(wanted.start)..source.end.min(wanted.end))
            })
        };
        spread_loss(script, (range.clone(), has_literals), sound, missing)?;
        // With nothing to blame for a wrong checksum, no byte can be trusted.
        if missing.first_in(range.clone()).is_none() {
            return Err(fault);
        }
        for run in missing.runs(range.clone()) {
            content[(run.start - range.start) as usize..(run.end - range.start) as usize].fill(0);
        }
        self.keep(block, content).map(|()| Some(fault))
    }

    /// Whether every byte of `range` is known.
    pub fn holds(&self, range: &Range<u64>) -> bool {
        self.ring.held(range.clone()).next().as_ref() == Some(range)
            && self.missing.first_in(range.clone()).is_none()
    }

    pub fn forget(&mut self) {
        self.truncate(0);
    }

    /// Forgets all that the record cannot repeat.
    fn make_way(&mut self, Block { header, .. }: &Block) {
        let Some(window) = header.window else { return self.forget() };
        if window != self.ring.size() {
            *self = Self { ring: Ring::new(window), ..Self::default() };
        }
        self.truncate(header.content_offset);
        if !header.is_sequel() {
            self.missing.free_before(header.content_offset.saturating_sub(window as u64));
        }
    }

    fn truncate(&mut self, end: u64) {
        self.ring.truncate(end);
        self.marks.truncate(end);
        self.missing.truncate(end);
    }

    /// Fills in the repeats. The inner result is whether that made the whole content.
    fn play(&self, block: &Block, script: &Script, content: &mut [u8]) -> Result<Result<()>> {
        if script.repeats.is_empty() {
            return Ok(Ok(()));
        }
        let start = block.header.content_offset;
        script.play(&self.ring, start, content).map_err(|cause| cause.at(block.offset))?;
        let outcome = match script.sources(start).all(|source| self.holds(&source)) {
            true => block.header.verify(content),
            false => Err(SOURCE_IS_LOST),
        };
        Ok(outcome.map_err(|cause| cause.at(block.offset)))
    }

    fn keep(&mut self, Block { header, .. }: &Block, content: &[u8]) -> Result<()> {
        let Some(window) = header.window else { return Ok(()) };
        self.ring.put(header.content_offset, content)?;
        self.marks.note((header.content(), header.checksum), header.is_sequel(), window)
    }
}
