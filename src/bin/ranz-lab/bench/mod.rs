//! `ranz-lab bench`: ranz's speed beside its peers'.

mod coders;
mod draw;
mod field;
mod print;
mod race;
mod report;

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use clap::value_parser;
use ranz::Kernel;

use crate::progress::Progress;
use crate::{Result, chart, input, tell, text};
use field::Field;
use report::{Report, Results, Versions};

const EXAMPLES: &str = "\
Examples:
  ranz-lab bench --svg speed.svg corpus/files
  ranz-lab bench --levels 1 --kernels avx2 --peers htscodecs-o0-avx2 --rounds 21 FILE
  ranz-lab bench --levels 4,6 --kernels avx2 --peers zstd-3,zstd-6 FILE...
  ranz-lab bench --levels 1,6 --call-size 1K FILE";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// ranz's levels
    #[arg(long, alias = "level", value_name = "N,...", value_delimiter = ',')]
    #[arg(default_value = "1,2,3,4,6")]
    levels: Vec<u8>,

    /// Use only these of the level's models, such as entropy or numbers,matches
    #[arg(long, value_name = "LIST")]
    models: Option<ranz::Models>,

    /// ranz's kernels: portable, avx2, avx512, neon [default: all at level 1, the best above it]
    #[arg(long, alias = "kernel", value_name = "NAME,...", value_delimiter = ',')]
    kernels: Vec<Kernel>,

    /// The coders to time beside ranz; zstd is its levels 1 and 3, and zstd-N any one [default: all
    /// but xz-6 and bzip3]
    #[arg(long, alias = "peer", value_name = "NAME,...", value_delimiter = ',')]
    #[arg(value_parser = field::peer_parser())]
    peers: Vec<String>,

    /// Further levels of zstd
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = value_parser!(i32).range(field::ZSTD_LEVELS))]
    zstd_levels: Vec<i32>,

    /// How often each coder is timed on each file
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u16).range(1..))]
    rounds: u16,

    /// Cut each file into separate calls of this size, such as 1K or 64K
    #[arg(long, value_name = "SIZE", value_parser = input::parse_size)]
    call_size: Option<usize>,

    /// The htscodecs library to load
    #[arg(long, value_name = "PATH", default_value = coders::htscodecs::LIBRARY)]
    htscodecs: PathBuf,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Also draw a chart of size against speed
    #[arg(long, value_name = "PATH")]
    svg: Option<PathBuf>,

    /// Files and folders; - is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

impl Args {
    fn has_peer(&self, name: &str) -> bool {
        self.peers.is_empty() || self.peers.iter().any(|peer| peer == name)
    }
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    chart::check_target(args.svg.as_deref())?;
    let report = measure(args)?;
    let saved = chart::save(args.svg.as_deref(), || draw::chart(&report));
    report.notes.iter().for_each(|note| tell(format_args!("note: {note}")));
    saved.and(if args.json { text::write_json(&report, out) } else { print::write(&report, out) })
}

fn measure(args: &Args) -> Result<Report> {
    let inputs = input::find(&args.paths)?;
    let mut field = Field::new(args)?;
    let mut notes = std::mem::take(&mut field.notes);
    if cfg!(debug_assertions) {
        notes.push("this is a debug build: use --release for speeds that mean something".into());
    }
    let (rounds, call_size) = (usize::from(args.rounds), args.call_size.unwrap_or(usize::MAX));
    let mut progress = Progress::new(&inputs, (rounds + 1) * field.runners.len());
    let mut files = Vec::new();
    for input in &inputs {
        progress.begin(input);
        let content = input.read()?;
        if content.is_empty() {
            notes.push(format!("{} is skipped: it is empty", input.name));
            continue;
        }
        let times = race::race(&mut field.runners, &content, call_size, rounds, || progress.step())
            .map_err(|error| input.name.blame(error))?;
        files.push(Results::of_file(input.name.clone(), content.len() as u64, &field, &times));
    }
    if files.is_empty() {
        return Err("there is nothing to time: every file is empty".into());
    }
    Ok(Report {
        cpu: cpu_name(),
        rounds,
        call_bytes: args.call_size,
        notes,
        total: Results::total(&files, &field),
        median: report::medians(&files),
        files,
        versions: Versions {
            ranz: env!("CARGO_PKG_VERSION"),
            zstd: zstd::zstd_safe::version_string(),
            htscodecs: field.htscodecs_version,
        },
    })
}

fn cpu_name() -> Option<String> {
    let facts = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = facts.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}
