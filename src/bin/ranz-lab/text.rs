//! Tables and phrases for a terminal of 100 columns.

use std::fmt::Display;
use std::io::{self, Write};

use comfy_table::ColumnConstraint::{ContentWidth, LowerBoundary};
use comfy_table::{CellAlignment, ContentArrangement, Table, Width, presets};
use serde::Serialize;
use unicode_truncate::UnicodeTruncateStr;

use crate::Result;
use crate::name::Name;

pub const WIDTH: usize = 100;
/// A table that is too wide reads better than words that are broken.
const LEAST_WRAP: Width = Width::Fixed(14);

/// Writes a table without rules: `labels` columns on the left, and then figures. Labels after
/// the first wrap if they must.
pub fn write_table(mut table: Table, labels: usize, out: &mut impl Write) -> io::Result<()> {
    table.load_style(presets::NOTHING).set_width(WIDTH as u16);
    table.set_content_arrangement(ContentArrangement::Dynamic);
    let widths = table.column_max_content_widths();
    let is_roomy = widths.iter().map(|&width| usize::from(width) + 2).sum::<usize>() <= WIDTH + 2;
    for (at, column) in table.column_iter_mut().enumerate() {
        column.set_padding((if at == 0 { 0 } else { 1 + u16::from(is_roomy) }, 0));
        column.set_cell_alignment(if at < labels {
            CellAlignment::Left
        } else {
            CellAlignment::Right
        });
        let wraps = (1..labels).contains(&at);
        column.set_constraint(if wraps { LowerBoundary(LEAST_WRAP) } else { ContentWidth });
    }
    writeln!(out, "{}", table.trim_fmt())
}

/// A table with these headings, which may have several lines.
pub fn table(headings: impl IntoIterator<Item = impl ToString>) -> Table {
    let headings: Vec<_> = headings.into_iter().map(|heading| heading.to_string()).collect();
    let lines = |heading: &String| heading.lines().count();
    let height = headings.iter().map(lines).max().unwrap_or(0);
    let mut table = Table::new();
    table.set_header(headings.iter().map(|heading| "\n".repeat(height - lines(heading)) + heading));
    table
}

/// `text` in at most `width` columns. A long one loses its start, as a path's end says most.
pub fn shorten(text: impl Display, width: usize) -> String {
    let text = text.to_string();
    let fits = text.unicode_truncate_start(width).0 == text;
    if fits { text } else { format!("...{}", text.unicode_truncate_start(width - 3).0) }
}

/// The line that opens the results for one file, or for several together.
pub fn title(files: &[&Name], bytes: u64) -> String {
    let subject = match files {
        [file] => file.to_string(),
        _ => format!("All {} files together", files.len()),
    };
    shorten(format_args!("{subject}: {}", count(bytes, "byte")), WIDTH)
}

/// Such as `1 file` or `2 files`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A size in the largest unit that divides it, such as `64 KiB`.
pub fn size(bytes: usize) -> String {
    match bytes.trailing_zeros() {
        20.. => format!("{} MiB", bytes >> 20),
        10.. => format!("{} KiB", bytes >> 10),
        _ => count(bytes as u64, "byte"),
    }
}

/// A figure to at least three significant digits.
pub fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 6.0) as usize)
}

pub fn write_json(value: &impl Serialize, out: &mut impl Write) -> Result<()> {
    // Converted, so that a closed pipe is still known for one.
    serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
