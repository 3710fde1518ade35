//! Chooses the cheapest path through a chunk's matches, by keeping the best way to each position.

use super::prices::{HALF_BIT, Prices, length_context};
use super::{Match, WORD, common_length};
use crate::model::repeats::matches::SHORTEST;
use crate::model::repeats::matches::based::{BASES, Literal};
use crate::model::repeats::matches::code::Recent;
use crate::model::repeats::matches::sequences::Found;
use crate::survey::word;

/// A match this long is always taken at once, which bounds the work at each position.
pub(super) const LONG: usize = 256;
/// A match may be cut to any length below this. Trying the longer ones too gains 0.2%, and can take
/// twice the time.
const LONGEST_CUT: usize = 24;

/// The matches that start in a chunk.
#[derive(Default)]
pub(super) struct Candidates {
    /// The lengths and offsets at each position, each longer than the last.
    pub matches: Vec<(u32, u32)>,
    /// Where each position's matches begin, and where the last one's end.
    pub firsts: Vec<u32>,
}

/// The cheapest known way to a position.
#[derive(Clone, Copy, Default)]
struct Arrival {
    /// It includes the run so far, as if that ended here.
    price: u32,
    /// The length of the last match, or 0 for a literal.
    length: u16,
    /// If not 0, that match was followed by one literal and so many more bytes at its offset. Such a
    /// way would often be lost halfway, to one that is cheaper there but has forgotten the offset.
    resumed: u8,
    /// The base of that literal.
    base: u8,
    offset: u32,
}

impl Arrival {
    /// The bytes that the last step covers.
    #[inline(always)]
    fn step(self) -> usize {
        let has_literal = self.length == 0 || self.resumed > 0;
        usize::from(self.length) + usize::from(self.resumed) + usize::from(has_literal)
    }
}

/// What an arrival leaves for the next match.
#[derive(Clone, Copy, Default)]
struct State {
    run: u32,
    recent: Recent,
    /// What the run's literals cost on each base.
    costs: [u32; BASES],
}

impl State {
    /// Just after a match.
    #[inline(always)]
    fn new(recent: Recent, prices: &Prices) -> Self {
        Self { run: 0, recent, costs: prices.bases() }
    }

    /// With the byte `at` the end of the run added to it.
    #[inline(always)]
    fn with_literal(mut self, data: &[u8], at: usize, prices: &Prices) -> Self {
        let literal =
            Literal { data, at, place: self.run as usize, latest: self.recent.0[0] as usize };
        prices.add_literal(&literal, &mut self.costs);
        Self { run: self.run + 1, ..self }
    }

    /// The price of the run so far, on its best base.
    #[inline(always)]
    fn price(&self, end: usize, prices: &Prices) -> u32 {
        let literals = self.costs.into_iter().fold(u32::MAX, u32::min);
        prices.run(self.run, end) + if self.run == 0 { 0 } else { literals }
    }

    #[inline(always)]
    fn base(&self) -> u8 {
        let best = (0..BASES).min_by_key(|&base| self.costs[base]).unwrap_or(0);
        if self.run == 0 { 0 } else { best as u8 }
    }
}

/// The ways on from one position.
struct Departure<'a> {
    data: &'a [u8],
    at: usize,
    price: u32,
    state: State,
    prices: &'a Prices,
    /// From this position on.
    arrivals: &'a mut [Arrival; 2 * LONG],
    /// The best match that is to be taken at once.
    long: Match,
}

impl Departure<'_> {
    /// How many bytes from `at` repeat at this `offset`, if that is enough for a match.
    #[inline(always)]
    fn repeat(&self, at: usize, offset: u32) -> Option<usize> {
        let (data, from) = (self.data, at.checked_sub(offset as usize)?);
        let is_match = at + WORD <= data.len() && (word(data, from) ^ word(data, at)) as u16 == 0;
        is_match.then(|| common_length(data, from, at))
    }

    /// Tries the recent offsets, and then the `candidates` where they reach further.
    #[inline(always)]
    fn try_all(&mut self, candidates: &[(u32, u32)]) {
        let mut covered = SHORTEST - 1;
        for (name, offset) in (0..).zip(self.state.recent.0) {
            if let Some(length) = self.repeat(self.at, offset) {
                self.try_match(SHORTEST, length, offset, name);
                covered = covered.max(length);
            }
        }
        for &(length, offset) in candidates {
            let length = (length as usize).min(self.data.len() - self.at);
            if length > covered {
                self.try_match(covered + 1, length, offset, self.state.recent.name(offset));
                covered = length;
            }
        }
    }

    /// Tries a match at each length from the `shortest`, and resumed after a literal.
    #[inline(always)]
    fn try_match(&mut self, shortest: usize, length: usize, offset: u32, name: u32) {
        if length >= LONG {
            if length > self.long.length + 1 {
                self.long = Match { length, offset: offset as usize };
            }
            return;
        }
        let (prices, at) = (self.prices, self.at);
        let start = self.price + prices.offset(name, self.state.run, at);
        let lengths = &prices.lengths[length_context(at, name)];
        let arrival = |length: usize| Arrival {
            price: start + lengths[length],
            length: length as u16,
            offset,
            ..Arrival::default()
        };
        for length in shortest..length.min(LONGEST_CUT) {
            self.arrive(length, arrival(length));
        }
        let (whole, end) = (arrival(length), at + length);
        self.arrive(length, whole);

        let Some(resumed) = self.repeat(end + 1, offset).map(|length| length.min(LONG - 1)) else {
            return;
        };
        let between = State::new(Recent([offset; _]), prices).with_literal(self.data, end, prices);
        let price = whole.price - prices.run(0, end)
            + between.price(end + 1, prices)
            + prices.offset(0, 1, end + 1)
            + prices.lengths[length_context(end + 1, 0)][resumed];
        self.arrive(
            length + 1 + resumed,
            Arrival { price, resumed: resumed as u8, base: between.base(), ..whole },
        );
    }

    #[inline(always)]
    fn arrive(&mut self, distance: usize, arrival: Arrival) {
        if arrival.price < self.arrivals[distance].price {
            self.arrivals[distance] = arrival;
        }
    }
}

