//! Whole archives: in memory, in parallel, and through `Read`, `Write` and `Seek`.

mod compressor;
mod cut;
mod decoder;
mod decompressor;
mod encoder;
mod inspect;
mod pipeline;
mod recover;
mod seek;

use std::io::{self, BufRead};

pub use compressor::Compressor;
pub(crate) use cut::Cutter;
pub use decoder::Decoder;
pub use decompressor::Decompressor;
pub use encoder::Encoder;
pub use inspect::{BlockInfo, inspect};
pub use recover::{Loss, recover};
pub use seek::SeekDecoder;

use crate::error::Error;

/// `Read::read` for a reader that has its own buffer.
fn read_buffered(reader: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    if out.is_empty() {
        return Ok(0);
    }
    let available = reader.fill_buf()?;
    let count = available.len().min(out.len());
    out[..count].copy_from_slice(&available[..count]);
    reader.consume(count);
    Ok(count)
}

/// Remembers an error that lost data, so that a caller who carries on never sees success.
#[derive(Default)]
struct Fuse(Option<String>);

impl Fuse {
    fn check(&self) -> io::Result<()> {
        match &self.0 {
            Some(cause) => Err(io::Error::other(format!("the stream failed earlier: {cause}"))),
            None => Ok(()),
        }
    }

    fn blow(&mut self, error: Error) -> io::Error {
        self.0 = Some(error.to_string());
        error.into()
    }
}
