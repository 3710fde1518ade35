//! Compression through `Write`.

use std::io::{self, Write};

use super::adapter::{Fuse, already_finished, retry, write_some};
use super::cut::Then;
use super::draft::Draft;
use super::{Compressor, Cutter};
use crate::options::Options;

/// A writer that compresses what it is given.
///
/// The archive is complete only after [`finish`](Self::finish). An encoder that is dropped writes
/// nothing more, so every decoder reports its output as truncated.
///
/// [`flush`](Write::flush) makes all data so far decodable. It costs a few bytes, as what follows
/// can still draw on the earlier text and tables of its block. Without it, the bytes are those of
/// [`compress_with`](crate::compress_with).
///
/// If the inner writer fails, nothing is lost and `write`, `flush` or
/// [`try_finish`](Self::try_finish) can be tried again.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = ranz::Encoder::new(Vec::new());
/// write!(encoder, "{} bottles", 99)?;
/// let archive = encoder.finish()?;
/// assert_eq!(ranz::decompress(&archive)?, b"99 bottles");
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the archive is complete only after `finish`"]
pub struct Encoder<W> {
    output: W,
    compressor: Compressor,
    draft: Draft,
    batch_size: usize,
    content: Vec<u8>,
    coded: Vec<u8>,
    /// How much of `coded` the output has taken.
    written: usize,
    stage: Stage,
    fuse: Fuse,
}

#[derive(PartialEq)]
enum Stage {
    Open,
    /// The end of the archive is in `coded`.
    Finishing,
    Finished,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, &Options::new())
    }

    /// An encoder with the given options.
    pub fn with_options(output: W, options: &Options) -> Self {
        Self {
            output,
            compressor: Compressor::new(options),
            draft: Draft::new(options),
            batch_size: Cutter::batch_size(options),
            content: Vec::new(),
            coded: Vec::new(),
            written: 0,
            stage: Stage::Open,
            fuse: Fuse::default(),
        }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The inner writer. Writing to it damages the archive.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// The inner writer, whether or not the archive is complete. Nothing more is written to it.
    pub fn into_inner(self) -> W {
        self.output
    }

    /// Completes the archive, flushes the inner writer and returns it.
    ///
    /// # Errors
    /// As for [`try_finish`](Self::try_finish), which keeps the writer. Once that has succeeded,
    /// this cannot fail.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.output)
    }

    /// Completes the archive and flushes the inner writer. No more content can follow.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let (mut small, mut large) = ([0; 4], [0; 100]);
    /// let mut encoder = ranz::Encoder::new(&mut small[..]);
    /// encoder.write_all(b"not lost")?;
    /// assert!(encoder.try_finish().is_err());
    /// *encoder.get_mut() = &mut large[..];
    /// encoder.try_finish()?;
    /// let size = 100 - encoder.into_inner().len();
    /// assert_eq!(ranz::decompress(&[&small[..], &large[..size]].concat())?, b"not lost");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// A heuristic normaliser fails, or the inner writer does. Then the next call carries on from
    /// the first byte that the writer did not take.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if self.stage == Stage::Open {
            self.code(None, Then::End)?;
            self.draft.tally.finish(&mut self.coded);
            self.stage = Stage::Finishing;
        }
        if self.stage == Stage::Finishing {
            self.flush()?;
            self.stage = Stage::Finished;
        }
        Ok(())
    }

    /// Codes `content`, or if there is none what has been gathered. Returns how much it took.
    fn code(&mut self, content: Option<&[u8]>, then: Then) -> io::Result<usize> {
        self.fuse.check()?;
        let content = content.unwrap_or(&self.content);
        let taken =
            (self.compressor.append_blocks(content, then, &mut self.draft, &mut self.coded))
                .map_err(|error| self.fuse.trip(error))?;
        self.content.drain(..taken.min(self.content.len()));
        Ok(taken)
    }

    fn drain(&mut self) -> io::Result<()> {
        self.fuse.check()?;
        while self.written < self.coded.len() {
            self.written += write_some(&mut self.output, &self.coded[self.written..])?;
        }
        self.coded.clear();
        self.written = 0;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.stage != Stage::Open {
            return Err(already_finished());
        }
        // A full batch waits for one more byte, which shows that it does not end the frame.
        if self.content.len() == self.batch_size && !bytes.is_empty() {
            self.code(None, Then::More)?;
        }
        self.drain()?;
        let count = bytes.len().min(self.batch_size - self.content.len());
        if count == self.batch_size && count < bytes.len() {
            return self.code(Some(&bytes[..count]), Then::More);
        }
        self.content.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.code(None, Then::Flush)?;
        self.drain()?;
        retry(|| self.output.flush())
    }
}

debug_fields!(Encoder<W> { output: output });
