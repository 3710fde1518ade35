//! Padding in an input that is read once, from the front.

use std::io::{self, BufRead, BufReader, Read, Write};

use ranz::{Decoder, Decompressor, Error, Options, Source, Summary};

use super::MOST_PADDING;
use crate::input::Input;
use crate::source::{Block, Blocks};

/// Decompresses all of `blocks`. Of the summary, only the two sizes are filled in.
pub fn decompress(
    decompressor: &mut Decompressor,
    blocks: Blocks,
    output: impl Write + Send,
) -> ranz::Result<Summary> {
    let (input, mut taken, mut written) =
        (blocks.input, Counted::new(blocks), Counted::new(output));
    let mut summary = Summary::default();
    summary.archive_size = match decompressor.decompress_stream(&mut taken, &mut written) {
        Ok(whole) => whole.archive_size,
        Err(refusal) => taken.excuse(refusal, input)?,
    };
    summary.content_size = written.bytes;
    Ok(summary)
}

/// A [`Decoder`] whose content ends where padding starts.
pub struct Stream<'a> {
    decoder: Decoder<Counted<&'a Input>>,
    has_ended: bool,
}

impl<'a> Stream<'a> {
    /// Passes over `start` bytes of content, or all that there are, and says how many.
    pub fn starting_at(input: &'a Input, start: u64, options: &Options) -> io::Result<(Self, u64)> {
        let decoder = Decoder::with_options(Counted::new(input), options);
        let mut stream = Self { decoder, has_ended: false };
        let reached = match stream.decoder.skip(start) {
            Ok(reached) => reached,
            Err(error) => stream.end_with(error).map(|()| stream.summary().content_size)?,
        };
        Ok((stream, reached))
    }

    pub fn summary(&self) -> Summary {
        self.decoder.summary()
    }

    fn end_with(&mut self, error: io::Error) -> io::Result<()> {
        let taken = self.decoder.get_ref();
        taken.excuse(error.downcast()?, taken.inner)?;
        self.has_ended = true;
        Ok(())
    }
}

impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if !self.has_ended
            && let Err(error) = self.decoder.fill_buf()
        {
            self.end_with(error)?;
        }
        if self.has_ended { Ok(&[]) } else { self.decoder.fill_buf() }
    }

    fn consume(&mut self, count: usize) {
        self.decoder.consume(count);
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}

/// Counts the bytes that pass.
struct Counted<T> {
    inner: T,
    bytes: u64,
    /// Where the zeros start with which all that was read ends.
    zeros_start: u64,
}

impl<T> Counted<T> {
    fn new(inner: T) -> Self {
        Self { inner, bytes: 0, zeros_start: 0 }
    }

    fn note_read(&mut self, bytes: &[u8]) {
        if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
            self.zeros_start = self.bytes + last as u64 + 1;
        }
        self.bytes += bytes.len() as u64;
    }

    /// The size of the archive, if all that the library has refused is padding, which is then read.
    fn excuse(&self, refusal: Error, input: &Input) -> ranz::Result<u64> {
        let end = match refusal {
            Error::TrailingRubbish { offset, .. } if offset >= self.zeros_start => offset,
            _ => return Err(refusal),
        };
        for (byte, offset) in BufReader::new(input).bytes().zip(self.bytes..) {
            if byte.map_err(Error::Read)? != 0 || offset >= end + MOST_PADDING {
                return Err(refusal);
            }
        }
        input.note_padding();
        Ok(end)
    }
}

impl Read for Counted<&Input> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.note_read(&buffer[..count]))
    }
}

impl<'a> Source for &mut Counted<Blocks<'a>> {
    type Window = Block<'a>;

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.copy_next(buffer).inspect(|&count| self.note_read(&buffer[..count]))
    }

    fn lend_next(&mut self, len: usize) -> Option<Block<'a>> {
        let block = self.inner.lend_next(len)?;
        self.bytes += len as u64;
        self.zeros_start = self.bytes;
        Some(block)
    }
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|&count| self.bytes += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
