//! `ranz-lab compare`: what each normaliser costs on the user's own files.

mod account;
mod draw;
mod print;
mod row;
mod timing;
mod trial;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use ranz::Normaliser;

use crate::progress::Progress;
use crate::{Result, chart, input, text};
use row::Results;
use trial::{PRECISIONS, Subject, ZSTD_LEVELS};

const EXAMPLES: &str = "\
Examples:
  ranz-lab compare --svg gains.svg corpus/files
  ranz-lab compare --level 3 --csv FILE...
  ranz-lab compare --sweep --block-size 4K,1M FOLDER";

const SWEEP_BLOCK_SIZES: [usize; 6] = [1 << 10, 4 << 10, 16 << 10, 64 << 10, 256 << 10, 1 << 20];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// ranz's level
    #[arg(long, value_name = "N", default_value_t = 1)]
    level: u8,

    /// Use only these of the level's models, such as entropy or numbers,matches
    #[arg(long, value_name = "LIST")]
    models: Option<ranz::Models>,

    /// The size of a block, such as 4096 or 64K; a sweep takes a list [default: the level's own]
    #[arg(long, value_name = "SIZE", value_delimiter = ',', value_parser = input::parse_size)]
    block_size: Vec<usize>,

    /// Try totals from 2^8 to 2^16, as ideal code lengths, on blocks from 1K to 1M
    #[arg(long)]
    sweep: bool,

    /// Show only the total over all files
    #[arg(long)]
    summary: bool,

    /// Print a JSON array of rows
    #[arg(long, conflicts_with = "csv")]
    json: bool,

    /// Print the same rows as CSV
    #[arg(long)]
    csv: bool,

    /// Also draw a chart of the total
    #[arg(long, value_name = "PATH")]
    svg: Option<PathBuf>,

    /// Files and folders; - is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    chart::check_target(args.svg.as_deref())?;
    let files = measure(args)?;
    let total = Results::total(&files);
    let names: Vec<_> = files.iter().flat_map(|results| &results.file).collect();
    let saved = chart::save(args.svg.as_deref(), || {
        let draw = if args.sweep { draw::sweep } else { draw::sizes };
        draw(&total, text::title(&names, total.original_bytes))
    });

    let shows_total = args.summary || (!args.json && !args.csv && files.len() > 1);
    let shown = files.iter().filter(|_| !args.summary).chain(shows_total.then_some(&total));
    let shown: Vec<_> = shown.collect();
    let rows = || shown.iter().flat_map(|all| all.trials.iter().flat_map(|trial| all.rows(trial)));
    saved.and(match (args.json, args.csv) {
        (true, _) => text::write_json(&rows().collect::<Vec<_>>(), out),
        (_, true) => print::write_csv(rows(), out),
        _ => print::write(&shown, &names, args.sweep, out),
    })
}

fn measure(args: &Args) -> Result<Vec<Results>> {
    let mut block_sizes = BTreeSet::from_iter(args.block_size.iter().copied());
    if args.sweep && block_sizes.is_empty() {
        block_sizes.extend(SWEEP_BLOCK_SIZES);
    } else if !args.sweep && block_sizes.len() > 1 {
        return Err("several block sizes need --sweep".into());
    }
    // A wrong option is not the fault of the first file.
    let options = ranz::Options::new().level(args.level)?.models(args.models.unwrap_or_default());
    for size in [block_sizes.first(), block_sizes.last()] {
        let _ = trial::options(&options, size.copied())?;
    }

    let inputs = input::find(&args.paths)?;
    let steps = if args.sweep {
        block_sizes.len() * (PRECISIONS.count() + 1) * Normaliser::ALL.len()
    } else {
        Normaliser::ALL.len() + ZSTD_LEVELS.len()
    };
    let mut progress = Progress::new(&inputs, steps);
    let results = inputs.iter().map(|input| {
        progress.begin(input);
        let subject =
            Subject { content: input.read()?, options: options.clone(), progress: &progress };
        let first = block_sizes.first().copied();
        let trials = if args.sweep { subject.sweep(&block_sizes) } else { subject.compare(first) };
        Ok(Results {
            file: Some(input.name.clone()),
            original_bytes: subject.content.len() as u64,
            level: args.level,
            trials: trials.map_err(|error| input.name.blame(error))?,
        })
    });
    results.collect()
}
