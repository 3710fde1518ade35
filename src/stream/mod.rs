//! Whole archives: in memory, in parallel, and through `Read`, `Write` and `Seek`.

mod adapter;
mod compressor;
mod cut;
mod decoder;
mod decompressor;
mod encoder;
mod inspect;
mod pipeline;
pub(crate) mod read_encoder;
mod recover;
mod seek;
mod split;
pub(crate) mod write_decoder;

pub use compressor::Compressor;
pub(crate) use cut::Cutter;
pub use decoder::Decoder;
pub use decompressor::Decompressor;
pub use encoder::Encoder;
pub use inspect::{BlockInfo, inspect};
pub use recover::{Loss, recover};
pub use seek::SeekDecoder;
