//! The options of gzip, xz and zstd that have no counterpart here.
//!
//! In these lists `=` marks an option that takes a value, and `?` one that may take it after `=`.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

/// These ask for what happens anyway, or tune what ranz does not have.
const ACCEPTED: &str = "-n --no-name -N --name -a --ascii -C --check --no-check --ultra --adapt? \
    -B= --jobsize= --auto-threads= --asyncio --no-asyncio --content-size --no-content-size \
    --stream-size= --size-hint= --target-compressed-block-size= --no-dictID --mmap-dict \
    --no-mmap-dict --compress-literals --no-compress-literals --row-match-finder \
    --no-row-match-finder -e --extreme";

/// To ignore these would give what the script does not expect.
const REFUSED: [(&str, &str); 6] = [
    (
        "-D= --train --train-cover? --train-fastcover? --train-legacy? --maxdict= --dictID=",
        "there are no dictionaries; join small files with tar instead",
    ),
    ("--patch-from= --patch-apply=", "there are no patches; use --rsyncable and rsync instead"),
    ("--format= -Z --lzw", "ranz has one format; use another format's own command for it"),
    ("--zstd= --max --show-default-cparams", "use -1 to -9 and --block-size to tune ranz"),
    ("-b= -i= --priority=", "use ranz-lab bench to measure speed"),
    ("--trace=", "use -v for sizes and speed"),
];

fn name(option: &str) -> &str {
    option.trim_end_matches(['=', '?'])
}

/// Parts the likes of zstd's `-T4c` into `-T4` and `-c`, as clap would take `4c` for the value.
pub fn part_after_threads(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let part = |word: &OsString| {
        let word = word.to_str()?;
        let (flags, value) = word.strip_prefix('-')?.split_once('T')?;
        let rest = value.trim_start_matches(|c: char| c.is_ascii_digit());
        // After any other flag, the `T` could be part of its value.
        let are_flags = flags.chars().all(|flag| "123456789cdefklnqrtvz".contains(flag));
        (are_flags && (1..value.len()).contains(&rest.len()))
            .then(|| vec![word[..word.len() - rest.len()].into(), format!("-{rest}").into()])
    };
    let mut are_files = false;
    let parts = words.flat_map(|word| {
        are_files |= word == "--";
        part(&word).filter(|_| !are_files).unwrap_or_else(|| vec![word])
    });
    parts.collect()
}

/// They are known to the parser alone, and so stay out of the help and the completions.
pub fn add_to(command: Command) -> Command {
    let accepted = ACCEPTED.split(' ').map(|option| (option, true));
    let refused = REFUSED.iter().flat_map(|(options, _)| options.split(' ')).map(|o| (o, false));
    let args = accepted.chain(refused).map(|(option, is_accepted)| {
        let arg = Arg::new(name(option)).hide(true);
        let arg = match name(option).strip_prefix("--") {
            Some(long) => arg.long(long),
            None => arg.short(option.chars().nth(1)),
        };
        if name(option) == option {
            return arg.action(ArgAction::SetTrue);
        }
        let is_optional = option.ends_with('?');
        // A refusal says more than that a value is missing.
        let least = usize::from(is_accepted && !is_optional);
        let arg = arg.action(ArgAction::Set).value_parser(value_parser!(OsString));
        arg.num_args(least..=1).require_equals(is_optional)
    });
    command.args(args).arg(Arg::new("-H").short('H').hide(true).action(ArgAction::Help))
}

/// Says what to use in place of the first option that is refused.
pub fn check(matches: &ArgMatches) -> Result<(), String> {
    for (options, advice) in REFUSED {
        let is_given = |id: &&str| matches.value_source(id) == Some(ValueSource::CommandLine);
        if let Some(option) = options.split(' ').map(name).find(is_given) {
            return Err(format!("{option}: {advice}"));
        }
    }
    Ok(())
}
