//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches, Parser, ValueHint, value_parser};
use ranz::{Kernel, Normaliser, Options};

use crate::os;
use crate::size::{self, ByteRange};

const EXAMPLES: &str = "\
Examples:
  ranz data.bin                        write data.bin.ranz and keep data.bin
  ranz -d data.bin.ranz                restore data.bin
  ranz -1 -r --rm logs                 replace each file under logs, at top speed
  tar -I ranz -cf src.tar.ranz src     make a compressed tar archive
  ranz -d --range 1G:4K big.ranz       print 4 KiB from 1 GiB into the content
  ranz -d --recover bad.ranz -o saved  salvage the intact blocks

Sizes take K, M, G or T, in powers of 1024. The exit status is 0 if every file succeeded, else 1.";

/// Compress each FILE to FILE.ranz with interleaved rANS, or decompress it
#[derive(Parser)]
#[command(name = "ranz", version, after_help = EXAMPLES, args_override_self = true)]
#[command(max_term_width = 100)]
pub struct Args {
    /// Files to work on; with none, or -, standard input goes to standard output
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,

    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Check archives and write nothing
    #[arg(short, long, conflicts_with_all = ["output", "list"])]
    test: bool,
    /// Show the sizes of archives
    #[arg(short, long, conflicts_with_all = ["output", "range", "recover"])]
    list: bool,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,
    /// Write to PATH
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,
    /// Overwrite files, and allow an archive on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "remove")]
    keep: bool,
    /// Remove the input once its output is safely on disk
    #[arg(long = "rm", overrides_with = "keep")]
    pub remove: bool,
    /// Work on the files inside folders
    #[arg(short, long)]
    pub recursive: bool,
    /// Print nothing but errors
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print sizes, ratio and speed, even in a script
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,
    /// Use up to N threads; 0, the default, is one for each core
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// Use these instructions, not the fastest that the CPU has
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Kernel::NAMES))]
    kernel: Option<String>,
    /// Print completions for SHELL
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, exclusive = true)]
    pub manual: bool,

    #[command(flatten)]
    level: Level,
    /// Content in each block, 256 to 16M; the default suits the level
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = COMPRESSION)]
    block_size: Option<u64>,
    /// How counts become frequencies
    #[arg(long, alias = "normalizer", value_name = "NAME", help_heading = COMPRESSION)]
    #[arg(value_parser = normalisers(), default_value = Normaliser::default().name())]
    normaliser: Normaliser,

    /// Decode only this part of the content, to standard output unless -o is given
    #[arg(long, value_name = "START:LENGTH", help_heading = DECOMPRESSION)]
    pub range: Option<ByteRange>,
    /// Write every intact block of a damaged archive, and report what is lost
    #[arg(long, conflicts_with = "range", help_heading = DECOMPRESSION)]
    pub recover: bool,
}

const COMPRESSION: &str = "Compression";
const DECOMPRESSION: &str = "Decompression";

fn normalisers() -> impl TypedValueParser<Value = Normaliser> {
    PossibleValuesParser::new(Normaliser::ALL.iter().map(|normaliser| normaliser.name()))
        .try_map(|name| name.parse::<Normaliser>())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Compress,
    Decompress,
    Test,
    List,
}

impl Args {
    pub fn mode(&self) -> Mode {
        if self.list {
            Mode::List
        } else if self.test {
            Mode::Test
        } else if self.decompress || self.recover || self.range.is_some() {
            Mode::Decompress
        } else {
            Mode::Compress
        }
    }

    /// The first argument such as zstd's `-12`, which clap would take for `-1 -2`.
    pub fn level_of_several_digits() -> Option<String> {
        let options = std::env::args_os().take_while(|arg| arg != "--");
        options.filter_map(|arg| arg.into_string().ok()).find(|arg| {
            let flags = arg.strip_prefix('-').filter(|flags| !flags.starts_with('-'));
            // After -T or -o comes a value.
            let flags = flags.and_then(|flags| flags.split(['T', 'o']).next()).unwrap_or_default();
            flags.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_digit))
        })
    }

    pub fn inputs(&self) -> Vec<PathBuf> {
        if self.files.is_empty() { vec!["-".into()] } else { self.files.clone() }
    }

    pub fn options(&self) -> ranz::Result<Options> {
        let threads = os::affordable_threads(self.threads.unwrap_or(0));
        let mut options =
            Options::new().level(self.level.0)?.normaliser(self.normaliser).threads(threads);
        if let Some(size) = self.block_size {
            options = options.block_size(size.try_into().unwrap_or(usize::MAX))?;
        }
        if let Some(name) = &self.kernel {
            options = options.kernel(name.parse()?);
        }
        Ok(options)
    }
}

/// The last of `-1` to `-9`, `--fast`, `--best` and `--level`.
struct Level(u8);

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

impl clap::Args for Level {
    fn augment_args(command: Command) -> Command {
        let flags = DIGITS.map(|digit| {
            let flag = Arg::new(digit).short(digit.chars().next()).action(ArgAction::SetTrue);
            match digit {
                "1" => flag.long("fast").help("Compress fastest"),
                "9" => flag.long("best").help("Compress smallest"),
                _ => flag.hide(true),
            }
        });
        let level = Arg::new("level").long("level").value_name("N").value_parser(value_parser!(u8));
        let level = level.help("Compress at level N, as -1 to -9 do; the default is 6");
        command.args(flags.into_iter().chain([level]).map(|arg| arg.help_heading(COMPRESSION)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flags = DIGITS.into_iter().zip(1..).filter(|(id, _)| matches.get_flag(id));
        let named = matches.get_one::<u8>("level").map(|&level| ("level", level));
        let last = flags.chain(named).max_by_key(|(id, _)| matches.index_of(id));
        Ok(Self(last.map_or(Options::DEFAULT_LEVEL, |(_, level)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
