//! Whole archives: in memory, in parallel, and through `Read`, `Write` and `Seek`.

/// Implements `Debug` with the given fields alone, as tables and buffers would fill pages.
macro_rules! debug_fields {
    ($name:ident $(<$inner:ident>)? { $($label:ident: $($field:ident).+),+ }) => {
        impl$(<$inner: std::fmt::Debug>)? std::fmt::Debug for $name$(<$inner>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut shown = f.debug_struct(stringify!($name));
                shown$(.field(stringify!($label), &self.$($field).+))+.finish_non_exhaustive()
            }
        }
    };
}

mod adapter;
mod bridge;
mod compressor;
mod cut;
mod decoder;
mod decompressor;
mod draft;
mod encoder;
mod inspect;
mod outlet;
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
