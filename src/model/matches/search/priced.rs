//! Chooses the cheapest path through all the matches, a chunk at a time.
//!
//! A chunk's matches are found once. Each pass over them is priced by the symbols of the chunks
//! before and of the pass before.

use super::prices::{Prices, Usage};
use super::{Finder, Match, Sequences, Task, WORD, common_length, word};
use crate::model::matches::SHORTEST;
use crate::model::matches::code::Recent;
use crate::model::matches::sequences::Found;

/// A match this long is taken at once, which bounds the work at each position.
pub(super) const LONG: usize = 256;
const CHUNK: usize = 32 << 10;
/// The further passes over a block's first chunk, whose first prices are a guess.
const FIRST_PASSES: usize = 2;
/// How many positions at the end of a long match are remembered.
const REMEMBERED: usize = 256;

/// The cheapest known way to a position.
#[derive(Clone, Copy, Default)]
struct Arrival {
    /// It includes the code of the run so far.
    price: u32,
    /// The match that ends here, or 0 for a literal.
    length: u32,
    offset: u32,
}

/// What an arrival leaves for the next match.
#[derive(Clone, Copy, Default)]
struct State {
    run: u32,
    recent: Recent,
}

#[derive(Default)]
pub(super) struct Priced {
    /// The lengths and offsets at each position of the chunk, each longer than the last.
    candidates: Vec<(u32, u32)>,
    /// Where each position's candidates begin.
    firsts: Vec<u32>,
    arrivals: Vec<Arrival>,
    states: Vec<State>,
    /// The chosen matches, and where they start.
    path: Vec<(usize, Match)>,
}

impl Priced {
    pub fn parse(
        &mut self,
        task: &Task,
        mut finder: impl Finder,
        passes: usize,
        out: &mut Sequences,
    ) {
        let mut known: Option<Usage> = None;
        task.run(out, |data, mut start, out| {
            while start + WORD < data.len() {
                let end = task.kernel.vectorise(
                    #[inline(always)]
                    || self.gather(data, start, &mut finder),
                );
                let chunk = &data[..end];
                let passes = passes + if known.is_none() { FIRST_PASSES } else { 0 };
                let mut usage = known.take().unwrap_or_else(|| {
                    Usage::guess(&chunk[start..], task.block.len(), task.kernel)
                });
                let mut before = usage.clone();
                before.fade();
                for _ in 0..passes {
                    let state = State { run: (start - out.end) as u32, recent: out.recent };
                    task.kernel.vectorise(
                        #[inline(always)]
                        || self.choose(chunk, start, state, &usage.prices()),
                    );
                    usage = before.clone();
                    usage.add(chunk, start, &self.path, (out.end, out.recent));
                }
                let path: Vec<_> =
                    self.path.iter().map(|&(at, found)| Found::new(at, found)).collect();
                out.extend(data, &path, task.kernel);
                (known, start) = (Some(usage), end);
            }
        });
    }

    /// Finds the candidates of the chunk at `start`, and returns its end. Positions inside a long
    /// match have none.
    #[inline(always)]
    fn gather(&mut self, data: &[u8], start: usize, finder: &mut impl Finder) -> usize {
        self.candidates.clear();
        self.firsts.clear();
        let (mut at, limit) = (start, data.len() - WORD);
        let stop = data.len().min(start + CHUNK);
        while at < stop {
            self.firsts.push(self.candidates.len() as u32);
            let mut longest = SHORTEST;
            if at < limit {
                finder.find(
                    data,
                    at,
                    #[inline(always)]
                    |Match { length, offset }| {
                        if length > longest {
                            longest = length;
                            self.candidates.push((length as u32, offset as u32));
                        }
                    },
                );
            }
            match self.candidates.last_mut() {
                Some((length, offset)) if longest >= LONG => {
                    let end = at + common_length(data, at - *offset as usize, at);
                    *length = (end - at) as u32;
                    for inside in (at + 1).max(end - REMEMBERED)..end.min(limit) {
                        finder.insert(data, inside);
                    }
                    self.firsts.resize(end.min(stop) - start, self.candidates.len() as u32);
                    at = end;
                }
                _ => at += 1,
            }
        }
        self.firsts.push(self.candidates.len() as u32);
        at
    }

