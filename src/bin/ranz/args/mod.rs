//! The command line.

mod habits;
mod level;
mod options;

use std::env;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, ValueHint};
use ranz::{Kernel, Models, Normaliser};

use crate::failure::Failure;
use crate::names;
use crate::patient::say;
use crate::shared::{args::normalisers, size};
use crate::size::ByteRange;
use level::Level;

const EXAMPLES: &str = "\
Examples:
  ranz data.bin                        write data.bin.ranz and keep data.bin
  ranz -d data.bin.ranz                restore data.bin
  ranz -1 -r --rm logs                 replace each file under logs, at top speed
  tar -I ranz -cf src.tar.ranz src     make a compressed tar archive
  ranz --long backups.tar              also find repeats that lie far apart
  ranz -d --range 1G:4K big.ranz       print 4 KiB from 1 GiB into the content
  ranz -d --range -200: log.ranz       print the last 200 bytes
  ranz -d --recover bad.ranz -o saved  salvage what is intact

Called as unranz it decompresses, and as ranzcat it does so to standard output. RANZ_LEVEL and
RANZ_THREADS set defaults. Options of gzip, xz and zstd that change nothing here are accepted.

Sizes take K, M, G or T, in powers of 1024. The exit status is 0 if every file succeeded, else 1.";

/// Compress each FILE to FILE.ranz with interleaved rANS, or decompress it
#[derive(Parser)]
#[command(name = "ranz", version, after_help = EXAMPLES, args_override_self = true)]
#[command(max_term_width = 100, infer_long_args = true)]
pub struct Args {
    /// Files to work on; with none, or -, standard input goes to standard output
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,

    /// Compress (the default)
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"])]
    #[arg(conflicts_with_all = ["range", "recover"])]
    compress: bool,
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
    stdout: bool,
    /// Write to PATH
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,
    /// Overwrite files, allow an archive on a terminal, and with -dc pass other input through
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "remove")]
    keep: bool,
    /// Remove the input once its output is safely on disk
    #[arg(long = "rm", overrides_with = "keep")]
    pub remove: bool,
    /// Put each output on disk, even without --rm
    #[arg(long)]
    pub synchronous: bool,
    /// Print nothing but errors
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,
    /// Print sizes, ratio and speed, even in a script
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,
    /// Show a progress bar on a terminal, even with -q
    #[arg(long, overrides_with = "no_progress")]
    pub progress: bool,
    /// Show no progress bar
    #[arg(long)]
    pub no_progress: bool,
    /// Use up to N threads; 0, the default, is one for each core
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    #[arg(long, hide = true, overrides_with = "threads")]
    single_thread: bool,
    /// Use no more threads than fit in SIZE, and refuse to decompress a block or a window that does not
    #[arg(short = 'M', long, value_name = "SIZE", value_parser = size::parse)]
    #[arg(aliases = ["memlimit", "memlimit-decompress"])]
    pub memory: Option<u64>,
    /// Use these instructions, not the fastest that the CPU has
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Kernel::NAMES))]
    kernel: Option<String>,
    /// Print completions for SHELL
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, exclusive = true)]
    pub manual: bool,
    /// Print the licence
    #[arg(short = 'L', long, alias = "licence")]
    pub license: bool,

    /// Work on the files inside folders
    #[arg(short, long, help_heading = NAMES)]
    pub recursive: bool,
    /// Work on the files that LIST names, one to a line
    #[arg(long, value_name = "LIST", help_heading = NAMES)]
    pub filelist: Vec<PathBuf>,
    /// Pass over files whose names say that they are compressed
    // These stay its abbreviations, though `--extreme` starts with them too.
    #[arg(long, aliases = ["e", "ex"], help_heading = NAMES)]
    pub exclude_compressed: bool,
    /// End the names of archives in SUFFIX
    #[arg(short = 'S', long, default_value = names::SUFFIX, allow_hyphen_values = true)]
    #[arg(value_parser = suffixes(), help_heading = NAMES)]
    pub suffix: PathBuf,
    /// Put the outputs in DIR
    #[arg(long, value_name = "DIR", conflicts_with = "output", help_heading = NAMES)]
    pub output_dir_flat: Option<PathBuf>,
    /// Put the outputs under DIR, in folders like their inputs'
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "output_dir_flat"])]
    #[arg(help_heading = NAMES)]
    pub output_dir_mirror: Option<PathBuf>,

    #[command(flatten)]
    level: Level,
    /// Content in each block, 256 to 16M; the default suits the level. Blocks of a given size are
    /// independent, unless --long links them
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = COMPRESSION)]
    block_size: Option<u64>,
    /// Find repeats across blocks, up to SIZE apart: 128M, or up to 2G. Decompressing needs it only
    /// for more than 128M
    #[arg(long, value_name = "SIZE", value_parser = options::window, help_heading = COMPRESSION)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "128M")]
    pub long: Option<usize>,
    /// Cut blocks by content, so that an edit changes only the blocks near it
    #[arg(long, help_heading = COMPRESSION)]
    rsyncable: bool,
    /// Use only these of the level's models: bytes, repeats, numbers, text, entropy, or single ones
    #[arg(long, value_name = "LIST", help_heading = COMPRESSION)]
    models: Option<Models>,
    /// How counts become frequencies
    #[arg(long, alias = "normalizer", value_name = "NAME", help_heading = COMPRESSION)]
    #[arg(value_parser = normalisers(), default_value = Normaliser::default().name())]
    normaliser: Normaliser,

    /// Decode only this part of the content, to standard output unless -o is given. A negative
    /// START counts from the end
    #[arg(long, value_name = "START:LENGTH", allow_hyphen_values = true, help_heading = DECOMPRESSION)]
    pub range: Option<ByteRange>,
    /// Write all that is intact of a damaged archive, and report what is lost
    #[arg(long, conflicts_with = "range", help_heading = DECOMPRESSION)]
    pub recover: bool,
    /// With --recover, write zeros in place of what is lost, so that the rest keeps its offsets
    #[arg(long, requires = "recover", help_heading = DECOMPRESSION)]
    zero_fill: bool,
    /// Leave holes for runs of zeros, even in a file on standard output
    #[arg(long, overrides_with = "no_sparse", help_heading = DECOMPRESSION)]
    pub sparse: bool,
    /// Write every zero
    #[arg(long, help_heading = DECOMPRESSION)]
    pub no_sparse: bool,
    /// Copy input that is no archive, as -dcf does
    #[arg(long, overrides_with = "no_pass_through", help_heading = DECOMPRESSION)]
    pass_through: bool,
    /// Refuse input that is no archive, even with -dcf
    #[arg(long, help_heading = DECOMPRESSION)]
    no_pass_through: bool,
}

