//! `ranz-lab inspect`: where an archive's bytes go. It knows no method by name.
//!
//! The names of serialised fields are kept for good.

use std::io::Write;
use std::path::PathBuf;

use comfy_table::Table;
use ranz::{BlockInfo, Layout, Options};
use serde::{Serialize, Serializer};

use crate::input::Input;
use crate::layout;
use crate::summary::Summary;
use crate::text::{self, object};

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Show only the largest regions and columns, on one screen
    #[arg(long)]
    summary: bool,

    /// A ranz archive; - is standard input
    archive: PathBuf,
}

pub fn run(args: &Args, out: &mut impl Write) -> crate::Result<()> {
    let input = Input::new(&args.archive);
    let archive = input.read()?;
    // There is no flag to allow a larger window, so any is.
    let options = Options::new().max_window(usize::MAX);
    let blocks = ranz::inspect(&archive, &options).map_err(|e| input.name.blame(e))?;
    let size = archive.len() as u64;
    if args.summary {
        return Summary::of(&input.name, &blocks, size).write(args.json, out);
    }
    let described = blocks.iter().map(|block| {
        let BlockInfo { frame, archive_offset, content_offset, window, is_sequel, .. } = block;
        let (frame_bytes, layout) = (block.header_size, Node(&block.layout));
        object!(frame, archive_offset, content_offset, frame_bytes, window, is_sequel, layout)
    });
    let report = object! {
        file: &input.name,
        original_bytes: blocks.iter().map(|block| block.content_size as u64).sum::<u64>(),
        compressed_bytes: size,
        table_bytes: layout::sum(&blocks, |node| node.table_bytes),
        payload_bytes: layout::sum(&blocks, |node| node.payload_bytes),
        stored_bytes: layout::sum(&blocks, |node| node.stored_bytes),
        header_bytes: layout::sum(&blocks, header_bytes),
        frame_bytes: size - blocks.iter().map(|block| block.body_size as u64).sum::<u64>(),
        blocks: described.collect::<Vec<_>>(),
    };
    if args.json {
        return text::write_json(&report, out);
    }

    writeln!(out, "{}", text::title(&[report.file], size))?;
    let count = text::count(blocks.iter().filter(|block| !block.is_sequel).count() as u64, "block");
    writeln!(out, "It holds {} in {count}.\n", text::count(report.original_bytes, "byte"))?;
    if !blocks.is_empty() {
        let mut table = text::table(["stream", "method"].into_iter().chain(COLUMNS.map(|c| c.0)));
        for (number, records) in blocks.chunk_by(|_, next| next.is_sequel).enumerate() {
            for record in records {
                let label =
                    if record.is_sequel { "sequel".into() } else { format!("block {number}") };
                add_rows(&record.layout, label, 0, &mut table);
            }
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
        let share = 100.0 * bytes as f64 / size as f64;
        table.add_row([part.into(), bytes.to_string(), format!("{share:.2}%")]);
    }
    text::write_table(table, 1, out)
}

/// What a node takes that is nothing else.
fn header_bytes(node: &Layout) -> usize {
    let children: usize = node.children.iter().map(|child| child.size).sum();
    node.size.saturating_sub(children + node.table_bytes + node.payload_bytes + node.stored_bytes)
}

struct Node<'a>(&'a Layout);

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let node = self.0;
        let tables = node.tables.iter().map(|table| {
            let distinct_symbols = table.counts.iter().filter(|&&count| count > 0).count();
            object!(symbols: table.counts.iter().sum::<u64>(), distinct_symbols, total: table.total)
        });
        let fields = object! {
            role: node.role,
            label: &node.label,
            method: node.method,
            parameters: &node.parameters,
            original_bytes: node.length,
            compressed_bytes: node.size,
            table_bytes: node.table_bytes,
            payload_bytes: node.payload_bytes,
            stored_bytes: node.stored_bytes,
            header_bytes: header_bytes(node),
            lanes: node.lanes,
            tables: tables.collect::<Vec<_>>(),
            streams: node.children.iter().map(Node).collect::<Vec<_>>(),
        };
        fields.serialize(serializer)
    }
}

type Figure = fn(&Layout) -> usize;

const COLUMNS: [(&str, Figure); 8] = [
    ("original\nbytes", |node| node.length),
    ("coded\nbytes", |node| node.size),
    ("table\nbytes", |node| node.table_bytes),
    ("payload\nbytes", |node| node.payload_bytes),
    ("stored\nbytes", |node| node.stored_bytes),
    ("header\nbytes", header_bytes),
    ("tables", |node| node.tables.len()),
    ("lanes", |node| node.lanes),
];

fn add_rows(node: &Layout, label: String, depth: usize, table: &mut Table) {
    let figures = COLUMNS.map(|(_, figure)| figure(node));
    let figures = figures.map(|figure| if figure == 0 { "-".into() } else { figure.to_string() });
    table.add_row([label, layout::method(node)].into_iter().chain(figures));
    for child in &node.children {
        let label = format!("{:depth$} {} {}", "", child.role, child.label);
        add_rows(child, label.trim_end().into(), depth + 1, table);
    }
}