    /// Replaces the path with the cheapest from `start` to the end of `data`.
    #[inline(always)]
    fn choose(&mut self, data: &[u8], start: usize, mut state: State, prices: &Prices) {
        let count = self.firsts.len() - 1;
        let lengths: [u32; LONG] = std::array::from_fn(|length| prices.length(length));
        self.path.clear();
        self.arrivals.clear();
        self.arrivals.resize(count + LONG, Arrival { price: u32::MAX, length: 0, offset: 0 });
        self.states.resize(count + 1, State::default());
        // Places count from `start`. The path is settled up to `origin`.
        let (mut origin, mut place) = (0, 0);
        self.arrivals[0].price = prices.run(state.run);
        while place < count {
            let (at, arrival) = (start + place, self.arrivals[place]);
            if place > origin {
                state = self.state_after(place, arrival);
            }
            self.states[place] = state;
            let arrivals = &mut self.arrivals[place..][..LONG];
            let price = arrival.price - prices.run(state.run)
                + prices.run(state.run + 1)
                + prices.literal(data[at]);
            if price <= arrivals[1].price {
                arrivals[1] = Arrival { price, length: 0, offset: 0 };
            }

            let mut long = Match::default();
            let mut relax = |shortest: usize, length: usize, offset: u32, name: u32| {
                if length >= LONG {
                    if length > long.length + 1 {
                        long = Match { length, offset: offset as usize };
                    }
                    return;
                }
                let base = arrival.price + prices.offset(name) + prices.run(0);
                for length in shortest..length + 1 {
                    let price = base + lengths[length];
                    if price < arrivals[length].price {
                        arrivals[length] = Arrival { price, length: length as u32, offset };
                    }
                }
            };
            let mut covered = SHORTEST - 1;
            for (name, offset) in (0..).zip(state.recent.0) {
                let Some(from) = at.checked_sub(offset as usize) else { continue };
                if at + WORD <= data.len() && (word(data, from) ^ word(data, at)) as u16 == 0 {
                    let length = common_length(data, from, at);
                    relax(SHORTEST, length, offset, name);
                    covered = covered.max(length);
                }
            }
            let candidates = self.firsts[place] as usize..self.firsts[place + 1] as usize;
            for &(length, offset) in &self.candidates[candidates] {
                let length = (length as usize).min(data.len() - at);
                if length > covered {
                    relax(covered.max(SHORTEST) + 1, length, offset, state.recent.name(offset));
                    covered = length;
                }
            }
            if long.length == 0 {
                place += 1;
                continue;
            }

            self.settle(start, origin, place);
            self.path.push((at, long));
            state.run = 0;
            state.recent.remember(long.offset as u32);
            place += long.length;
            origin = place;
            if place < count {
                self.arrivals[place].price = prices.run(0);
            }
        }
        self.settle(start, origin, place);
    }

    #[inline(always)]
    fn state_after(&self, place: usize, Arrival { length, offset, .. }: Arrival) -> State {
        if length == 0 {
            let before = self.states[place - 1];
            return State { run: before.run + 1, ..before };
        }
        let mut recent = self.states[place - length as usize].recent;
        recent.remember(offset);
        State { run: 0, recent }
    }

    /// Adds to the path the matches that lead from `origin` to `place`.
    fn settle(&mut self, start: usize, origin: usize, mut place: usize) {
        let settled = self.path.len();
        while place > origin {
            let Arrival { length, offset, .. } = self.arrivals[place];
            place -= length.max(1) as usize;
            if length > 0 {
                let found = Match { length: length as usize, offset: offset as usize };
                self.path.push((start + place, found));
            }
        }
        self.path[settled..].reverse();
    }
}
