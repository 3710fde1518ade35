//! `ranz-lab`: measures what normalisers and coders gain. Each subcommand is a module.

mod bench;
mod counts;
mod input;
mod name;
mod normalise;
mod progress;
mod stats;
mod text;

use std::error::Error;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A result whose error is shown to the user as one line.
type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Measure what frequency normalisers and entropy coders gain
#[derive(Parser)]
#[command(name = "ranz-lab", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Turn counts into a frequency table, and show how far it is from the optimum
    Normalise(normalise::Args),
    /// Time ranz's levels and kernels in memory, beside other coders
    Bench(bench::Args),
}

fn run(command: &Command) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match command {
        Command::Normalise(args) => normalise::run(args, &mut out)?,
        Command::Bench(args) => bench::run(args, &mut out)?,
    }
    Ok(out.flush()?)
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "ranz-lab: {message}");
}

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => {
            let failed = usage.print().is_err() || usage.use_stderr();
            return ExitCode::from(u8::from(failed));
        }
    };
    let Err(error) = run(&cli.command) else { return ExitCode::SUCCESS };
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    tell(error);
    ExitCode::FAILURE
}
