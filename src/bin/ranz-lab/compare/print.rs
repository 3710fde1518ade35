//! The results as tables and as CSV.

use std::io::Write;

use ranz::Normaliser;

use super::row::{Results, Row};
use super::trial::Trial;
use crate::Result;
use crate::name::Name;
use crate::text::{self, figure};

const KEY: &str = "\
The last four columns are bytes too, and add up to the first.
Loss is against optimal, and is below 0 where cheaper tables or another coder win.
Missed is the share of tables that are not optimal.";

const SWEEP_KEY: &str = "\
Each heuristic's column is its loss against optimal, in per cent.
Ideal rows are ideal code lengths, without tables or framing. Only archive rows are real sizes.";

/// `names` are those of all the files.
pub fn write(shown: &[&Results], names: &[&Name], sweep: bool, out: &mut impl Write) -> Result<()> {
    for results in shown {
        let own = Vec::from_iter(&results.file);
        let names = if own.is_empty() { names } else { &own };
        writeln!(out, "{}", text::title(names, results.original_bytes))?;
        if sweep { write_sweep(results, out) } else { write_sizes(results, out) }?;
        writeln!(out)?;
    }
    Ok(writeln!(out, "{}", if sweep { SWEEP_KEY } else { KEY })?)
}

/// Such as `Level 1, blocks of 4 KiB`.
pub fn conditions(results: &Results, trial: &Trial) -> String {
    let blocks = trial.block_size.map(|size| format!(", blocks of {}", text::size(size)));
    format!("Level {}{}", results.level, blocks.unwrap_or_default())
}

fn cell<T>(value: Option<T>, show: impl Fn(T) -> String) -> String {
    value.map_or("-".into(), show)
}

fn write_sizes(results: &Results, out: &mut impl Write) -> Result<()> {
    writeln!(out, "{}", conditions(results, &results.trials[0]))?;
    let mut table = text::table([
        "coder",
        "bytes",
        "ratio",
        "loss",
        "loss %",
        "missed",
        "ns per\ntable",
        "entropy",
        "norm.\nloss",
        "tables",
        "framing",
    ]);
    let rows = results.rows(&results.trials[0]);
    for row in &rows {
        let mut cells = vec![
            row.coder.clone(),
            row.compressed_bytes.map_or("failed".into(), |bytes| bytes.to_string()),
            cell(row.ratio, |ratio| format!("{ratio:.*}", if ratio < 10.0 { 3 } else { 1 })),
            cell(row.loss_bytes, |bytes| format!("{bytes:.0}")),
            cell(row.loss_percent, |loss| {
                format!("{loss:.*}", if loss.abs() < 1.0 { 4 } else { 2 })
            }),
        ];
        if let Some(split) = whole_split(row) {
            cells.push(cell(row.missed_percent, |share| format!("{share:.1}%")));
            cells.push(cell(row.ns_per_table, |time| format!("{time:.0}")));
            cells.extend(split.map(|bytes| bytes.to_string()));
        }
        table.add_row(cells);
    }
    text::write_table(table, 1, out)?;
    let mut errors = rows.iter().flat_map(|row| &row.error);
    errors.try_for_each(|error| Ok(writeln!(out, "{error}")?))
}

/// The split in whole bytes that still add up.
fn whole_split(row: &Row) -> Option<[i64; 4]> {
    let entropy = row.entropy_bytes?.round() as i64;
    let (loss, tables) = (row.normalisation_loss_bytes?.round() as i64, row.table_bytes? as i64);
    Some([entropy, loss, tables, row.compressed_bytes? as i64 - entropy - loss - tables])
}

fn write_sweep(results: &Results, out: &mut impl Write) -> Result<()> {
    let own = ["kind", "total", "optimal,\nbytes", "% over\nentropy"].map(String::from);
    let heuristics = Normaliser::ALL[1..].iter().map(|name| name.name().replace('-', "-\n"));
    let headings: Vec<_> = own.into_iter().chain(heuristics).collect();
    for trials in results.by_block_size() {
        writeln!(out, "\n{}", conditions(results, &trials[0]))?;
        let mut table = text::table(&headings);
        for rows in trials.iter().map(|trial| results.rows(trial)) {
            let optimal = &rows[0];
            let size = optimal.compressed_bytes.map(|bytes| bytes as f64).or(optimal.ideal_bytes);
            let own = [
                optimal.kind.into(),
                cell(optimal.total, |total| total.to_string()),
                cell(size, |bytes| format!("{bytes:.0}")),
                cell(optimal.excess_percent(), figure),
            ];
            let loss = |row: &Row| match row.error {
                Some(_) => "failed".into(),
                None => cell(row.loss_percent, |loss| format!("{loss:.5}")),
            };
            table.add_row(own.into_iter().chain(rows[1..].iter().map(loss)));
        }
        text::write_table(table, 1, out)?;
    }
    Ok(())
}

pub fn write_csv(rows: impl Iterator<Item = Row>, out: &mut impl Write) -> Result<()> {
    // Quotes keep a name in one cell even where a semicolon or tab also parts cells.
    let mut csv =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(vec![]);
    for row in rows {
        csv.serialize(Row { file: row.file.as_ref().map(Name::for_spreadsheet), ..row })?;
    }
    Ok(out.write_all(&csv.into_inner()?)?)
}
