//! `ranz-lab`: measures what normalisers and coders gain. Each subcommand is a module.

mod bench;
mod chart;
mod compare;
mod counts;
mod input;
mod inspect;
mod layout;
mod name;
mod normalise;
mod progress;
#[path = "../shared/mod.rs"]
mod shared;
mod stats;
mod summary;
mod text;

use std::error::Error;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand;

/// A result whose error is shown to the user as one line.
type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Measure what frequency normalisers and entropy coders gain
#[derive(Parser)]
#[command(name = "ranz-lab", version)]
enum Command {
    /// Turn counts into a frequency table, and show how far it is from the optimum
    Normalise(normalise::Args),
    /// Compress files with each normaliser, and show what the optimal one gains
    Compare(compare::Args),
    /// Time ranz's levels and kernels in memory, beside other coders
    Bench(bench::Args),
    /// Show each block's model and streams, and where an archive's bytes go
    Inspect(inspect::Args),
}

fn run(command: &Command) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    let result = match command {
        Command::Normalise(args) => normalise::run(args, &mut out),
        Command::Compare(args) => compare::run(args, &mut out),
        Command::Bench(args) => bench::run(args, &mut out),
        Command::Inspect(args) => inspect::run(args, &mut out),
    };
    let flushed = out.flush();
    result.and(flushed.map_err(Into::into))
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "ranz-lab: {message}");
}

/// Shows help where that is what clap has to say, and makes one line of anything else.
fn explain(usage: &clap::Error) -> Result<ExitCode> {
    if !usage.use_stderr() || usage.kind() == DisplayHelpOnMissingArgumentOrSubcommand {
        usage.print()?;
        return Ok(ExitCode::from(u8::from(usage.use_stderr())));
    }
    Err(shared::args::one_line(usage).into())
}

fn main() -> ExitCode {
    let result = match Command::try_parse() {
        Ok(command) => run(&command).map(|()| ExitCode::SUCCESS),
        Err(usage) => explain(&usage),
    };
    result.unwrap_or_else(|error| {
        // Errors about files carry their names, so a bare one comes from the output.
        match error.downcast_ref::<io::Error>() {
            Some(error) if error.kind() == ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Some(error) => tell(format_args!("standard output: {error}")),
            None => tell(error),
        }
        ExitCode::FAILURE
    })
}
