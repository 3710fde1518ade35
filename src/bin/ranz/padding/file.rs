//! Padding in an input in which one can seek.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use ranz::{Error, ErrorKind, Loss, Options, SeekDecoder};

use super::MOST_PADDING;
use crate::input::Input;

/// An index or a header ends in no more zeros than this, though a block's body may.
const MOST_OWN_ZEROS: u64 = 6;

/// A decoder of the archive that runs from the input's position to its end or its padding.
pub fn seek_decoder<'a>(
    input: &'a Input,
    options: &Options,
) -> ranz::Result<SeekDecoder<Part<'a>>> {
    Part::rest_of(input).map_err(Error::Read)?.seek_decoder(options)
}

/// As [`ranz::recover`], for which padding would be what is left of a lost frame.
pub fn recover(input: &Input, output: impl Write, options: &Options) -> ranz::Result<Vec<Loss>> {
    let whole = Part::rest_of(input).map_err(Error::Read)?;
    if let Ok(decoder) = whole.seek_decoder(options) {
        return ranz::recover(whole.first(decoder.summary().archive_size), output, options);
    }
    // Damage hides where the archive ends, so all of the input is used, lest a block be cut short.
    let mut losses = ranz::recover(whole, output, options)?;
    let zeros = whole.last_zeros().map_err(Error::Read)?;
    let is_unknown = |loss: &&Loss| loss.size.is_none();
    if (MOST_OWN_ZEROS + 1..=MOST_PADDING).contains(&(zeros.end - zeros.start))
        && losses.last().filter(is_unknown).is_some()
    {
        // The last loss is only the padding if a dry run without the zeros does not have it.
        let without =
            ranz::recover(whole.first(zeros.start + MOST_OWN_ZEROS), io::sink(), options)?;
        if without.iter().filter(is_unknown).count() < losses.iter().filter(is_unknown).count() {
            losses.pop();
            input.note_padding();
        }
    }
    Ok(losses)
}

/// A stretch of the input, as a file of its own.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    input: &'a Input,
    start: u64,
    len: u64,
    position: u64,
}

impl<'a> Part<'a> {
    fn rest_of(mut input: &'a Input) -> io::Result<Self> {
        let start = input.stream_position()?;
        let len = input.seek(SeekFrom::End(0))?.saturating_sub(start);
        Ok(Self { input, start, len, position: 0 })
    }

    fn first(self, len: u64) -> Self {
        Self { len, ..self }
    }

    /// Where the zeros lie with which it ends, as far back as an archive could end.
    fn last_zeros(mut self) -> io::Result<Range<u64>> {
        let (from, mut tail) = (self.len.saturating_sub(MOST_PADDING + MOST_OWN_ZEROS), Vec::new());
        self.position = from;
        self.read_to_end(&mut tail)?;
        let others = tail.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        Ok(from + others as u64..self.len)
    }

    fn seek_decoder(self, options: &Options) -> ranz::Result<SeekDecoder<Self>> {
        let refusal = match SeekDecoder::with_options(self, options) {
            Err(error) if error.kind() == ErrorKind::Damaged => error,
            outcome => return outcome,
        };
        let zeros = self.last_zeros().map_err(Error::Read)?;
        let ends = match refusal {
            Error::TrailingRubbish { offset, .. } => offset..=offset,
            // Padding hides the index, which would have led past a damaged header.
            _ => zeros.start..=zeros.start + MOST_OWN_ZEROS,
        };
        ends.filter(|end| zeros.contains(end) && self.len - end <= MOST_PADDING)
            .find_map(|end| SeekDecoder::with_options(self.first(end), options).ok())
            .inspect(|_| self.input.note_padding())
            .ok_or(refusal)
    }
}

impl Read for Part<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(left @ 1..) = self.len.checked_sub(self.position) else { return Ok(0) };
        // Other parts share the file's position.
        self.input.seek(SeekFrom::Start(self.start + self.position))?;
        self.input.take(left).read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for Part<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