#[derive(Default)]
pub(super) struct Pathfinder {
    /// By place in the chunk.
    arrivals: Vec<Arrival>,
    states: Vec<State>,
    /// The chosen matches, each with the base of the run before it.
    pub path: Vec<(Found, u8)>,
}

impl Pathfinder {
    /// Replaces the path with the cheapest from `start` to the end of `data`. The last match had its
    /// `end` at or before the start, and left these `recent` offsets.
    #[inline(always)]
    pub fn choose(
        &mut self,
        data: &[u8],
        start: usize,
        (end, recent): (usize, Recent),
        candidates: &Candidates,
        prices: &Prices,
    ) {
        let count = candidates.firsts.len() - 1;
        self.path.clear();
        self.arrivals.clear();
        self.arrivals.resize(count + 2 * LONG, Arrival { price: u32::MAX, ..Arrival::default() });
        self.states.resize(count + 1, State::default());
        let mut state = State { run: (start - end) as u32, ..State::new(recent, prices) };
        if state.run > 0 {
            // The run's first literals were priced without a base.
            state.costs[1..].fill(u32::MAX / 2);
        }
        // The path is settled up to `origin`. What `state`'s run costs is `paid` already.
        let (mut origin, mut place, mut paid) = (0, 0, state.price(start, prices));
        self.arrivals[0].price = paid;
        while place < count {
            let (at, arrival) = (start + place, self.arrivals[place]);
            if place > origin && arrival.length > 0 {
                let mut recent = self.states[place - arrival.step()].recent;
                recent.remember(arrival.offset);
                (state, paid) = (State::new(recent, prices), prices.run(0, at));
            }
            self.states[place] = state;
            let arrivals = self.arrivals[place..].first_chunk_mut().expect("padded");
            let mut departure = Departure {
                data,
                at,
                price: arrival.price,
                state,
                prices,
                arrivals,
                long: Match::default(),
            };
            let matches = candidates.firsts[place] as usize..candidates.firsts[place + 1] as usize;
            let matches = &candidates.matches[matches];
            // Where the next position is about as cheap, nearly all these matches start there too.
            let is_outdone = departure.arrivals[1].price <= arrival.price + HALF_BIT;
            if !is_outdone || matches.last().is_some_and(|found| found.0 as usize >= LONG) {
                departure.try_all(matches);
            }
            let long = departure.long;
            if long.length == 0 {
                state = state.with_literal(data, at, prices);
                let before = std::mem::replace(&mut paid, state.price(at + 1, prices));
                departure.arrive(
                    1,
                    Arrival { price: arrival.price - before + paid, ..Arrival::default() },
                );
                place += 1;
                continue;
            }

            self.settle(start, origin, place);
            self.path.push((Found::new(at, long), state.base()));
            state.recent.remember(long.offset as u32);
            place += long.length;
            (origin, state, paid) =
                (place, State::new(state.recent, prices), prices.run(0, start + place));
            if place < count {
                // A resumed match may have reached further than the long one.
                self.arrivals[place..][..LONG]
                    .fill(Arrival { price: u32::MAX, ..Arrival::default() });
                self.arrivals[place].price = paid;
            }
        }
        self.settle(start, origin, place);
    }

    /// Adds to the path the matches that lead from `origin` to `place`.
    fn settle(&mut self, start: usize, origin: usize, mut place: usize) {
        let settled = self.path.len();
        while place > origin {
            let arrival = self.arrivals[place];
            let (resumed, offset) = (usize::from(arrival.resumed), arrival.offset as usize);
            if resumed > 0 {
                self.path.push((
                    Found::new(start + place - resumed, Match { length: resumed, offset }),
                    arrival.base,
                ));
            }
            place -= arrival.step();
            if arrival.length > 0 {
                let found = Match { length: arrival.length.into(), offset };
                self.path.push((Found::new(start + place, found), self.states[place].base()));
            }
        }
        self.path[settled..].reverse();
    }
}
