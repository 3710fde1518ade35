//! Parts of an archive: a range of its content, or what can be recovered of it.

use std::io::{self, BufRead, Seek, SeekFrom, Write};

use ranz::{Decoder, Error, Loss, Options, SeekDecoder};

use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::output::Output;
use crate::size::ByteRange;

pub fn range(
    input: &Input,
    range: ByteRange,
    output: &mut Output,
    options: &Options,
) -> Result<()> {
    let (ByteRange { start, length }, name) = (range, &input.name);
    let (decoder, reached): (Box<dyn BufRead>, u64) = if input.size().is_some() {
        let mut decoder = SeekDecoder::with_options(input, options).about(name)?;
        let reached = start.min(decoder.summary().content_size);
        decoder.seek(SeekFrom::Start(reached)).about(name)?;
        (Box::new(decoder), reached)
    } else {
        let mut decoder = Decoder::with_options(input, options);
        let reached = decoder.skip(start).about(name)?;
        (Box::new(decoder), reached)
    };
    if reached < start {
        let cause = format!("the range starts at {start}, but the content ends at {reached}");
        return Err(Failure::new(name, cause));
    }
    let mut part = io::Read::take(decoder, length);
    while let bytes @ [_, ..] = part.fill_buf().about(name)? {
        let count = bytes.len();
        output.write_all(bytes).map_err(Error::Write).about(&output.name)?;
        part.consume(count);
    }
    Ok(())
}

/// Reports each loss as a failure, but one that leaves the output worth keeping.
pub fn recover(input: &Input, output: &mut Output, options: &Options) -> Result<()> {
    // Recovery goes back and forth, which a pipe cannot.
    let copy = input.size().is_none().then(|| input.spool()).transpose();
    let copy = copy.map_err(|error| format!("cannot copy to a temporary file: {error}"));
    let copy = copy.about(&input.name)?;
    let losses = ranz::recover(copy.as_ref().unwrap_or(input), &mut *output, options);
    input.progress.clear();
    for loss in losses.map_err(|error| output.blame(error, input))? {
        Failure::new(&input.name, describe(&loss)).report();
    }
    Ok(())
}

fn describe(&Loss { offset, size, .. }: &Loss) -> String {
    let Some(size) = size else {
        return format!("lost an unknown number of bytes at offset {offset} of the content");
    };
    let last = offset.saturating_add(size - 1);
    format!("lost {size} bytes at offset {offset} of the content (bytes {offset} to {last})")
}
