//! The one entropy stage, through which every model's streams go.
//!
//! A stream is cut into segments. Each is stored, constant, or coded with a table of its own, and
//! the coded ones share one rANS stream. `docs/format.md` gives the layout.

pub(crate) mod adaptive;
pub(crate) mod bits;
pub(crate) mod clusters;
pub(crate) mod cost;
mod decode;
mod encode;
pub(crate) mod segment;
mod set_code;
mod table_code;

pub use decode::TableUse;
pub(crate) use decode::{Report, decode};
pub(crate) use encode::{Encoder, Style};
pub(crate) use set_code::{read_set, write_set};

use self::table_code::table_steps;
use crate::rans::Lanes;
use crate::symbols::PRECISION;

/// The most that a decoder is charged for a table.
pub(crate) const MOST_TABLE_STEPS: u64 = table_steps(256, PRECISION);
/// Every segment but the last of a part is a multiple of this length, a whole row at any lanes.
const SEGMENT_UNIT: usize = 256;
/// The Golomb order of a segment's length in those units.
const SEGMENT_ORDER: u32 = 4;
/// The field that holds 0 for no rANS stream, or one more than the logarithm of its lanes.
const LANES_BITS: u32 = 4;
/// The Golomb order of the number of symbols that travel as cargo.
const CARGO_ORDER: u32 = 8;

/// The lanes of the small stream that travels in the first states of the main one.
fn cargo_lanes() -> Lanes {
    Lanes::at_most(4)
}
