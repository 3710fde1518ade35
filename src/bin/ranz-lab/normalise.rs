//! `ranz-lab normalise`: one table, and how good it is.

use std::f64::consts::LN_2;
use std::io::{self, IsTerminal, Write};

use ranz::normalise::{Normaliser, divergence, gap, improving_move, normalise};

use crate::input::Input;
use crate::shared::args::normalisers;
use crate::text::{self, object};
use crate::{Result, counts, tell};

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
    #[arg(long, value_name = "NAME", default_value_t, value_parser = normalisers())]
    normaliser: Normaliser,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// How often each symbol occurs, from symbol 0 on [default: read standard input]
    #[arg(value_name = "COUNT", allow_negative_numbers = true)]
    counts: Vec<String>,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let Args { total, normaliser, .. } = *args;
    let counts = read_counts(&args.counts)?;
    let table = normaliser.normalise(&counts, total)?;
    let optimum = normalise(&counts, total)?;
    let (divergence, gap) = (divergence(&counts, &table)?, gap(&counts, &table)?);
    let best = improving_move(&counts, &table)?.map(|m| (m.donor(), m.receiver(), m.gain()));
    if args.json {
        let report = object! {
            normaliser: normaliser.name(),
            total,
            frequencies: table,
            optimal_frequencies: optimum,
            divergence_nats: divergence,
            gap_nats: gap,
            improving_move: best.map(|(from, to, gain_nats)| object!(from, to, gain_nats)),
        };
        return Ok(writeln!(out, "{}", serde_json::to_string(&report)?)?);
    }

    // The optimum stands only beside a table that misses it.
    let tables = &[table, optimum][..1 + usize::from(best.is_some())];
    text::write_table(side_by_side(&counts, total, tables), 0, out)?;
    let present = counts.iter().filter(|&&count| count > 0).count();
    writeln!(out, "\nnormaliser  {normaliser}, to a total of {total}")?;
    writeln!(out, "symbols     {present} present of {}", counts.len())?;
    writeln!(out, "divergence  {}", per_symbol(divergence))?;
    let Some((from, to, gain)) = best else {
        return Ok(writeln!(out, "gap         0: the table is optimal")?);
    };
    writeln!(out, "gap         {} above the optimum", per_symbol(gap))?;
    writeln!(out, "best move   one unit from symbol {from} to symbol {to} saves {gain:.4e} nats")?;
    Ok(())
}

fn read_counts(arguments: &[String]) -> Result<Vec<u64>> {
    let text = if arguments.is_empty() || arguments == ["-"] {
        if io::stdin().is_terminal() {
            tell("type the counts, then end the input with Ctrl-D");
        }
        counts::decode(&Input::new("-".as_ref()).read()?)?
    } else {
        arguments.join(" ")
    };
    let (counts, notes) = counts::parse(&text)?;
    notes.iter().for_each(|note| tell(format_args!("note: {note}")));
    Ok(counts)
}

/// One row for each present symbol.
fn side_by_side(counts: &[u64], total: u32, tables: &[Vec<u32>]) -> comfy_table::Table {
    let scale = f64::from(total) / counts.iter().map(|&count| count as f64).sum::<f64>();
    let headings = ["symbol", "count", "ideal", "frequency", "optimal"];
    let mut rows = text::table(&headings[..3 + tables.len()]);
    for (symbol, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
        let cells = [symbol.to_string(), count.to_string(), format!("{:.3}", count as f64 * scale)];
        rows.add_row(cells.into_iter().chain(tables.iter().map(|table| table[symbol].to_string())));
    }
    rows
}

fn per_symbol(nats: f64) -> String {
    if nats == 0.0 {
        return "0".to_owned();
    }
    format!("{nats:.4e} nats ({:.4e} bits) per symbol", nats / LN_2)
}
