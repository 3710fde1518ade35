//! `ranz-lab inspect --summary`: the regions and columns that make an archive as large as it is.
//!
//! The names of serialised fields are kept for good.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::Write;

use ranz::{BlockInfo, Layout};
use serde::Serialize;

use crate::name::Name;
use crate::shared::name::shorten;
use crate::{layout, text};

/// With the title and the headings, so many rows fit a screen of 30 lines.
const ROWS: usize = 24;
/// The regions that keep their rows, however many columns the largest has.
const LEAST_REGIONS: usize = 8;
const LONGEST_CODING: usize = 44;

#[derive(Serialize)]
pub struct Summary<'a> {
    file: &'a Name,
    original_bytes: u64,
    compressed_bytes: u64,
    /// The largest first, as are their columns.
    regions: Vec<Region>,
}

/// Stretches of one kind that were coded together, and those that go on from them in later blocks.
#[derive(Serialize)]
struct Region {
    offset: u64,
    stretches: usize,
    coding: String,
    original_bytes: u64,
    compressed_bytes: u64,
    columns: Vec<Column>,
    #[serde(skip)]
    end: u64,
}

#[derive(Serialize)]
struct Column {
    number: Option<usize>,
    name: String,
    original_bytes: u64,
    compressed_bytes: u64,
}

impl<'a> Summary<'a> {
    pub fn of(file: &'a Name, blocks: &[BlockInfo], compressed_bytes: u64) -> Self {
        let (mut regions, mut start, mut open) = (Vec::<Region>::new(), 0, HashMap::new());
        for block in blocks {
            let (end, mut earlier) = (start + block.content_size as u64, std::mem::take(&mut open));
            let groups =
                Vec::from_iter(block.layout.children.iter().filter(|it| !it.regions.is_empty()));
            for node in if groups.is_empty() { vec![&block.layout] } else { groups } {
                let region = Region::of(node, start..end);
                let key = (region.offset, kind(&region.coding).to_owned());
                let place = earlier.remove(&key).unwrap_or(regions.len());
                open.insert((region.end, key.1), place);
                match regions.get_mut(place) {
                    Some(first) => first.extend(region),
                    None => regions.push(region),
                }
            }
            start = end;
        }
        regions.sort_by_key(|region| Reverse(region.compressed_bytes));
        regions.iter_mut().for_each(|it| it.columns.sort_by_key(|it| Reverse(it.compressed_bytes)));
        Self { file, original_bytes: start, compressed_bytes, regions }
    }

    pub fn write(&self, is_json: bool, out: &mut impl Write) -> crate::Result<()> {
        if is_json {
            return text::write_json(self, out);
        }
        writeln!(out, "{}", text::title(&[self.file], self.compressed_bytes))?;
        let regions = text::count(self.regions.len() as u64, "region");
        writeln!(out, "It holds {} in {regions}.\n", text::count(self.original_bytes, "byte"))?;
        let mut table = text::table(["where", "what", "before", "after", "share"]);
        let mut add = |place: String, what: String, [before, after]: [u64; 2]| {
            let share = format!("{:.1}%", 100.0 * after as f64 / self.compressed_bytes as f64);
            table.add_row([place, what, before.to_string(), after.to_string(), share]);
        };
        let has_columns = self.regions.iter().take(LEAST_REGIONS).any(|it| !it.columns.is_empty());
        let (shown, rest) = fit(&self.regions, if has_columns { LEAST_REGIONS } else { ROWS });
        // Tables share the other rows by their sizes.
        let tables = shown.iter().filter(|region| !region.columns.is_empty());
        let in_tables = tables.map(|region| region.compressed_bytes).sum::<u64>().max(1);
        let spare = (ROWS - shown.len() - usize::from(!rest.is_empty())) as u64;
        for region in shown {
            let more = if region.stretches > 1 {
                format!(" and {} more", region.stretches - 1)
            } else {
                String::new()
            };
            let coding = shorten(format_args!("{}", region.coding), LONGEST_CODING);
            add(
                format!("at {}{more}", region.offset),
                coding,
                [region.original_bytes, region.compressed_bytes],
            );
            let rows = (spare * region.compressed_bytes / in_tables) as usize;
            let (columns, rest) =
                if rows < 2 { Default::default() } else { fit(&region.columns, rows) };
            for column in columns {
                let place = column
                    .number
                    .map_or("  other text".into(), |number| format!("  column {number}"));
                add(place, column.name.clone(), [column.original_bytes, column.compressed_bytes]);
            }
            if !rest.is_empty() {
                let sizes = sum(rest.iter().map(|it| [it.original_bytes, it.compressed_bytes]));
                add(format!("  {} other columns", rest.len()), String::new(), sizes);
            }
        }
        if !rest.is_empty() {
            let sizes = sum(rest.iter().map(|it| [it.original_bytes, it.compressed_bytes]));
            add(format!("{} other regions", rest.len()), String::new(), sizes);
        }
        text::write_table(table, 2, out)
    }
}

