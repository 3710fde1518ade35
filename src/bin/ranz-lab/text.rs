//! Tables and phrases for a terminal of 100 columns.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::Result;
use crate::name::Name;

pub const WIDTH: usize = 100;

/// Labels on the left, then figures. Columns that do not fit go below, with the labels repeated.
pub struct Table {
    /// The headings' lines come first.
    rows: Vec<Vec<String>>,
    labels: usize,
}

impl Table {
    /// A heading may have several lines.
    pub fn new(headings: &[impl AsRef<str>]) -> Self {
        let headings = || headings.iter().map(|heading| heading.as_ref().lines());
        let height = headings().map(Iterator::count).max().unwrap_or(0);
        let line =
            |up| headings().map(|mut lines| lines.nth_back(up).unwrap_or("").to_owned()).collect();
        Self { rows: (0..height).rev().map(line).collect(), labels: 1 }
    }

    /// Takes the first `count` columns as labels, in place of the first alone.
    pub fn with_labels(self, count: usize) -> Self {
        Self { labels: count, ..self }
    }

    /// Adds a row, which may end early.
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let cells = |column| self.rows.iter().filter_map(move |row: &Vec<String>| row.get(column));
        let width = |column| cells(column).map(|cell: &String| cell.width()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.rows[0].len()).map(width).collect();
        // Narrow gaps are better than a table in two pieces.
        let fits = |gap: &usize| widths.iter().sum::<usize>() + gap * (widths.len() - 1) <= WIDTH;
        let gap = [2, 1].into_iter().find(fits).unwrap_or(2);
        let mut figures = (self.labels..widths.len()).peekable();
        loop {
            let mut columns: Vec<_> = (0..self.labels).chain(figures.next()).collect();
            let used = |columns: &[usize]| columns.iter().map(|&c| widths[c] + gap).sum::<usize>();
            while let Some(next) = figures.next_if(|&next| used(&columns) + widths[next] <= WIDTH) {
                columns.push(next);
            }
            for row in &self.rows {
                let padded = columns.iter().map(|&column| {
                    let cell = row.get(column).map_or("", String::as_str);
                    let padding = " ".repeat(widths[column] - cell.width());
                    if column < self.labels { [cell, &padding] } else { [&padding, cell] }.concat()
                });
                writeln!(out, "{}", padded.collect::<Vec<_>>().join(&" ".repeat(gap)).trim_end())?;
            }
            if figures.peek().is_none() {
                return Ok(());
            }
            writeln!(out)?;
        }
    }
}

/// `text` in at most `width` columns. A long one loses its start, as a path's end says most.
pub fn shorten(text: impl Display, width: usize) -> String {
    let text = text.to_string();
    if text.width() <= width {
        return text;
    }
    let mut used = "...".len();
    let is_over = |&(_, character): &(usize, char)| {
        used += character.width().unwrap_or(0).max(1);
        used > width
    };
    let cut = text.char_indices().rev().find(is_over);
    format!("...{}", &text[cut.map_or(0, |(at, character)| at + character.len_utf8())..])
}

/// The line that opens the results for one file, or for several together.
pub fn title(files: &[&Name], bytes: u64) -> String {
    let subject = match files {
        [file] => file.to_string(),
        _ => format!("All {} files together", files.len()),
    };
    shorten(format_args!("{subject}: {}", count(bytes, "byte")), WIDTH)
}

/// The words of `text` in lines of at most `width` columns, unless a word is longer.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.width() + word.width() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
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
