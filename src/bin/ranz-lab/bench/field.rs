//! Which coders take part.

use std::collections::BTreeSet;

use clap::ValueEnum;
use ranz::{Kernel, Options};

use super::Args;
use super::coders::htscodecs::{self, AVX2, FOUR_LANES, SCALAR};
use super::coders::huff0::Huff0;
use super::coders::{Coder, Memcpy, Ranz, Zstd};
use crate::Result;
use crate::name::Name;

pub const MEMCPY: &str = "memcpy";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum PeerName {
    HtscodecsO0,
    HtscodecsO0Avx2,
    HtscodecsO0Scalar,
    HtscodecsO1,
    Huff0,
    Zstd,
    Memcpy,
    None,
}

/// A coder that is timed.
pub struct Runner {
    /// Unique among the runners.
    pub name: String,
    pub kernel: Option<&'static str>,
    pub coder: Box<dyn Coder>,
}

/// A row of the results, which shows the fastest of its runners in each direction.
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
                let coder = Ranz::new(&Options::new().level(level)?.kernel(kernel));
                field.enter(format!("ranz-{level}-{kernel}"), Some((level, kernel)), coder);
            }
        }
        let peers = BTreeSet::from_iter(args.peers.iter().copied());
        field.enter_htscodecs(&peers, args);
        if peers.contains(&PeerName::Huff0) {
            field.enter("huff0".into(), None, Huff0::new());
        }
        let usual = [1, 3].iter().filter(|_| peers.contains(&PeerName::Zstd));
        for &level in BTreeSet::from_iter(usual.chain(&args.zstd_levels)) {
            field.enter(format!("zstd-{level}"), None, Zstd::new(level)?);
        }
        if peers.contains(&PeerName::Memcpy) {
            field.enter(MEMCPY.into(), None, Memcpy);
        }
        Ok(field)
    }

    fn enter(&mut self, name: String, ranz: Option<(u8, Kernel)>, coder: impl Coder + 'static) {
        let (level, kernel) = ranz.unzip();
        let runners = vec![self.runner(name.clone(), kernel.map(Kernel::name), coder)];
        self.entrants.push(Entrant { name, level, runners });
    }

    /// The index of the runner of this name, which is added if it is new.
    fn runner(
        &mut self,
        name: String,
        kernel: Option<&'static str>,
        coder: impl Coder + 'static,
    ) -> usize {
        self.runners.iter().position(|runner| runner.name == name).unwrap_or_else(|| {
            self.runners.push(Runner { name, kernel, coder: Box::new(coder) });
            self.runners.len() - 1
        })
    }

    fn enter_htscodecs(&mut self, peers: &BTreeSet<PeerName>, args: &Args) {
        type Admits = fn(&str) -> bool;
        let rows: [(PeerName, &str, u8, Admits); 4] = [
            (PeerName::HtscodecsO0, "", 0, |kernel| kernel != FOUR_LANES),
            (PeerName::HtscodecsO0Avx2, "-avx2", 0, |kernel| kernel == AVX2),
            (PeerName::HtscodecsO0Scalar, "-scalar", 0, |k| k == SCALAR || k == FOUR_LANES),
            (PeerName::HtscodecsO1, "", 1, |kernel| kernel != FOUR_LANES),
        ];
        let rows: Vec<_> = rows.into_iter().filter(|row| peers.contains(&row.0)).collect();
        if rows.is_empty() {
            return;
        }
        let Some(library) = htscodecs::Library::load(args.htscodecs.as_os_str()) else {
            let path = Name::of(&args.htscodecs);
            let note = format!("htscodecs is skipped: cannot load {path} (Debian: libhtscodecs2)");
            return self.notes.push(note);
        };
        for (_, ending, order, admits) in rows {
            let name = format!("htscodecs-o{order}{ending}");
            let kernels = library.kernels(order).into_iter().filter(|(kernel, _)| admits(kernel));
            let runners: Vec<_> = kernels
                .map(|(kernel, coder)| {
                    self.runner(format!("htscodecs-o{order} ({kernel})"), Some(kernel), coder)
                })
                .collect();
            if runners.is_empty() {
                self.notes.push(format!("{name} is skipped: this CPU or library lacks its kernel"));
            } else {
                self.entrants.push(Entrant { name, level: None, runners });
            }
        }
        self.htscodecs_version = Some(library.version);
    }
}
