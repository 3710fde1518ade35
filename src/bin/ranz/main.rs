//! The `ranz` command.

mod args;
mod failure;
mod input;
mod job;
mod list;
mod os;
mod output;
mod progress;
mod size;
mod source;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Args, Mode};
use failure::{Context, Failure, Result};
use job::Runner;

fn main() -> ExitCode {
    os::handle_signals();
    let outcome = match Args::try_parse() {
        Ok(args) => run(&args),
        Err(error) if error.use_stderr() => Err(Failure::usage(&error)),
        Err(help) => help.print().about(output::STDOUT).map(|()| true),
    };
    match outcome.inspect_err(Failure::report) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

/// Tells whether every file succeeded.
fn run(args: &Args) -> Result<bool> {
    if args.completions.is_some() || args.manual {
        return print_generated(args).about(output::STDOUT).map(|()| true);
    }
    if let Some(flag) = Args::level_of_several_digits() {
        return Err(Failure::general(format!("{flag}: the levels are -1 to -9")));
    }
    let mut runner = Runner::new(args)?;
    let mut all_succeeded = true;
    let mut pending: Vec<PathBuf> = args.inputs().into_iter().rev().collect();
    while let Some(path) = pending.pop() {
        let outcome = if args.recursive && path != Path::new("-") && path.is_dir() {
            children(&path, args.mode()).about(&path).map(|found| pending.extend(found))
        } else {
            runner.process(&path)
        };
        all_succeeded &= outcome.inspect_err(Failure::report).is_ok();
    }
    runner.finish().map(|()| all_succeeded)
}

/// The subfolders of `folder` and the files in it that suit `mode`, last name first.
///
/// Links and special files are passed over, so that the walk never leaves the folder or blocks.
fn children(folder: &Path, mode: Mode) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (kind, path) = (entry.file_type()?, entry.path());
        let suits_mode = job::has_suffix(&path) != (mode == Mode::Compress);
        if kind.is_dir() || (kind.is_file() && suits_mode) {
            found.push(path);
        }
    }
    found.sort_by(|a, b| b.cmp(a));
    Ok(found)
}

/// Prints the completions or the manual page.
fn print_generated(args: &Args) -> io::Result<()> {
    let mut text = Vec::new();
    match args.completions {
        Some(shell) => clap_complete::generate(shell, &mut Args::command(), "ranz", &mut text),
        None => clap_mangen::Man::new(Args::command()).render(&mut text)?,
    }
    io::stdout().write_all(&text).and_then(|()| io::stdout().flush())
}