const NAMES: &str = "Names";
const COMPRESSION: &str = "Compression";
const DECOMPRESSION: &str = "Decompression";

fn suffixes() -> impl TypedValueParser<Value = PathBuf> {
    OsStringValueParser::new().try_map(|suffix| {
        if suffix.is_empty() || suffix.to_string_lossy().contains(std::path::is_separator) {
            return Err("a suffix is not empty, and has no slash");
        }
        Ok(suffix.into())
    })
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Compress,
    Decompress,
    Test,
    List,
}

impl Args {
    /// What the arguments, and the name by which the command was called, ask for.
    pub fn read() -> Result<Self, clap::Error> {
        let words = habits::part_after_threads(env::args_os());
        let command = habits::add_to(Self::command());
        let refuse = |line| clap::Error::raw(ErrorKind::InvalidValue, line);
        let digits = level::check_digits(&command, &words);
        let matches = command.try_get_matches_from(&words);
        // Advice comes first, as the digits of zstd's `-b1 -e19` are no level to compress at.
        matches.as_ref().map_or(Ok(()), habits::check).and(digits).map_err(refuse)?;
        let mut args = Self::from_arg_matches(&matches?)?;
        let name = words.first().and_then(|path| Path::new(path).file_stem()).unwrap_or_default();
        args.decompress |= !args.compress && (name == "unranz" || name == "ranzcat");
        if name == "ranzcat" {
            args.stdout = true;
            args.pass_through = !args.no_pass_through;
        }
        Ok(args)
    }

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

    /// The path that `-o` gives, unless it stands for standard output.
    pub fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    pub fn writes_to_stdout(&self, reads_stdin: bool) -> bool {
        // Part of the content must not pass for the whole under its name.
        self.output_file().is_none()
            && (self.stdout || self.output.is_some() || reads_stdin || self.range.is_some())
    }

    pub fn passes_through(&self, reads_stdin: bool) -> bool {
        let is_implied = self.force && self.writes_to_stdout(reads_stdin) && !self.no_pass_through;
        self.mode() == Mode::Decompress && (self.pass_through || is_implied)
    }

    pub fn warn(&self, subject: impl AsRef<Path>, message: &str) {
        if !self.quiet {
            say(Failure::new(subject, message).line());
        }
    }
}
