//! Which coders take part.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use clap::builder::{PossibleValue, PossibleValuesParser};
use ranz::{Kernel, Options};

use super::Args;
use super::coders::htscodecs::{self, AVX2, FOUR_LANES, SCALAR};
use super::coders::huff0::Huff0;
use super::coders::program::PROGRAMS;
use super::coders::{Coder, Memcpy, Ranz, Zstd};
use crate::Result;
use crate::name::Name;

pub const MEMCPY: &str = "memcpy";

pub const ZSTD_LEVELS: RangeInclusive<i64> = 1..=22;

/// Each row's name, its order, and its one kernel of 32 lanes if it may not use all.
const HTSCODECS: [(&str, u8, Option<&str>); 5] = [
    ("htscodecs-o0", 0, None),
    ("htscodecs-o0-avx2", 0, Some(AVX2)),
    ("htscodecs-o0-scalar", 0, Some(SCALAR)),
    ("htscodecs-o1", 1, None),
    ("htscodecs-o1-avx2", 1, Some(AVX2)),
];

/// Takes the name of any peer's row, `zstd` or `none`.
pub fn peer_parser() -> PossibleValuesParser {
    let names = HTSCODECS.iter().map(|row| row.0).chain(["huff0", "zstd"]);
    let names = names.chain(PROGRAMS.map(|program| program.row)).chain([MEMCPY, "none"]);
    let levels = ZSTD_LEVELS.map(|level| PossibleValue::new(format!("zstd-{level}")).hide(true));
    PossibleValuesParser::new(names.map(PossibleValue::new).chain(levels))
}

/// A coder that is timed.
pub struct Runner {
    /// Unique among the runners.
    pub name: String,
    pub kernel: Option<&'static str>,
    pub coder: Box<dyn Coder>,
}

/// A row of the results, which shows the fastest of its smallest runners in each direction.
pub struct Entrant {
    pub name: String,
    /// ranz's level. A peer has none.
    pub level: Option<u8>,
    pub runners: Vec<usize>,
}

#[derive(Default)]
pub struct Field {
    pub runners: Vec<Runner>,
    pub entrants: Vec<Entrant>,
    pub htscodecs_version: Option<String>,
    /// Why peers that were asked for are missing.
    pub notes: Vec<String>,
}

impl Field {
    pub fn new(args: &Args) -> Result<Self> {
        let mut field = Self::default();
        for &level in BTreeSet::from_iter(&args.levels) {
            let is_chosen = |kernel: &Kernel| match args.kernels.as_slice() {
                [] => level == 1 || *kernel == Kernel::best(),
                chosen => chosen.contains(kernel),
            };
            for kernel in Kernel::available().into_iter().rev().filter(is_chosen) {
                let options = Options::new().level(level)?.models(args.models.unwrap_or_default());
                let coder = Ranz::new(&options.kernel(kernel));
                field.enter(format!("ranz-{level}-{kernel}"), Some((level, kernel)), coder);
            }
        }
        field.enter_htscodecs(args);
        if args.has_peer("huff0") {
            field.enter("huff0".into(), None, Huff0::new());
        }
        let usual = [1, 3].into_iter().filter(|_| args.has_peer("zstd"));
        let named = args.peers.iter().filter_map(|peer| peer.strip_prefix("zstd-")?.parse().ok());
        for level in BTreeSet::from_iter(usual.chain(named).chain(args.zstd_levels.clone())) {
            field.enter(format!("zstd-{level}"), None, Zstd::new(level)?);
        }
        for program in
            PROGRAMS.into_iter().filter(|program| args.peers.iter().any(|peer| peer == program.row))
        {
            match program.run("-c", b"?") {
                Ok(_) => field.enter(program.row.into(), None, program),
                Err(error) => field.notes.push(format!("{} is skipped: {error}", program.row)),
            }
        }
        if args.has_peer(MEMCPY) {
            field.enter(MEMCPY.into(), None, Memcpy);
        }
        Ok(field)
    }

    fn enter(&mut self, name: String, ranz: Option<(u8, Kernel)>, coder: impl Coder + 'static) {
        let (level, kernel) = ranz.map(|(level, kernel)| (level, kernel.name())).unzip();
        let runner = Runner { name: name.clone(), kernel, coder: Box::new(coder) };
        let runners = vec![self.index_of(runner)];
        self.entrants.push(Entrant { name, level, runners });
    }

    /// The index of the runner of the same name; if there is none, this one is added.
    fn index_of(&mut self, new: Runner) -> usize {
        self.runners.iter().position(|runner| runner.name == new.name).unwrap_or_else(|| {
            self.runners.push(new);
            self.runners.len() - 1
        })
    }

    fn enter_htscodecs(&mut self, args: &Args) {
        let rows: Vec<_> = HTSCODECS.into_iter().filter(|row| args.has_peer(row.0)).collect();
        if rows.is_empty() {
            return;
        }
        let Some(library) = htscodecs::Library::load(args.htscodecs.as_os_str()) else {
            let path = Name::of(&args.htscodecs);
            let note = format!("htscodecs is skipped: cannot load {path} (Debian: libhtscodecs2)");
            return self.notes.push(note);
        };
        for (name, order, only) in rows {
            let mut kernels = library.kernels(order);
            // Any CPU can take 4 lanes, which suit short calls better.
            kernels.retain(|&(kernel, _)| kernel == FOUR_LANES || only.is_none_or(|k| k == kernel));
            if only.is_some_and(|only| kernels.iter().all(|&(kernel, _)| kernel != only)) {
                self.notes.push(format!("{name} is skipped: this CPU or library lacks its kernel"));
                continue;
            }
            let runners = kernels.into_iter().map(|(kernel, coder)| {
                let name = format!("htscodecs-o{order} ({kernel})");
                self.index_of(Runner { name, kernel: Some(kernel), coder: Box::new(coder) })
            });
            let runners = runners.collect();
            self.entrants.push(Entrant { name: name.into(), level: None, runners });
        }
        self.htscodecs_version = Some(library.version);
    }
}
