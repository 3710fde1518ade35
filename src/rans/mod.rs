//! Interleaved rANS with 12-bit frequencies.
//!
//! A stream is a row of 32-bit states, one for each lane, and then the 16-bit words that the
//! lanes share. It codes a series of segments, each with its own [`Table`]. The states carry on
//! from one segment to the next, so a change of table costs no bytes here. The stream holds
//! neither tables nor lengths: the caller keeps those.
//!
//! ```
//! use ranz::rans::{Decoder, Encoder, Lanes, TOTAL, Table};
//! use ranz::{Kernel, histogram, normalise::normalise};
//!
//! let text = b"abracadabra".repeat(100);
//! let (kernel, lanes) = (Kernel::best(), Lanes::new(8).unwrap());
//! let table = Table::new(&normalise(&histogram::count(&text, kernel), TOTAL)?)?;
//!
//! let mut encoder = Encoder::default();
//! let stream = encoder.encode(kernel, lanes, &[(&table, &text)])?;
//! assert!(stream.len() < text.len() / 3);
//!
//! let mut decoded = vec![0; text.len()];
//! let mut decoder = Decoder::new(kernel, lanes, stream)?;
//! decoder.decode(&table, &mut decoded)?;
//! assert!(decoder.finish()?.is_empty());
//! assert_eq!(decoded, text);
//! # Ok::<(), ranz::Error>(())
//! ```

mod coder;

pub use coder::{Decoder, Encoder, Lanes};

pub use crate::symbols::{TOTAL, Table};
