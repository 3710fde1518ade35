//! Tables and phrases for a terminal of 100 columns.

use std::io::{self, Write};

use comfy_table::CellAlignment::{Left, Right};
use comfy_table::ColumnConstraint::{ContentWidth, LowerBoundary};
use comfy_table::{ContentArrangement, Table, Width, presets};
use serde::Serialize;

use crate::Result;
use crate::name::Name;
use crate::shared::name::shorten;

pub const WIDTH: usize = 100;
/// A table that is too wide reads better than words that are broken.
const LEAST_WRAP: Width = Width::Fixed(14);

/// Writes a table without rules: `labels` columns on the left, and then figures. Labels after
/// the first wrap if they must.
pub fn write_table(mut table: Table, labels: usize, out: &mut impl Write) -> Result<()> {
    table.load_style(presets::NOTHING).set_width(WIDTH as u16);
    table.set_content_arrangement(ContentArrangement::Dynamic);
    let widths = table.column_max_content_widths();
    let is_roomy = widths.iter().map(|&width| usize::from(width) + 2).sum::<usize>() <= WIDTH + 2;
    for (at, column) in table.column_iter_mut().enumerate() {
        column.set_padding((if at == 0 { 0 } else { 1 + u16::from(is_roomy) }, 0));
        column.set_cell_alignment(if at < labels { Left } else { Right });
        let wraps = (1..labels).contains(&at);
        column.set_constraint(if wraps { LowerBoundary(LEAST_WRAP) } else { ContentWidth });
    }
    Ok(writeln!(out, "{}", table.trim_fmt())?)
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

/// A value that serialises with these fields in this order, which `serde_json::json!` would lose.
macro_rules! object {
    ($($field:ident $(: $value:expr)?),+ $(,)?) => {{
        #[allow(non_camel_case_types, reason = "each field's type is named after it")]
        mod local {
            #[derive(serde::Serialize)]
            pub struct Object<$($field),+> { $(pub $field: $field),+ }
        }
        local::Object { $($field $(: $value)?),+ }
    }};
}
pub(crate) use object;

pub fn write_json(value: &impl Serialize, out: &mut impl Write) -> Result<()> {
    // Converted, so that a closed pipe is still known for one.
    serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
