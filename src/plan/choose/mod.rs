//! The chooser: follows the most hopeful bid until no other could beat what is written.

use crate::error::Result;

/// A size that is not yet known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Estimate {
    /// The likeliest size.
    pub bits: u64,
    /// By how many bits the truth may well be less.
    pub doubt: u64,
}

impl std::iter::Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(estimates: I) -> Self {
        let add = |a: Self, b: Self| Self { bits: a.bits + b.bits, doubt: a.doubt + b.doubt };
        estimates.fold(Self::default(), add)
    }
}

/// What a model does if its bid is followed: it appends a node, bids again after a closer look,
/// both or neither. It is told the bits to beat, if a node has been written.
type Step<'a, C> =
    Box<dyn FnOnce(&mut C, Option<u64>, &mut Vec<u8>) -> Result<Vec<Bid<'a, C>>> + 'a>;

/// A model's offer to code some bytes, with the help of a context `C`.
pub(crate) struct Bid<'a, C> {
    pub size: Estimate,
    /// The time that the model adds to each byte. A unit is about what splitting a byte into planes
    /// and joining it again takes.
    pub time: u64,
    step: Step<'a, C>,
    only_writes: bool,
}

impl<'a, C> Bid<'a, C> {
    pub fn new(
        size: Estimate,
        time: u64,
        step: impl FnOnce(&mut C, Option<u64>, &mut Vec<u8>) -> Result<Vec<Self>> + 'a,
    ) -> Self {
        Self { size, time, step: Box::new(step), only_writes: false }
    }

    /// A bid whose one step appends its node.
    pub fn to_write(
        size: Estimate,
        time: u64,
        write: impl FnOnce(&mut C, &mut Vec<u8>) -> Result<()> + 'a,
    ) -> Self {
        Self::to_beat(size, time, |context, _, out| write(context, out))
    }

    /// The same, but it is told the bits to beat, if any, and may then append nothing.
    pub fn to_beat(
        size: Estimate,
        time: u64,
        write: impl FnOnce(&mut C, Option<u64>, &mut Vec<u8>) -> Result<()> + 'a,
    ) -> Self {
        let bid = Self::new(size, time, |context, best, out| {
            write(context, best, out).map(|()| Vec::new())
        });
        Self { only_writes: true, ..bid }
    }

    /// A bid whose size only writing can show, and which is therefore written first.
    pub fn unmeasured(write: impl FnOnce(&mut C, &mut Vec<u8>) -> Result<()> + 'a) -> Self {
        Self::to_write(Estimate::default(), 0, write)
    }

    pub(super) fn is_unmeasured(&self) -> bool {
        self.only_writes && self.size.bits == 0
    }

    /// The same bid, whose `size` is worked out only if another node has been written by its turn.
    pub fn estimated_if_rivalled(self, size: impl FnOnce(&mut C) -> Estimate + 'a) -> Self
    where
        C: 'a,
    {
        Self::new(Estimate::default(), self.time, move |context, to_beat, _| {
            Ok(vec![Self { size: to_beat.map_or(self.size, |_| size(context)), ..self }])
        })
    }
}

/// How a level weighs bids.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms {
    /// What a unit of time is worth, in 4096ths of a node's size.
    pub price: u64,
    /// What a second try must hope to save, in 4096ths too. It costs the decoder nothing.
    pub retry: u64,
    /// The bits that it must hope to save besides.
    pub least_gain: u64,
    /// How many times its doubt a bid is given.
    pub care: u64,
}

impl Terms {
    /// A size, with the worth of its time added.
    pub fn charge(self, bits: u64, time: u64) -> u64 {
        bits + bits * time * self.price / 4096
    }

    /// The least that a bid may well be charged.
    pub fn hope<C>(self, bid: &Bid<C>) -> u64 {
        self.charge(bid.size.bits.saturating_sub(self.care * bid.size.doubt), bid.time)
    }

    fn is_worth_a_try<C>(self, bid: &Bid<C>, to_beat: u64) -> bool {
        self.hope(bid) + self.least_gain < to_beat - to_beat * self.retry / 4096
    }

    /// Bids are followed in this order. A closer look is cheap, so it goes before any writing that it
    /// might spare.
    fn rank<C>(self, bid: &Bid<C>) -> u64 {
        if bid.only_writes { self.charge(bid.size.bits, bid.time) } else { self.hope(bid) }
    }
}

/// Appends the node that is charged least, of those that are worth writing. A tie goes to the
/// earlier bid, and what a bid leads to takes its place.
pub(super) fn choose<C>(
    mut bids: Vec<Bid<C>>,
    terms: Terms,
    context: &mut C,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (start, mut to_beat, mut rival) = (out.len(), None, Vec::new());
    while let Some(place) = (0..bids.len()).min_by_key(|&place| terms.rank(&bids[place])) {
        let bid = bids.remove(place);
        if to_beat.is_some_and(|best| !terms.is_worth_a_try(&bid, best)) {
            continue;
        }
        let charge = |bytes: usize| (bytes > 0).then(|| terms.charge(8 * bytes as u64, bid.time));
        if to_beat.is_none() {
            bids.splice(place..place, (bid.step)(context, None, out)?);
            to_beat = charge(out.len() - start);
            continue;
        }
        rival.clear();
        bids.splice(place..place, (bid.step)(context, to_beat, &mut rival)?);
        if !rival.is_empty() && charge(rival.len()) < to_beat {
            out.truncate(start);
            out.extend_from_slice(&rival);
            to_beat = charge(rival.len());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
