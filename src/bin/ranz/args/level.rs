//! The many ways to give a level.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches, value_parser};
use ranz::Options;

use super::COMPRESSION;

/// The last of `-1` to `-9`, `--fast`, `--best` and `--level`.
pub struct Level(pub Option<u8>);

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

pub fn parse(text: &str) -> Result<u8, String> {
    let level = text.parse().ok().filter(|level| Options::LEVELS.contains(level));
    level.ok_or_else(|| "the level must be from 1 to 9".into())
}

/// Refuses the likes of zstd's `-19`, which clap would take for `-1 -9`.
pub fn check_digits(command: &Command, words: &[OsString]) -> Result<(), String> {
    let with_values = || command.get_arguments().filter(|arg| arg.get_action().takes_values());
    let takes_value = |flag| with_values().any(|arg| arg.get_short() == Some(flag));
    let allows_dash = |short: &str, word: &str| {
        let long = word.strip_prefix("--");
        with_values().filter(|arg| arg.is_allow_hyphen_values_set()).any(|arg| {
            arg.get_short().is_some_and(|flag| short.chars().eq([flag]))
                || arg.get_long().zip(long).is_some_and(|(name, start)| name.starts_with(start))
        })
    };
    let mut words = words.iter().skip(1).map(|word| word.to_string_lossy());
    while let Some(word) = words.next().filter(|word| word != "--") {
        let flags = word.strip_prefix('-').filter(|flags| !flags.starts_with('-')).unwrap_or("");
        let (flags, value) = flags.split_at(flags.find(takes_value).unwrap_or(flags.len()));
        let mut numbers = flags.split(|flag: char| !flag.is_ascii_digit());
        if let Some(number) = numbers.find(|&number| number.len() > 1 || number == "0") {
            return Err(format!("-{number}: the levels are -1 to -9"));
        }
        // The next word is then a value, such as a suffix or a range, whatever it looks like.
        if allows_dash(value, &word) {
            words.next();
        }
    }
    Ok(())
}

impl clap::Args for Level {
    fn augment_args(command: Command) -> Command {
        let flags = DIGITS.map(|digit| {
            let flag = Arg::new(digit).short(digit.chars().next()).action(ArgAction::SetTrue);
            if digit == "9" { flag.long("best").help("Compress smallest") } else { flag.hide(true) }
        });
        let fast = Arg::new("fast").long("fast").value_name("N").value_parser(value_parser!(u32));
        let fast = fast.num_args(0..=1).require_equals(true).default_missing_value("1");
        let fast =
            fast.help("Compress as -2 does, whatever N: the fastest level that finds repeats");
        let level = Arg::new("level").long("level").value_name("N").value_parser(parse);
        let level = level.help("Compress at level N, as -1 to -9 do; the default is 6");
        let all = [level, fast].into_iter().chain(flags);
        command.args(all.map(|arg| arg.help_heading(COMPRESSION)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flags = DIGITS.into_iter().zip(1..).filter(|(id, _)| matches.get_flag(id));
        let fast = matches.contains_id("fast").then_some(("fast", 2));
        let named = matches.get_one::<u8>("level").map(|&level| ("level", level));
        let last = flags.chain(fast).chain(named).max_by_key(|(id, _)| matches.index_of(id));
        Ok(Self(last.map(|(_, level)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
