//! Parts of an archive: a range of its content, or what can be recovered of it.

use std::io::{Read, Seek, SeekFrom, Write};

use ranz::{Error, Loss, Options};

use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::output::Output;
use crate::padding::{self, Stream};
use crate::size::{ByteRange, Start};

/// A range goes in pieces that stay in a core's cache.
const READ_TOGETHER: usize = 512 << 10;

pub fn range(
    input: &Input,
    range: ByteRange,
    output: &mut Output,
    options: &Options,
) -> Result<()> {
    let (ByteRange { start, length }, name) = (range, &input.name);
    // How far a pipe's content goes is known only when all of it has gone by.
    let copy = if matches!(start, Start::BeforeEnd(_)) { copy_unless_file(input)? } else { None };
    let (decoder, reached): (Box<dyn Read>, u64) = match start {
        Start::At(start) if input.size().is_none() => {
            let (stream, reached) = Stream::starting_at(input, start, options).about(name)?;
            (Box::new(stream), reached)
        }
        _ => {
            let file = copy.as_ref().unwrap_or(input);
            let mut decoder = padding::seek_decoder(file, options).about(name)?;
            let reached = start.within(decoder.summary().content_size);
            decoder.seek(SeekFrom::Start(reached)).about(name)?;
            (Box::new(decoder), reached)
        }
    };
    if let Start::At(start) = start
        && reached < start
    {
        let cause = format!("the range starts at {start}, but the content ends at {reached}");
        return Err(Failure::new(name, cause));
    }
    // A read that says how much it wants fetches the sources of no other bytes.
    let (mut part, mut buffer) = (decoder.take(length), vec![0; READ_TOGETHER]);
    while let count @ 1.. = part.read(&mut buffer).about(name)? {
        output.write_all(&buffer[..count]).map_err(Error::Write).about(&output.name)?;
    }
    Ok(())
}

/// Reports each loss as a failure, but one that leaves the output worth keeping.
pub fn recover(input: &Input, output: &mut Output, options: &Options) -> Result<()> {
    // Recovery goes back and forth, which a pipe cannot.
    let copy = copy_unless_file(input)?;
    let losses = padding::recover(copy.as_ref().unwrap_or(input), &mut *output, options);
    input.progress.clear();
    for loss in losses.map_err(|error| output.blame(error, input))? {
        Failure::new(&input.name, describe(&loss)).report();
    }
    Ok(())
}

/// A copy in which one can seek, if the input needs one.
fn copy_unless_file(input: &Input) -> Result<Option<Input>> {
    let copy = input.size().is_none().then(|| input.spool()).transpose();
    copy.map_err(|error| format!("cannot copy to a temporary file: {error}")).about(&input.name)
}

fn describe(&Loss { offset, size, .. }: &Loss) -> String {
    let Some(size) = size else {
        return format!("lost an unknown number of bytes at offset {offset} of the content");
    };
    let last = offset.saturating_add(size - 1);
    format!("lost {size} bytes at offset {offset} of the content (bytes {offset} to {last})")
}
