//! The planner: asks the models for bids, and lets the chooser pick.

mod choose;
mod input;
mod levels;
mod models;
pub(crate) mod tuning;

use std::any::Any;
use std::panic::AssertUnwindSafe;

pub(crate) use self::choose::Estimate;
pub(crate) use self::input::{Input, Kind, Numbers, Origin, middle, slices};
pub(crate) use self::levels::{Level, Means, Search};
pub use self::models::Models;
use crate::arch::Kernel;
use crate::entropy;
use crate::entropy::segment::Segment;
use crate::error::Result;
use crate::node::{self, Method};
use crate::normalise::Normaliser;
use crate::pool::Pool;

pub(crate) type Bid<'a> = choose::Bid<'a, Planner>;

/// The best of a model's variants. Estimates from one sample err alike, so their order is in less
/// doubt than their sizes.
pub(crate) fn likeliest<'a>(variants: impl Iterator<Item = Bid<'a>>) -> Option<Bid<'a>> {
    variants.min_by_key(|bid| bid.size.bits)
}

/// A model's offers for an input. It must take next to no time on data that is not for it.
pub(crate) type Bidder = for<'a> fn(&mut Planner, &'a Input) -> Vec<Bid<'a>>;

/// A way to code bytes.
pub(crate) struct Model {
    /// The set of which it is the only member.
    pub is: Models,
    pub takes: Takes,
    /// The kinds of node that it writes.
    pub methods: &'static [Method],
    pub bid: Bidder,
}

/// What a model is asked about.
#[derive(PartialEq)]
pub(crate) enum Takes {
    /// Streams, and the pieces that a long block is cut into.
    Pieces,
    /// A long block too.
    Blocks,
    /// The same, and its bid ends the asking: the others get the same bytes from it, made easier.
    Over,
}

/// What a model codes its node with. The buffers are kept from one block to the next.
#[derive(Default)]
pub(crate) struct Planner {
    pub models: &'static [Model],
    pub kernel: Kernel,
    pub normaliser: Normaliser,
    pub pool: Pool,
    /// What a decoder would spend if every node that was tried were kept.
    pub spent: node::Spent,
    entropy: entropy::Encoder,
    /// Scratch space of the models' own types, none of which holds a result.
    workspaces: Vec<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>,
}

impl Planner {
    /// Appends the best node for `input`.
    pub fn code(&mut self, input: &Input, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        self.spent.add_node(input.data.len(), input.nesting);
        choose::choose(self.bids(input, self.models, Models::ALL), input.terms(), self, out)?;
        let method =
            self.models.iter().flat_map(|model| model.methods).find(|it| it.number == out[start]);
        let method = method.expect("a model writes its own methods");
        self.spent.cost.steps += method.steps(input.data.len());
        out[start] = node::first_byte(out[start], input.parent);
        Ok(())
    }

    /// What [`Self::code`] would be charged for `input`, which may be a sample.
    pub fn estimate(&mut self, input: &Input) -> Estimate {
        let (bids, terms) = (
            self.bids(input, self.models, Models::ALL),
            choose::Terms { care: 1, ..input.terms() },
        );
        let bits = bids.iter().map(|bid| terms.charge(bid.size.bits, bid.time)).min().unwrap_or(0);
        let hope = bids.iter().map(|bid| terms.hope(bid)).min().unwrap_or(0);
        Estimate { bits, doubt: bits - hope }
    }

    fn bids<'a>(
        &mut self,
        input: &'a Input,
        mut models: &'static [Model],
        asked: Models,
    ) -> Vec<Bid<'a>> {
        let mut bids = Vec::new();
        while let Some(model) = models.split_off_first() {
            if asked.meets(model.is)
                && input.allows(model.is)
                && model.methods.iter().all(|method| input.admits(method.number))
                && (model.takes != Takes::Pieces || !input.must_be_cut())
            {
                bids.extend((model.bid)(self, input));
            }
            // That bid goes first whatever the others say. They are asked if it leaves them any hope.
            if bids.last().is_some_and(Bid::is_unmeasured) {
                let others = Bid::new(Estimate::default(), 0, move |planner, to_beat, _| {
                    let rivals = input.rivals(to_beat.unwrap_or(u64::MAX), planner.kernel);
                    Ok(planner.bids(input, models, rivals))
                });
                bids.extend((model.takes != Takes::Over).then_some(others));
                break;
            }
        }
        bids
    }

    /// Appends the entropy stream of `data`, whose consecutive parts are each a series of segments.
    pub fn stream(
        &mut self,
        data: &[u8],
        parts: &[&[Segment]],
        style: entropy::Style,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let segments: usize = parts.iter().map(|part| part.len()).sum();
        self.spent.cost.steps += segments as u64 * entropy::MOST_TABLE_STEPS;
        self.entropy.encode(data, parts, (style, self.normaliser, self.kernel), out)
    }

    /// Frees the buffers that are kept, and what earlier blocks have touched of `out`, for a model that
    /// needs much memory of another kind.
    pub fn make_room(&mut self, out: &mut Vec<u8>) {
        (self.pool, self.entropy, self.workspaces) = Default::default();
        out.shrink_to_fit();
    }

    /// Lends `work` the planner and a workspace of its type, which is kept for the next time.
    pub fn with_workspace<W: Any + Default + Send + Sync, T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut W) -> T,
    ) -> T {
        let place = self.workspaces.iter().position(|kept| kept.0.is::<W>());
        let kept = place.and_then(|place| self.workspaces.swap_remove(place).0.downcast().ok());
        let mut workspace: Box<W> = kept.unwrap_or_default();
        let result = work(self, &mut workspace);
        self.workspaces.push(AssertUnwindSafe(workspace));
        result
    }
}
