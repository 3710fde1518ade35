//! The models, each in a folder with its bid, its encoder, its decoder and its tests.
//!
//! A model only rearranges bytes so that its children have sharper histograms. `docs/format.md`
//! defines each node, and `CONTRIBUTING.md` says how to add one.

mod bytes;
mod numbers;
mod repeats;
#[cfg(test)]
mod tests;
mod text;

use self::bytes::{contexts, pack, parts, plain, regions, runs};
use self::numbers::{buckets, coarse, grid, palette, planes, records, wave};
use self::repeats::{calls, matches, sorted};
use self::text::{dictionary, digits, fields, radix, spelling};
use crate::arch::{Kernel, in_default_float_mode};
use crate::budget::{Budget, Ceiling};
use crate::error::{Result, unless_damaged};
use crate::node::{self, Layout, Method, Spent};
use crate::normalise::Normaliser;
use crate::plan::{Input, Level, Model, Models, Planner, Takes};

/// Every model, in the order in which they are asked. Of two equal bids, the earlier is followed first.
#[rustfmt::skip]
static MODELS: &[Model] = &[
    Model { is: Models::PARTS,      takes: Takes::Over,   methods: &[],                 bid: parts::bid_to_fit_memory },
    Model { is: Models::REGIONS,    takes: Takes::Over,   methods: regions::METHODS,    bid: regions::bid_if_long },
    Model { is: Models::REGIONS,    takes: Takes::Blocks, methods: &[],                 bid: regions::bid_if_short },
    Model { is: Models::SPELLING,   takes: Takes::Over,   methods: spelling::METHODS,   bid: spelling::bid },
    Model { is: Models::CALLS,      takes: Takes::Over,   methods: calls::METHODS,      bid: calls::bid },
    Model { is: Models::RECORDS,    takes: Takes::Blocks, methods: &[],                 bid: records::bid_if_interrupted },
    Model { is: Models::DICTIONARY, takes: Takes::Pieces, methods: dictionary::METHODS, bid: dictionary::bid },
    Model { is: Models::RADIX,      takes: Takes::Blocks, methods: radix::METHODS,      bid: radix::bid },
    Model { is: Models::DIGITS,     takes: Takes::Pieces, methods: digits::METHODS,     bid: digits::bid },
    Model { is: Models::FIELDS,     takes: Takes::Blocks, methods: fields::METHODS,     bid: fields::bid },
    Model { is: Models::RUNS,       takes: Takes::Pieces, methods: runs::METHODS,       bid: runs::bid },
    Model { is: Models::PLAIN,      takes: Takes::Blocks, methods: plain::METHODS,      bid: plain::bid },
    Model { is: Models::MATCHES,    takes: Takes::Blocks, methods: matches::METHODS,    bid: matches::bid },
    Model { is: Models::PLANES,     takes: Takes::Pieces, methods: planes::METHODS,     bid: planes::bid },
    Model { is: Models::CONTEXTS,   takes: Takes::Pieces, methods: contexts::METHODS,   bid: contexts::bid },
    Model { is: Models::PARTS,      takes: Takes::Blocks, methods: parts::METHODS,      bid: parts::bid },
    Model { is: Models::PACK,       takes: Takes::Pieces, methods: pack::METHODS,       bid: pack::bid },
    Model { is: Models::RECORDS,    takes: Takes::Pieces, methods: records::METHODS,    bid: records::bid },
    Model { is: Models::PALETTE,    takes: Takes::Pieces, methods: palette::METHODS,    bid: palette::bid },
    Model { is: Models::BUCKETS,    takes: Takes::Pieces, methods: buckets::METHODS,    bid: buckets::bid },
    Model { is: Models::COARSE,     takes: Takes::Pieces, methods: coarse::METHODS,     bid: coarse::bid },
    Model { is: Models::GRID,       takes: Takes::Pieces, methods: grid::METHODS,       bid: grid::bid },
    Model { is: Models::WAVE,       takes: Takes::Pieces, methods: wave::METHODS,       bid: wave::bid },
    Model { is: Models::SORTED,     takes: Takes::Blocks, methods: sorted::METHODS,     bid: sorted::bid },
];

