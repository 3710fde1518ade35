//! Decompression through `Write`.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use super::adapter::{already_finished, retry, write_some};
use crate::options::Options;

/// The most that one `write` takes. It bounds the copy, and keeps it in the cache.
const FEED_SIZE: usize = 128 << 10;

/// A writer that decompresses what it is given, on the caller's thread.
///
/// Each block goes to the inner writer as soon as it has passed its checksum. Only
/// [`finish`](Self::finish) tells whether the archive was whole.
///
/// If the inner writer fails, nothing is lost and `write`, `flush` or
/// [`try_finish`](Self::try_finish) can be tried again. After a fault in the archive, all fail.
///
/// ```
/// use std::io::Write;
///
/// let mut decoder = ranz::write::Decoder::new(Vec::new());
/// for packet in ranz::compress(b"a download").chunks(7) {
///     decoder.write_all(packet)?;
/// }
/// assert_eq!(decoder.finish()?, b"a download");
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "a truncated archive is found only by `finish`"]
pub struct Decoder<W> {
    output: W,
    decoder: super::Decoder<Feed>,
    /// How the output failed after a `write` had taken its bytes, and so had to succeed.
    unreported: Option<io::Error>,
    is_finished: bool,
}

/// The archive so far, as a reader that would block.
#[derive(Default)]
struct Feed {
    bytes: VecDeque<u8>,
    is_over: bool,
}

impl Read for Feed {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && !self.is_over {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.bytes.read(out)
    }
}

impl<W: Write> Decoder<W> {
    /// A decoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, &Options::new())
    }

    /// A decoder with the given kernel and output limit.
    pub fn with_options(output: W, options: &Options) -> Self {
        let decoder = super::Decoder::with_options(Feed::default(), options);
        Self { output, decoder, unreported: None, is_finished: false }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The inner writer. What is written to it goes in among the content.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// The inner writer, whether or not the archive was whole. Nothing more is written to it.
    pub fn into_inner(self) -> W {
        self.output
    }

    /// Checks that the archive is whole, flushes the inner writer and returns it.
    ///
    /// # Errors
    /// As for [`try_finish`](Self::try_finish), which keeps the writer. Once that has succeeded,
    /// this cannot fail.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.output)
    }

    /// Checks that the archive is whole and flushes the inner writer. No more of it can follow.
    ///
    /// # Errors
    /// The archive is damaged or truncated, or the inner writer fails. Then the next call carries
    /// on from the first byte that the writer did not take.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.decoder.get_mut().is_over = true;
        if !self.is_finished {
            self.flush()?;
            self.is_finished = true;
        }
        Ok(())
    }

    /// Decodes and writes all that has been fed. An error is the archive's; one of the output's is
    /// left in `unreported`.
    fn pump(&mut self) -> io::Result<()> {
        while self.unreported.is_none() {
            let content = match self.decoder.fill_buf() {
                Ok([]) => break,
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                content => content?,
            };
            match write_some(&mut self.output, content) {
                Ok(count) => self.decoder.consume(count),
                Err(error) => self.unreported = Some(error),
            }
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        self.pump()?;
        self.unreported.take().map_or(Ok(()), Err)
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.decoder.get_ref().is_over {
            return Err(already_finished());
        }
        self.drain()?;
        let count = bytes.len().min(FEED_SIZE);
        self.decoder.get_mut().bytes.extend(&bytes[..count]);
        self.pump()?;
        // Told late, this would have the caller wait for a writer that may be ready by then.
        self.unreported.take_if(|error| error.kind() == ErrorKind::WouldBlock);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        retry(|| self.output.flush())
    }
}

debug_fields!(Decoder<W> { output: output });
