//! The stream's layout. The kernels code its segments.

use crate::arch::{
    ContextSlots, Contexts, Kernel, LEAST_STATE, MOST_LANES, Pair, PairShares, WINDOW,
    in_default_float_mode,
};
use crate::error::{Error, Result};
use crate::symbols::Table;

const CUT_SHORT: Error = Error::Malformed { reason: "a rANS stream ends too soon" };

/// How many states a stream interleaves: a power of two from 1 to 256.
///
/// Each lane costs about three bytes. The `avx512` kernel needs 256 to reach its full speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lanes(usize);

impl Lanes {
    /// `count` lanes, if that is a power of two from 1 to 256.
    pub fn new(count: usize) -> Option<Self> {
        (count.is_power_of_two() && count <= MOST_LANES).then_some(Self(count))
    }

    /// The most lanes that do not exceed `limit`, and at least one.
    pub fn at_most(limit: usize) -> Self {
        Self(1 << limit.clamp(1, MOST_LANES).ilog2())
    }

    /// The number of lanes.
    pub fn count(self) -> usize {
        self.0
    }
}

/// A state for each lane. The vector kernels are fastest on whole cache lines.
#[derive(Debug)]
#[repr(align(64))]
struct States([u32; MOST_LANES]);

/// Writes rANS streams, keeping its buffer from one to the next.
#[derive(Debug, Default)]
pub struct Encoder {
    buffer: Vec<u8>,
}

impl Encoder {
    /// The stream that codes each segment's symbols with its table.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTable`] if a symbol is absent from its segment's table.
    pub fn encode(
        &mut self,
        kernel: Kernel,
        lanes: Lanes,
        segments: &[(&Table, &[u8])],
    ) -> Result<&[u8]> {
        let is_covered = |(table, symbols): &(&Table, &[u8])| {
            symbols.iter().all(|&symbol| table.frequencies[usize::from(symbol)] > 0)
        };
        if !segments.iter().all(is_covered) {
            return Err(Error::InvalidTable { reason: "a symbol to be coded has no frequency" });
        }
        Ok(in_default_float_mode(|| self.encode_with_cargo(kernel, lanes, segments, &[])))
    }

    /// [`Self::encode`] for tables that were counted from their symbols. An absent symbol gives
    /// a stream that does not decode.
    ///
    /// The lanes' first states, otherwise wasted, carry two bytes of `cargo` each.
    pub(crate) fn encode_with_cargo(
        &mut self,
        kernel: Kernel,
        lanes: Lanes,
        segments: &[(&Table, &[u8])],
        cargo: &[u8],
    ) -> &[u8] {
        let symbols = segments.iter().map(|(_, symbols)| symbols.len()).sum();
        let mut stack = self.stack(kernel, lanes, symbols);
        for (at, &byte) in cargo.iter().enumerate() {
            stack.states.0[at / 2] |= u32::from(byte) << (at % 2 * 8);
        }
        segments.iter().rev().for_each(|&(table, symbols)| stack.push(table, symbols));
        stack.finish()
    }

    /// An empty stream with room for so many `symbols`.
    pub(crate) fn stack(&mut self, kernel: Kernel, lanes: Lanes, symbols: usize) -> Stack<'_> {
        // A symbol writes at most one word. Kernels may scribble on a window below it.
        let room = 2 * symbols + 4 * lanes.0 + WINDOW;
        if self.buffer.len() < room {
            // Zeroed afresh and not grown, so that pages never written are never touched.
            self.buffer = vec![0; room + room / 4];
        }
        let (states, start) = (States([LEAST_STATE; MOST_LANES]), self.buffer.len());
        Stack { kernel, lanes, states, buffer: &mut self.buffer, start }
    }
}

/// A stream being written. The last symbol goes in first, and the bytes grow downwards.
pub(crate) struct Stack<'a> {
    kernel: Kernel,
    lanes: Lanes,
    states: States,
    buffer: &'a mut [u8],
    start: usize,
}

