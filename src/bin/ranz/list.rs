//! The table that `--list` prints.

use std::io::{self, Write};
use std::path::Path;

use ranz::Summary;

use crate::failure::printable;
use crate::size::ratio;

#[derive(Default)]
pub struct Listing {
    rows: usize,
    total: Summary,
}

impl Listing {
    pub fn add(&mut self, name: &Path, summary: &Summary) -> io::Result<()> {
        if self.rows == 0 {
            print_row(["compressed", "uncompressed", "ratio", "frames", "blocks", "name"])?;
        }
        self.rows += 1;
        self.total.archive_size += summary.archive_size;
        self.total.content_size = self.total.content_size.saturating_add(summary.content_size);
        self.total.frames += summary.frames;
        self.total.blocks += summary.blocks;
        print_summary(summary, &printable(name))
    }

    pub fn finish(&self) -> io::Result<()> {
        if self.rows > 1 { print_summary(&self.total, "(total)") } else { Ok(()) }
    }
}

fn print_summary(summary: &Summary, name: &str) -> io::Result<()> {
    print_row([
        &summary.archive_size.to_string(),
        &summary.content_size.to_string(),
        &format!("{:.3}", ratio(summary)),
        &summary.frames.to_string(),
        &summary.blocks.to_string(),
        name,
    ])
}

fn print_row([archive, content, ratio, frames, blocks, name]: [&str; 6]) -> io::Result<()> {
    writeln!(io::stdout(), "{archive:>13} {content:>13} {ratio:>9} {frames:>6} {blocks:>7}  {name}")
}
