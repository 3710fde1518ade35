//! Writes records in order, each once it is known whether the next block repeats it.
//!
//! A block can be repeated only if its header says that it is linked. Its body is the same either way.

use std::io::Write;
use std::mem;

use crate::error::{Error, Result};
use crate::frame::{FRAME_HEADER, Header, Tally};
use crate::history::BRIDGE_WINDOW;

#[derive(Default)]
pub(super) struct Outlet {
    /// The block that waits for the next, and its record.
    waiting: Option<Header>,
    record: Vec<u8>,
}

impl Outlet {
    /// Writes the `records` of the next block, or keeps them if it `leads_on` to a bridge.
    pub fn deliver(
        &mut self,
        (headers, records): (&[Header], &mut Vec<u8>),
        leads_on: bool,
        tally: &mut Tally,
        output: &mut impl Write,
    ) -> Result<()> {
        // A block that a flush has linked has a longer window.
        let is_repeated = headers.iter().any(|header| header.window == Some(BRIDGE_WINDOW));
        self.write_waiting(is_repeated, tally, output)?;
        if let ([header], true) = (headers, leads_on) {
            self.waiting = Some(*header);
            // Short records mostly come from the models that need the most memory of their own.
            if records.len() < self.record.len() / 2 {
                self.record = Vec::new();
            }
            mem::swap(&mut self.record, records);
            return Ok(());
        }
        headers.iter().for_each(|header| tally.add(header));
        output.write_all(records).map_err(Error::Write)
    }

    /// Writes the block that waits, if any, as none will repeat it.
    pub fn release(&mut self, tally: &mut Tally, output: &mut impl Write) -> Result<()> {
        self.write_waiting(false, tally, output)
    }

    /// Drops what a frame that failed has left.
    pub fn clear(&mut self) {
        self.waiting = None;
    }

    fn write_waiting(
        &mut self,
        is_repeated: bool,
        tally: &mut Tally,
        output: &mut impl Write,
    ) -> Result<()> {
        let Some(mut header) = self.waiting.take() else { return Ok(()) };
        let mut rest = &self.record[..];
        if is_repeated && header.window.replace(BRIDGE_WINDOW).is_none() {
            let frame = if header.content_offset == 0 { &FRAME_HEADER[..] } else { &[] };
            output.write_all(&[frame, &header.to_bytes()].concat()).map_err(Error::Write)?;
            rest = &rest[rest.len() - header.body_size..];
        }
        tally.add(&header);
        output.write_all(rest).map_err(Error::Write)
    }
}