impl<'a> Stack<'a> {
    fn push(&mut self, table: &Table, symbols: &[u8]) {
        let (states, free) = (&mut self.states.0[..self.lanes.0], &mut self.buffer[..self.start]);
        self.start = self.kernel.loops().encode(table, symbols, states, free);
    }

    /// Adds bytes, each by the table of its context, ahead of those so far. The first is in lane 0.
    pub fn push_pairs(&mut self, shares: &PairShares, pairs: &[Pair]) {
        let (states, free) = (&mut self.states.0[..self.lanes.0], &mut self.buffer[..self.start]);
        self.start = self.kernel.loops().encode_pairs(shares, pairs, states, free);
    }

    pub fn finish(self) -> &'a [u8] {
        let stream = &mut self.buffer[self.start - 4 * self.lanes.0..];
        for (bytes, state) in
            stream.as_chunks_mut().0.iter_mut().zip(&self.states.0[..self.lanes.0])
        {
            *bytes = state.to_le_bytes();
        }
        stream
    }
}

/// Reads one rANS stream, a segment at a time.
#[derive(Debug)]
pub struct Decoder<'a> {
    kernel: Kernel,
    lanes: Lanes,
    states: States,
    input: &'a [u8],
}

impl<'a> Decoder<'a> {
    /// A decoder for the stream at the start of `input`. Other bytes may follow the stream.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] if `input` does not start with a valid state for each lane.
    #[inline]
    pub fn new(kernel: Kernel, lanes: Lanes, input: &'a [u8]) -> Result<Self> {
        let (head, input) = input.split_at_checked(4 * lanes.0).ok_or(CUT_SHORT)?;
        let mut states = [LEAST_STATE; MOST_LANES];
        for (state, bytes) in states.iter_mut().zip(head.as_chunks().0) {
            *state = u32::from_le_bytes(*bytes);
        }
        if states[..lanes.0].iter().any(|&state| state < LEAST_STATE) {
            return Err(Error::Malformed { reason: "a rANS state is below 2^16" });
        }
        Ok(Self { kernel, lanes, states: States(states), input })
    }

    /// Fills `symbols` with the next segment, which must have the length that was encoded.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] if the input runs out.
    pub fn decode(&mut self, table: &Table, symbols: &mut [u8]) -> Result<()> {
        let states = &mut self.states.0[..self.lanes.0];
        let used = self.kernel.loops().decode(table, self.input, states, symbols);
        self.input = self.input.get(used..).ok_or(CUT_SHORT)?;
        Ok(())
    }

    /// [`Self::decode`] with a table for each context. Contexts that lie behind do so by one row.
    pub(crate) fn decode_pairs(
        &mut self,
        slots: &ContextSlots,
        contexts: Contexts,
        out: &mut [u8],
    ) -> Result<()> {
        let states = &mut self.states.0[..self.lanes.0];
        let used = self.kernel.loops().decode_pairs(slots, self.input, states, contexts, out);
        self.input = self.input.get(used..).ok_or(CUT_SHORT)?;
        Ok(())
    }

    /// Checks that the stream has ended, and returns the bytes that follow it.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] if a lane is not back at its first state, as after most damage.
    #[inline]
    pub fn finish(mut self) -> Result<&'a [u8]> {
        self.finish_with_cargo(&mut [])
    }

    /// [`Self::finish`] for a stream whose first lanes carry `cargo`, which this fills.
    pub(crate) fn finish_with_cargo(&mut self, cargo: &mut [u8]) -> Result<&'a [u8]> {
        for (state, bytes) in self.states.0.iter_mut().zip(cargo.as_chunks_mut().0) {
            *bytes = (*state as u16).to_le_bytes();
            *state &= !0xFFFF;
        }
        if self.states.0[..self.lanes.0].iter().any(|&state| state != LEAST_STATE) {
            return Err(Error::Malformed {
                reason: "a rANS stream does not end in its first state",
            });
        }
        Ok(self.input)
    }
}