/// Every method. A decoder reads only this list, so that a program that only decodes links no encoder.
#[rustfmt::skip]
static METHODS: &[&[Method]] = &[
    plain::METHODS, parts::METHODS, contexts::METHODS, runs::METHODS, pack::METHODS, regions::METHODS,
    matches::METHODS, sorted::METHODS, calls::METHODS,
    planes::METHODS, records::METHODS, palette::METHODS, coarse::METHODS, grid::METHODS, wave::METHODS, buckets::METHODS,
    fields::METHODS, dictionary::METHODS, digits::METHODS, spelling::METHODS, radix::METHODS,
];

/// A level that has too few models to reach a decoder's bounds.
const SHALLOW_LEVEL: u8 = 2;

/// The most by which a body exceeds its block.
pub(crate) const MAX_EXPANSION: usize = 1;

/// What decides how a block is coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub level: u8,
    pub models: Models,
    pub kernel: Kernel,
    pub normaliser: Normaliser,
}

/// Codes blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct BlockEncoder(Planner);

impl BlockEncoder {
    /// Appends the body of a block of 1 to [`node::MAX_BLOCK_SIZE`] bytes.
    pub fn encode(&mut self, block: &[u8], settings: Settings, body: &mut Vec<u8>) -> Result<()> {
        let (planner, start) = (&mut self.0, body.len());
        (planner.models, planner.kernel) = (MODELS, settings.kernel);
        planner.normaliser = settings.normaliser;
        in_default_float_mode(|| {
            code_within_bounds(planner, block, (settings.level, settings.models), body)
        })?;
        plain::store_unless_smaller(block, start, body);
        Ok(())
    }
}

/// No model knows what the others spend, so a tree that may be too much is put to a decoder.
fn code_within_bounds(
    planner: &mut Planner,
    block: &[u8],
    (level, models): (u8, Models),
    body: &mut Vec<u8>,
) -> Result<()> {
    let start = body.len();
    let root = |level, allowed: Models| {
        let mut input = Input::block(block, Level::of(level));
        input.allowed = allowed.with(Models::ESSENTIAL);
        input
    };
    planner.spent = Spent::default();
    planner.code(&root(level, models), body)?;
    if planner.spent.is_allowed(block.len()) {
        return Ok(());
    }
    planner.make_room(body);
    let (means, out) = ((planner.kernel, Ceiling::NONE), &mut vec![0; block.len()]);
    if unless_damaged(BlockDecoder::default().decode(&body[start..], means, out))?.is_some() {
        return Ok(());
    }
    body.truncate(start);
    planner.code(&root(SHALLOW_LEVEL, models), body)
}

/// Decodes blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct BlockDecoder(Budget);

/// What a block is decoded with.
pub(crate) type Means = (Kernel, Ceiling);

impl BlockDecoder {
    /// Overwrites all of `block` with what the whole of `body` decodes to.
    pub fn decode(&mut self, body: &[u8], means: Means, block: &mut [u8]) -> Result<()> {
        self.read(body, means, None, block).map(drop)
    }

    /// Decodes as [`Self::decode`] does, and tells how the block was coded.
    pub fn inspect(&mut self, body: &[u8], means: Means, block: &mut [u8]) -> Result<Layout> {
        let above = self.read(body, means, Some(Layout::default()), block)?;
        Ok(above.and_then(|mut layout| layout.children.pop()).unwrap_or_default())
    }

    fn read(
        &mut self,
        body: &[u8],
        (kernel, ceiling): Means,
        layout: Option<Layout>,
        block: &mut [u8],
    ) -> Result<Option<Layout>> {
        self.0.open(block.len(), ceiling);
        node::read(body, find_method, kernel, &mut self.0, layout, block)
    }
}

fn find_method(number: u8) -> Option<&'static Method> {
    METHODS.iter().copied().flatten().find(|method| method.number == number)
}
