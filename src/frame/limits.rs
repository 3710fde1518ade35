//! The caller's limits on a decoder's memory, held against each record before it is read.

use super::header::Header;
use crate::budget::Ceiling;
use crate::error::{Error, Result};
use crate::history::{BRIDGE_WINDOW, Ring, Script};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub max_window: usize,
    pub ceiling: Ceiling,
    /// Whether the window comes out of the ceiling, as it does unless the caller has allowed it apart.
    pub counts_window: bool,
}

impl Limits {
    /// How many threads can decode records such as this one at once, whatever their bodies ask for.
    pub fn threads_for(&self, header: &Header) -> usize {
        let most = 20 * header.content_size + (16 << 20);
        // Each thread but the first may have a second block waiting to be written.
        let each = most + header.content_size + Script::most_bytes(header.content_size);
        (self.ceiling.left().saturating_sub(header.window.unwrap_or(0)) / each).max(1)
    }
}

/// What a decoder holds outside the budget of its nodes. Each buffer stays as long as it has been.
pub(crate) struct Holdings {
    pub limits: Limits,
    content: usize,
    records: usize,
    /// A script, and the copy of a body that has a mask.
    passing: usize,
    window: usize,
}

impl Holdings {
    pub fn new(limits: Limits) -> Self {
        Self { limits, content: 0, records: 0, passing: 0, window: 0 }
    }

    /// Allows buffers of these sizes or refuses them, and returns what is left for the nodes.
    pub fn admit_buffers(&mut self, content: usize, records: usize) -> Result<Ceiling> {
        let (content, records) = (self.content.max(content), self.records.max(records));
        let left = self.limits.ceiling.less(content + records + self.passing)?.less(self.window)?;
        (self.content, self.records) = (content, records);
        Ok(left)
    }

    /// The same for all that a record needs, but for its script.
    pub fn admit(&mut self, header: &Header) -> Result<Ceiling> {
        self.passing = if header.mask == 0 { 0 } else { header.body_size };
        if let Some(window) = header.window {
            let limit = self.limits.max_window;
            // No option of the writer's shows that an archive has bridges, so no reader can be asked for one.
            if window > limit && window != BRIDGE_WINDOW {
                return Err(Error::WindowTooLarge { window, limit });
            }
            if self.limits.counts_window || window > limit {
                self.window = Ring::most_bytes(window, header.content_end());
            }
        }
        self.admit_buffers(header.content_size, header.body_size)
    }

    /// The same for the script of the latest record.
    pub fn admit_script(&mut self, script: &Script) -> Result<Ceiling> {
        self.passing += Script::bytes_for(script.repeats.len());
        self.admit_buffers(0, 0)
    }
}
