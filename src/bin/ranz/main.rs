//! The `ranz` command.

mod args;
mod batch;
mod extract;
mod failure;
mod input;
mod job;
mod list;
mod names;
mod os;
mod output;
mod padding;
mod patient;
mod progress;
#[path = "../shared/mod.rs"]
mod shared;
mod size;
mod source;
mod walk;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::CommandFactory;

use args::Args;
use failure::{Context, Failure, Result};
use job::Runner;
use output::STDOUT;

fn main() -> ExitCode {
    os::handle_signals();
    let outcome = match Args::read() {
        Ok(args) => run(&args),
        Err(error) if error.use_stderr() => Err(Failure::usage(&error)),
        // Only clap's own printing has colours.
        Err(help) if io::stdout().is_terminal() => help.print().about(STDOUT),
        Err(help) => patient::print(help.to_string()).about(STDOUT),
    };
    outcome.unwrap_or_else(Failure::report);
    failure::exit_code()
}

fn run(args: &Args) -> Result<()> {
    if args.completions.is_some() || args.manual || args.license {
        return print_generated(args).about(STDOUT);
    }
    let roots = walk::roots(args)?;
    let may_be_many = || roots.len() > 1 || roots.iter().any(|root| walk::enters(args, root));
    if args.output_file().is_some() && may_be_many() {
        return Err(Failure::general("-o takes one input; use -c to join several"));
    }
    let mut runner = Runner::new(args)?;
    for path in roots.iter().flat_map(|root| walk::inputs(args, root)) {
        path.and_then(|path| runner.process(&path)).unwrap_or_else(Failure::report);
    }
    runner.finish()
}

/// Prints the completions, the manual page or the licence.
fn print_generated(args: &Args) -> io::Result<()> {
    let mut text = Vec::new();
    match args.completions {
        Some(shell) => clap_complete::generate(shell, &mut Args::command(), "ranz", &mut text),
        None if args.manual => clap_mangen::Man::new(Args::command()).render(&mut text)?,
        None => text.extend(concat!(env!("CARGO_PKG_LICENSE"), "\n").bytes()),
    }
    patient::print(text)
}
