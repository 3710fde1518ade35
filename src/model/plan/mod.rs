//! The planner: picks the models for a block by estimated cost, from its bytes alone.
//!
//! [`matches`](mod@matches) decides where to look for repeats, [`regions`] cuts a block by the kind
//! of data in it, [`sample`] tells numbers from a sample, and [`stream`] codes each stream that results.

mod matches;
mod regions;
mod sample;
mod stream;
mod trial;

use self::matches::MatchBuffers;
use super::contexts::PairCounts;
use super::method::Method;
use crate::arch::Kernel;
use crate::entropy::{self, Style};
use crate::error::Result;
use crate::normalise::Normaliser;
use crate::pool::Pool;

/// What decides how a block is coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub level: u8,
    pub kernel: Kernel,
    pub normaliser: Normaliser,
}

/// Which models the planner may use, each adding to those before.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Effort {
    OneTable,
    /// Tables that follow the data, planes and deltas.
    Segments,
    Contexts,
    /// Runs and packing too, and every candidate is coded in full.
    Exhaustive,
}

impl Effort {
    fn of(level: u8) -> Self {
        match level {
            ..=1 => Self::OneTable,
            2 => Self::Segments,
            3..=8 => Self::Contexts,
            _ => Self::Exhaustive,
        }
    }

    fn style(self) -> Style {
        match self {
            Self::OneTable => Style::Fastest,
            Self::Segments | Self::Contexts => Style::Balanced,
            Self::Exhaustive => Style::Smallest,
        }
    }
}

/// Codes blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct BlockEncoder {
    entropy: entropy::Encoder,
    matches: MatchBuffers,
    pairs: PairCounts,
    pool: Pool,
}

impl BlockEncoder {
    /// Appends the body of a block of 1 to [`super::MAX_BLOCK_SIZE`] bytes.
    pub fn encode(&mut self, block: &[u8], settings: Settings, body: &mut Vec<u8>) -> Result<()> {
        let Settings { level, kernel, normaliser } = settings;
        let start = body.len();
        let mut planner = Planner {
            buffers: self,
            effort: Effort::of(level),
            is_hurried: matches::is_hurried(level, block.len()),
            kernel,
            normaliser,
        };
        match matches::search_of(level, block.len()) {
            Some(search) => planner.block_with_matches(block, search, body)?,
            None => planner.block(block, body)?,
        }
        store_unless_smaller(block, start, body);
        Ok(())
    }
}

/// The work on one block. Each method that takes `out` appends one node to it.
struct Planner<'a> {
    buffers: &'a mut BlockEncoder,
    effort: Effort,
    /// Whether the streams of matches get contexts only where these save much.
    is_hurried: bool,
    kernel: Kernel,
    normaliser: Normaliser,
}

impl Planner<'_> {
    /// Codes the node at `start` another way, and keeps whichever is smaller.
    fn rival(
        &mut self,
        start: usize,
        out: &mut Vec<u8>,
        encode: impl FnOnce(&mut Self, &mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let middle = out.len();
        encode(self, out)?;
        if middle == start || out.len() - middle < middle - start {
            out.drain(start..middle);
        } else {
            out.truncate(middle);
        }
        Ok(())
    }
}

fn store(data: &[u8], out: &mut Vec<u8>) {
    out.push(Method::Stored as u8);
    out.extend_from_slice(data);
}

/// Replaces the node at `start` with its `data` if it saves nothing.
fn store_unless_smaller(data: &[u8], start: usize, out: &mut Vec<u8>) {
    if out.len() - start > data.len() && out[start] != Method::Stored as u8 {
        out.truncate(start);
        store(data, out);
    }
}
