//! The table that `--list` prints.

use std::io;

use ranz::{Options, Summary};

use crate::failure::{Context, Result};
use crate::input::Input;
use crate::output::STDOUT;
use crate::padding::{self, Stream};
use crate::patient::print;
use crate::shared::name::printable;
use crate::size::ratio;

#[derive(Default)]
pub struct Listing {
    rows: usize,
    total: Summary,
}

impl Listing {
    pub fn add(&mut self, input: &Input) -> Result<()> {
        let summary = &summarise(input).about(&input.name)?;
        if self.rows == 0 {
            print_row(["compressed", "uncompressed", "ratio", "frames", "blocks", "name"])?;
        }
        self.rows += 1;
        self.total.archive_size += summary.archive_size;
        self.total.content_size = self.total.content_size.saturating_add(summary.content_size);
        self.total.frames += summary.frames;
        self.total.blocks += summary.blocks;
        print_summary(summary, &printable(&input.name))
    }

    pub fn finish(&self) -> Result<()> {
        if self.rows > 1 { print_summary(&self.total, "(total)") } else { Ok(()) }
    }
}

/// The sizes of an archive, from its indexes or headers alone.
fn summarise(input: &Input) -> io::Result<Summary> {
    if input.size().is_some() {
        return Ok(padding::seek_decoder(input, &Options::new())?.summary());
    }
    Stream::starting_at(input, u64::MAX, &Options::new()).map(|(stream, _)| stream.summary())
}

fn print_summary(summary: &Summary, name: &str) -> Result<()> {
    print_row([
        &summary.archive_size.to_string(),
        &summary.content_size.to_string(),
        &format!("{:.3}", ratio(summary)),
        &summary.frames.to_string(),
        &summary.blocks.to_string(),
        name,
    ])
}

fn print_row([archive, content, ratio, frames, blocks, name]: [&str; 6]) -> Result<()> {
    print(format!("{archive:>13} {content:>13} {ratio:>9} {frames:>6} {blocks:>7}  {name}\n"))
        .about(STDOUT)
}