/// The `items` that get a row of their own among so many `rows`, and those that share the last.
fn fit<T>(items: &[T], rows: usize) -> (&[T], &[T]) {
    items.split_at(if items.len() <= rows { items.len() } else { rows - 1 })
}

fn sum(sizes: impl Iterator<Item = [u64; 2]>) -> [u64; 2] {
    sizes.fold([0; 2], |sum, size| [sum[0] + size[0], sum[1] + size[1]])
}

/// A coding without its parameters, which may differ a little from block to block.
fn kind(coding: &str) -> &str {
    coding.split(':').next().unwrap_or_default()
}

impl Region {
    /// The region of a `node`, which is one group of a `block` or all of it.
    fn of(node: &Layout, block: std::ops::Range<u64>) -> Self {
        let mut region = Self {
            offset: block.start + node.regions.first().map_or(0, |first| first.start as u64),
            end: node.regions.last().map_or(block.end, |last| block.start + last.end as u64),
            stretches: node.regions.len().max(1),
            coding: coding(node),
            original_bytes: node.length as u64,
            compressed_bytes: node.size as u64,
            columns: Vec::new(),
        };
        region.add_tables(node);
        region
    }

    /// Adds the columns of the outermost tables in a `node`.
    fn add_tables(&mut self, node: &Layout) {
        if node.columns.is_empty() {
            node.children.iter().for_each(|child| self.add_tables(child));
        }
        self.add_columns(node.columns.iter().map(|column| Column {
            number: column.number,
            name: column.name.clone(),
            original_bytes: column.length as u64,
            compressed_bytes: column.size as u64,
        }));
    }

    /// A column is the same as an earlier one with its number and its name. It may have no name, as only
    /// a table's first block has the header.
    fn add_columns(&mut self, columns: impl Iterator<Item = Column>) {
        for column in columns {
            let is_it = |other: &&mut Column| {
                other.number == column.number
                    && (column.name.is_empty() || other.name == column.name)
            };
            match self.columns.iter_mut().find(is_it) {
                Some(other) => {
                    other.original_bytes += column.original_bytes;
                    other.compressed_bytes += column.compressed_bytes;
                }
                None => self.columns.push(column),
            }
        }
    }

    fn extend(&mut self, next: Self) {
        (self.end, self.stretches) = (next.end, self.stretches + next.stretches - 1);
        self.original_bytes += next.original_bytes;
        self.compressed_bytes += next.compressed_bytes;
        self.add_columns(next.columns.into_iter());
    }
}

/// How most of a `node` is coded. One that only cuts or respells is told by its largest child.
fn coding(node: &Layout) -> String {
    let largest = node.children.iter().max_by_key(|child| child.size);
    match largest.map(|child| (child, child.role)) {
        Some((child, "part" | "group")) => coding(child),
        Some((child, "text" | "bytes" | "program")) => {
            format!("{}, {}", node.method, coding(child))
        }
        _ => layout::method(node),
    }
}
