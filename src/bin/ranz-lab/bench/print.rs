//! The results as tables.

use std::collections::BTreeMap;
use std::io::Write;
use std::iter::once;

use super::field::MEMCPY;
use super::report::{Ratios, Report, Results, Speed};
use crate::Result;
use crate::shared::name::shorten;
use crate::text::{self, figure};

/// As many as fit in a line.
const PEERS_PER_TABLE: usize = 4;

pub fn write(report: &Report, out: &mut impl Write) -> Result<()> {
    for line in conditions(report) {
        writeln!(out, "{}", shorten(line, text::WIDTH))?;
    }
    for file in &report.files {
        write_results(report, file, out)?;
    }
    if report.files.len() == 1 {
        return Ok(());
    }
    write_results(report, &report.total, out)?;

    writeln!(out, "\nMedian over the {} files", report.files.len())?;
    let mut table = text::table(["coder", "encode MB/s", "decode MB/s"]);
    for row in &report.median {
        let speeds = [row.encode_mb_per_s, row.decode_mb_per_s].map(figure);
        table.add_row(once(&row.coder).chain(&speeds));
    }
    text::write_table(table, 1, out)?;
    write_ratios(report, report.median.iter().map(|row| (&row.coder, &row.against)), out)
}

/// What was measured, and how.
pub fn conditions(report: &Report) -> [String; 2] {
    let versions = &report.versions;
    let htscodecs = versions.htscodecs.as_ref().map(|version| format!(", htscodecs {version}"));
    let cpu = report.cpu.as_ref().map(|cpu| format!(" of {cpu}"));
    let calls = report
        .call_bytes
        .map_or("One call a file".into(), |bytes| format!("Calls of {}", text::size(bytes)));
    [
        format!("ranz {}, zstd {}{}", versions.ranz, versions.zstd, htscodecs.unwrap_or_default()),
        format!(
            "{calls}, median of {}, one core{}",
            text::count(report.rounds as u64, "round"),
            cpu.unwrap_or_default()
        ),
    ]
}

fn write_results(report: &Report, results: &Results, out: &mut impl Write) -> Result<()> {
    let names = results.file.as_ref().map_or_else(|| report.names(), |file| vec![file]);
    writeln!(out, "\n{}", text::title(&names, results.original_bytes))?;
    let headings =
        ["coder", "bytes", "ratio", "encode MB/s", "spread", "decode MB/s", "spread", "kernels"];
    let mut table = text::table(headings);
    for row in &results.rows {
        let speed = |s: &Speed| [figure(s.mb_per_s), format!("{:.1}%", s.spread_percent)];
        let sizes =
            [row.coder.clone(), row.compressed_bytes.to_string(), format!("{:.3}", row.ratio)];
        let kernels = [row.encode.kernel, row.decode.kernel];
        let kernels = (row.is_peer() && kernels != [None; 2])
            .then(|| kernels.map(|kernel| kernel.unwrap_or("various")).join("/"));
        table.add_row(
            sizes.into_iter().chain(speed(&row.encode)).chain(speed(&row.decode)).chain(kernels),
        );
    }
    text::write_table(table, 1, out)?;
    write_ratios(report, results.rows.iter().map(|row| (&row.coder, &row.against)), out)
}

fn write_ratios<'a>(
    report: &Report,
    rows: impl Iterator<Item = (&'a String, &'a BTreeMap<String, Ratios>)>,
    out: &mut impl Write,
) -> Result<()> {
    let peers = report.total.rows.iter().filter(|row| row.is_peer() && row.coder != MEMCPY);
    let peers: Vec<_> = peers.map(|row| &row.coder).collect();
    let rows: Vec<_> = rows.filter(|(_, against)| !against.is_empty()).collect();
    let short = |ratio: f64| format!("{ratio:.*}", if ratio < 9.995 { 2 } else { 1 });
    for peers in peers.chunks(PEERS_PER_TABLE) {
        let headings = peers.iter().map(|peer| peer.replace("htscodecs-", "htscodecs\n"));
        let mut table =
            text::table(once("over the peer's\nencode/decode/size".into()).chain(headings));
        for &(coder, against) in &rows {
            let ratios = peers.iter().map(|&peer| against[peer]);
            let cells =
                ratios.map(|r| format!("{}/{}/{:.3}", short(r.encode), short(r.decode), r.size));
            table.add_row(once(coder.clone()).chain(cells));
        }
        writeln!(out)?;
        text::write_table(table, 1, out)?;
    }
    Ok(())
}
