//! Reads archives that are followed by zeros, as a tape or `dd conv=sync` leaves them.
//!
//! An archive often ends in zeros of its own, so only the library can say where it ends. It does so
//! by refusing the rest. Where the rest is padding, that is lifted here and noted on the input.

mod file;
mod stream;

pub use file::{recover, seek_decoder};
pub use stream::{Stream, decompress};

/// It fills out the large records of tapes. More zeros than this are more likely to be damage.
const MOST_PADDING: u64 = 1 << 20;
