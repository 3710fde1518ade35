//! What is saved of the content, and the account of what is not. Together they make the whole.

use std::io::Write;

use super::SMALLEST_FRAME;
use crate::budget;
use crate::error::{Error, Result};
use crate::frame::MAX_BLOCK_SIZE;
use crate::options::Options;

/// Content that [`recover`](crate::recover) could not write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts in the original content. Earlier losses of unknown size count as empty.
    pub offset: u64,
    /// Its size, or `None` if every record that would tell is lost too; it may then be empty.
    pub size: Option<u64>,
}

static ZEROS: [u8; 64 << 10] = [0; 64 << 10];

pub(super) struct Salvage<W> {
    output: W,
    /// How far zeros may stand in for losses, if they do.
    filled_to: Option<u64>,
    /// How much of the original content has been written or given up.
    position: u64,
    pub losses: Vec<Loss>,
}

impl<W: Write> Salvage<W> {
    pub fn new(output: W, options: &Options, archive_size: u64) -> Self {
        // One header could otherwise ask for exabytes.
        let most_content = (archive_size / SMALLEST_FRAME).saturating_mul(MAX_BLOCK_SIZE as u64);
        let filled_to = options.zero_fill.then_some(most_content.min(options.max_output));
        Self { output, filled_to, position: 0, losses: Vec::new() }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.advance(bytes.len() as u64)?;
        self.output.write_all(bytes).map_err(Error::Write)
    }

    pub fn lose(&mut self, size: Option<u64>) -> Result<()> {
        let loss = Loss { offset: self.position, size };
        self.advance(size.unwrap_or(0))?;
        let mut unfilled = size.filter(|_| self.filled_to.is_some()).unwrap_or(0);
        while let count @ 1.. = unfilled.min(ZEROS.len() as u64) {
            self.output.write_all(&ZEROS[..count as usize]).map_err(Error::Write)?;
            unfilled -= count;
        }
        match (self.losses.last_mut(), size) {
            (_, Some(0)) => {}
            (Some(last), None) if *last == loss => {}
            (Some(Loss { offset, size: Some(earlier) }), Some(size))
                if offset.checked_add(*earlier) == Some(loss.offset) =>
            {
                *earlier = earlier.saturating_add(size);
            }
            _ => budget::push(&mut self.losses, loss)?,
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<Loss>> {
        self.output.flush().map(|()| self.losses).map_err(Error::Write)
    }

    fn advance(&mut self, count: u64) -> Result<()> {
        self.position = self.position.saturating_add(count);
        let passed = self.filled_to.filter(|&limit| self.position > limit);
        passed.map_or(Ok(()), |limit| Err(Error::OutputTooLarge { limit }))
    }
}
