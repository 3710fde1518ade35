//! `ranz-lab inspect`: where an archive's bytes go. It knows no method by name.
//!
//! The names of serialised fields are kept for good.

use std::io::{self, Write};
use std::path::PathBuf;

use comfy_table::Table;
use ranz::{BlockInfo, Layout, Options};
use serde::Serialize;

use crate::input::Input;
use crate::name::Name;
use crate::{Result, layout, text};

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// A ranz archive; - is standard input
    archive: PathBuf,
}

#[derive(Serialize)]
struct Report<'a> {
    file: &'a Name,
    original_bytes: u64,
    compressed_bytes: u64,
    table_bytes: u64,
    payload_bytes: u64,
    stored_bytes: u64,
    header_bytes: u64,
    frame_bytes: u64,
    blocks: Vec<Block<'a>>,
}

#[derive(Serialize)]
struct Block<'a> {
    frame: u64,
    archive_offset: u64,
    content_offset: u64,
    frame_bytes: usize,
    layout: Node<'a>,
}

#[derive(Serialize)]
struct Node<'a> {
    role: &'a str,
    method: &'a str,
    parameters: &'a str,
    original_bytes: usize,
    compressed_bytes: usize,
    table_bytes: usize,
    payload_bytes: usize,
    stored_bytes: usize,
    header_bytes: usize,
    lanes: usize,
    tables: Vec<TableSummary>,
    streams: Vec<Node<'a>>,
}

#[derive(Serialize)]
struct TableSummary {
    symbols: u64,
    distinct_symbols: usize,
    total: u32,
}

impl<'a> Report<'a> {
    fn new(file: &'a Name, compressed_bytes: u64, blocks: &'a [BlockInfo]) -> Self {
        let bodies: u64 = blocks.iter().map(|block| block.body_size as u64).sum();
        let describe = |block: &'a BlockInfo| Block {
            frame: block.frame,
            archive_offset: block.archive_offset,
            content_offset: block.content_offset,
            frame_bytes: block.header_size,
            layout: Node::new(&block.layout),
        };
        Self {
            file,
            original_bytes: blocks.iter().map(|block| block.content_size as u64).sum(),
            compressed_bytes,
            table_bytes: layout::sum(blocks, |node| node.table_bytes),
            payload_bytes: layout::sum(blocks, |node| node.payload_bytes),
            stored_bytes: layout::sum(blocks, |node| node.stored_bytes),
            header_bytes: layout::sum(blocks, header_bytes),
            frame_bytes: compressed_bytes - bodies,
            blocks: blocks.iter().map(describe).collect(),
        }
    }
}

impl<'a> Node<'a> {
    fn new(node: &'a Layout) -> Self {
        let tables = node.tables.iter().map(|table| TableSummary {
            symbols: table.counts.iter().sum(),
            distinct_symbols: table.counts.iter().filter(|&&count| count > 0).count(),
            total: table.total,
        });
        Self {
            role: node.role,
            method: node.method,
            parameters: &node.parameters,
            original_bytes: node.length,
            compressed_bytes: node.size,
            table_bytes: node.table_bytes,
            payload_bytes: node.payload_bytes,
            stored_bytes: node.stored_bytes,
            header_bytes: header_bytes(node),
            lanes: node.lanes,
            tables: tables.collect(),
            streams: node.children.iter().map(Self::new).collect(),
        }
    }

    fn add_rows(&self, label: String, depth: usize, table: &mut Table) {
        let figures = [
            self.original_bytes,
            self.compressed_bytes,
            self.table_bytes,
            self.payload_bytes,
            self.stored_bytes,
            self.header_bytes,
            self.tables.len(),
            self.lanes,
        ];
        let figures =
            figures.map(|figure| if figure == 0 { "-".into() } else { figure.to_string() });
        let colon = if self.parameters.is_empty() { "" } else { ":" };
        let method = format!("{}{colon} {}", self.method, self.parameters);
        table.add_row([label, method.trim_end().to_owned()].into_iter().chain(figures));
        for stream in &self.streams {
            stream.add_rows(format!("{:depth$} {}", "", stream.role), depth + 1, table);
        }
    }
}

/// What a node takes that is nothing else.
fn header_bytes(node: &Layout) -> usize {
    let children: usize = node.children.iter().map(|child| child.size).sum();
    node.size.saturating_sub(children + node.table_bytes + node.payload_bytes + node.stored_bytes)
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let input = Input::new(&args.archive);
    let archive = input.read()?;
    let blocks = ranz::inspect(&archive, &Options::new()).map_err(|e| input.name.blame(e))?;
    let report = Report::new(&input.name, archive.len() as u64, &blocks);
    if args.json { text::write_json(&report, out) } else { Ok(write_tables(&report, out)?) }
}

fn write_tables(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", text::title(&[report.file], report.compressed_bytes))?;
    let blocks = text::count(report.blocks.len() as u64, "block");
    writeln!(out, "It holds {} in {blocks}.\n", text::count(report.original_bytes, "byte"))?;

    if !report.blocks.is_empty() {
        let headings = [
            "stream",
            "method",
            "original\nbytes",
            "coded\nbytes",
            "table\nbytes",
            "payload\nbytes",
            "stored\nbytes",
            "header\nbytes",
            "tables",
            "lanes",
        ];
        let mut table = text::table(headings);
        for (number, block) in report.blocks.iter().enumerate() {
            block.layout.add_rows(format!("block {number}"), 0, &mut table);
        }
        text::write_table(table, 2, out)?;
        writeln!(out)?;
    }

    let mut table = text::table(["spent on", "bytes", "share"]);
    for (part, bytes) in [
        ("tables", report.table_bytes),
        ("payload", report.payload_bytes),
        ("stored bytes", report.stored_bytes),
        ("stream headers", report.header_bytes),
        ("frame", report.frame_bytes),
    ] {
        let share = 100.0 * bytes as f64 / report.compressed_bytes as f64;
        table.add_row([part.into(), bytes.to_string(), format!("{share:.2}%")]);
    }
    text::write_table(table, 1, out)
}
