//! The stream's layout. The kernels code its segments.

use crate::arch::{Kernel, LEAST_STATE, MOST_LANES, WINDOW};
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
        Ok(self.encode_with_cargo(kernel, lanes, segments, &[]))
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
        // A symbol writes at most one word. Kernels may scribble on a window below it.
        let symbols: usize = segments.iter().map(|(_, symbols)| symbols.len()).sum();
        let room = 2 * symbols + 4 * lanes.0 + WINDOW;
        if self.buffer.len() < room {
            // Zeroed afresh and not grown, so that pages never written are never touched.
            self.buffer = vec![0; room + room / 4];
        }
        let mut all_states = [LEAST_STATE; MOST_LANES];
        let states = &mut all_states[..lanes.0];
        for (at, &byte) in cargo.iter().enumerate() {
            states[at / 2] |= u32::from(byte) << (at % 2 * 8);
        }
        // rANS is a stack: the last symbol goes in first, and the stream grows downwards.
        let mut start = self.buffer.len();
        for &(table, symbols) in segments.iter().rev() {
            start = kernel.loops().encode(table, symbols, states, &mut self.buffer[..start]);
        }
        for state in states.iter().rev() {
            start -= 4;
            self.buffer[start..start + 4].copy_from_slice(&state.to_le_bytes());
        }
        &self.buffer[start..]
    }
}

/// Reads one rANS stream, a segment at a time.
#[derive(Debug)]
pub struct Decoder<'a> {
    kernel: Kernel,
    lanes: Lanes,
    states: [u32; MOST_LANES],
    input: &'a [u8],
}

impl<'a> Decoder<'a> {
    /// A decoder for the stream at the start of `input`. Other bytes may follow the stream.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] if `input` does not start with a valid state for each lane.
    pub fn new(kernel: Kernel, lanes: Lanes, input: &'a [u8]) -> Result<Self> {
        let (head, input) = input.split_at_checked(4 * lanes.0).ok_or(CUT_SHORT)?;
        let mut states = [LEAST_STATE; MOST_LANES];
        for (state, bytes) in states.iter_mut().zip(head.as_chunks().0) {
            *state = u32::from_le_bytes(*bytes);
        }
        if states[..lanes.0].iter().any(|&state| state < LEAST_STATE) {
            return Err(Error::Malformed { reason: "a rANS state is below 2^16" });
        }
        Ok(Self { kernel, lanes, states, input })
    }

    /// Fills `symbols` with the next segment, which must have the length that was encoded.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] if the input runs out.
    pub fn decode(&mut self, table: &Table, symbols: &mut [u8]) -> Result<()> {
        let states = &mut self.states[..self.lanes.0];
        let used = self.kernel.loops().decode(table, self.input, states, symbols);
        self.input = self.input.get(used..).ok_or(CUT_SHORT)?;
        Ok(())
    }

    /// Checks that the stream has ended, and returns the bytes that follow it.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] if a lane is not back at its first state, as after most damage.
    pub fn finish(self) -> Result<&'a [u8]> {
        self.finish_with_cargo(&mut [])
    }

    /// [`Self::finish`] for a stream whose first lanes carry `cargo`, which this fills.
    pub(crate) fn finish_with_cargo(mut self, cargo: &mut [u8]) -> Result<&'a [u8]> {
        for (state, bytes) in self.states.iter_mut().zip(cargo.as_chunks_mut().0) {
            *bytes = (*state as u16).to_le_bytes();
            *state &= !0xFFFF;
        }
        if self.states[..self.lanes.0].iter().any(|&state| state != LEAST_STATE) {
            return Err(Error::Malformed {
                reason: "a rANS stream does not end in its first state",
            });
        }
        Ok(self.input)
    }
}
