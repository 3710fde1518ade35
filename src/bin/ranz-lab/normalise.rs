//! `ranz-lab normalise`: one table, and how good it is.

use std::f64::consts::LN_2;
use std::io::{self, IsTerminal, Read, Write};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ranz::normalise::{Normaliser, divergence, gap, improving_move, normalise};
use serde::Serialize;

use crate::{Result, counts, tell, text};

const EXAMPLES: &str = "\
Examples:
  ranz-lab normalise --total 8 --normaliser fse 10 3 3
  ranz-lab normalise --json < counts.txt";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What the frequencies must sum to
    #[arg(long, value_name = "M", default_value_t = 4096, allow_negative_numbers = true)]
    total: u32,

    /// How to find the table
    #[arg(long, value_name = "NAME", default_value_t, value_parser = normaliser_parser())]
    normaliser: Normaliser,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// How often each symbol occurs, from symbol 0 on [default: read standard input]
    #[arg(value_name = "COUNT", allow_negative_numbers = true)]
    counts: Vec<String>,
}

fn normaliser_parser() -> impl TypedValueParser<Value = Normaliser> {
    let names = Normaliser::ALL.iter().map(|normaliser| normaliser.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Normaliser>())
}

#[derive(Serialize)]
struct Report {
    normaliser: &'static str,
    total: u32,
    frequencies: Vec<u32>,
    optimal_frequencies: Vec<u32>,
    divergence_nats: f64,
    gap_nats: f64,
    improving_move: Option<Move>,
}

#[derive(Serialize)]
struct Move {
    from: usize,
    to: usize,
    gain_nats: f64,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let counts = read_counts(&args.counts)?;
    let frequencies = args.normaliser.normalise(&counts, args.total)?;
    let report = Report {
        normaliser: args.normaliser.name(),
        total: args.total,
        optimal_frequencies: normalise(&counts, args.total)?,
        divergence_nats: divergence(&counts, &frequencies)?,
        gap_nats: gap(&counts, &frequencies)?,
        improving_move: improving_move(&counts, &frequencies)?.map(|best| Move {
            from: best.donor(),
            to: best.receiver(),
            gain_nats: best.gain(),
        }),
        frequencies,
    };
    if args.json {
        writeln!(out, "{}", serde_json::to_string(&report)?)?;
    } else {
        write_table(&counts, &report, out)?;
        write_summary(&counts, &report, out)?;
    }
    Ok(())
}

fn read_counts(arguments: &[String]) -> Result<Vec<u64>> {
    let text = if arguments.is_empty() || arguments == ["-"] {
        if io::stdin().is_terminal() {
            tell("type the counts, then end the input with Ctrl-D");
        }
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map_err(|error| format!("standard input: {error}"))?;
        counts::decode(&bytes)?
    } else {
        arguments.join(" ")
    };
    let reading = counts::parse(&text)?;
    for note in reading.notes {
        tell(format_args!("note: {note}"));
    }
    Ok(reading.counts)
}

/// One row for each present symbol, with the optimum beside a table that misses it.
fn write_table(counts: &[u64], report: &Report, out: &mut impl Write) -> io::Result<()> {
    let scale = f64::from(report.total) / counts.iter().map(|&count| count as f64).sum::<f64>();
    let columns = if report.improving_move.is_some() { 5 } else { 4 };
    let mut table = text::table(&["symbol", "count", "ideal", "frequency", "optimal"][..columns]);
    for (symbol, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
        let cells = [
            symbol.to_string(),
            count.to_string(),
            format!("{:.3}", count as f64 * scale),
            report.frequencies[symbol].to_string(),
            report.optimal_frequencies[symbol].to_string(),
        ];
        table.add_row(&cells[..columns]);
    }
    text::write_table(table, 0, out)
}

fn write_summary(counts: &[u64], report: &Report, out: &mut impl Write) -> io::Result<()> {
    let present = counts.iter().filter(|&&count| count > 0).count();
    writeln!(out)?;
    writeln!(out, "normaliser  {}, to a total of {}", report.normaliser, report.total)?;
    writeln!(out, "symbols     {present} present of {}", counts.len())?;
    writeln!(out, "divergence  {}", per_symbol(report.divergence_nats))?;
    let Some(Move { from, to, gain_nats }) = report.improving_move else {
        return writeln!(out, "gap         0: the table is optimal");
    };
    writeln!(out, "gap         {} above the optimum", per_symbol(report.gap_nats))?;
    writeln!(
        out,
        "best move   one unit from symbol {from} to symbol {to} saves {gain_nats:.4e} nats"
    )
}

fn per_symbol(nats: f64) -> String {
    if nats == 0.0 {
        return "0".to_owned();
    }
    format!("{nats:.4e} nats ({:.4e} bits) per symbol", nats / LN_2)
}
