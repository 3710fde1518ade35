//! Counts to frequencies.
//!
//! An entropy coder needs frequencies that sum to a fixed total, with at least 1 for every symbol
//! that occurs. [`normalise`] finds the table of least Kullback-Leibler divergence, exactly and in
//! linear time, by Algorithm 1 of Kamila Szewczyk's "Linear KL-Optimal Frequency Normalisation".
//! [`Normaliser`] also offers the heuristics of other coders, and [`divergence`], [`gap`] and
//! [`improving_move`] judge any table.
//!
//! ```
//! use ranz::normalise::{Normaliser, gap, normalise};
//!
//! let counts = [10, 3, 0, 3];
//! assert_eq!(normalise(&counts, 8)?, [5, 2, 0, 1]);
//!
//! let table = Normaliser::Fse.normalise(&counts, 8)?;
//! assert_eq!(table, [4, 2, 0, 2]);
//! assert!(gap(&counts, &table)? > 0.009);
//! # Ok::<(), ranz::Error>(())
//! ```

mod heuristic;
mod logarithm;
mod measure;
mod optimal;
mod problem;
mod ticket;

use std::fmt;
use std::str::FromStr;

use crate::arch::in_default_float_mode;
use crate::error::{Error, Result};
use heuristic::{bloom, fse, giesen, htscodecs, perfect};
pub use measure::{Move, divergence, gap, improving_move};
use problem::Problem;

/// The frequencies that sum to `total` and diverge least from `counts`.
///
/// Present symbols get at least 1 and absent ones 0. Where equal counts cannot get equal
/// frequencies, the lower index keeps the higher one, so the table is unique.
///
/// # Errors
///
/// [`Error::NoSymbols`] if every count is zero, and [`Error::TotalTooSmall`] if more than `total`
/// symbols are present.
pub fn normalise(counts: &[u64], total: u32) -> Result<Vec<u32>> {
    Normaliser::Optimal.normalise(counts, total)
}

/// A way to turn counts into frequencies. Each gives the same table on every platform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normaliser {
    /// The table of least divergence.
    #[default]
    Optimal,
    /// Fabian Giesen's, from ryg_rans: scales the cumulative counts, and rescues lost symbols at
    /// the expense of the smallest frequencies.
    Giesen,
    /// The same, at the expense of the largest frequency.
    GiesenLargest,
    /// Charles Bloom's: rounds at the geometric mean, then repairs the sum in one direction.
    Bloom,
    /// Yann Collet's, from FSE and zstd: rounds by a small table, and the largest frequency absorbs
    /// the difference. The total must be a power of two.
    Fse,
    /// Yann Collet's "perfect" one: rounds up, then lowers the cheapest symbols.
    Perfect,
    /// James Bonfield's, from htscodecs: rounds down, and the most frequent symbol absorbs the
    /// difference.
    Htscodecs,
}

impl Normaliser {
    /// Every normaliser, the optimal one first.
    pub const ALL: &[Self] = &[
        Self::Optimal,
        Self::Giesen,
        Self::GiesenLargest,
        Self::Bloom,
        Self::Fse,
        Self::Perfect,
        Self::Htscodecs,
    ];

    /// The name that [`str::parse`] accepts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Giesen => "giesen",
            Self::GiesenLargest => "giesen-largest",
            Self::Bloom => "bloom",
            Self::Fse => "fse",
            Self::Perfect => "perfect",
            Self::Htscodecs => "htscodecs",
        }
    }

    /// Frequencies that sum to `total`: at least 1 for each present symbol, and 0 for the others.
    ///
    /// # Errors
    ///
    /// Those of [`normalise`], and [`Error::HeuristicFailed`] where a heuristic has no table.
    pub fn normalise(self, counts: &[u64], total: u32) -> Result<Vec<u32>> {
        let mut frequencies = vec![0; counts.len()];
        self.normalise_into(counts, total, &mut frequencies, &mut Workspace::default())?;
        Ok(frequencies)
    }

    /// Like [`normalise`](Self::normalise), but in the caller's memory.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::InvalidTable`] if `frequencies` and `counts` differ in length. After
    /// an error, `frequencies` holds nothing of use.
    ///
    /// # Examples
    ///
    /// ```
    /// use ranz::normalise::{Normaliser, Workspace};
    ///
    /// let mut workspace = Workspace::default();
    /// let mut table = [0; 3];
    /// for (counts, expected) in [([6, 1, 1], [12, 2, 2]), ([0, 999, 1], [0, 15, 1])] {
    ///     Normaliser::Optimal.normalise_into(&counts, 16, &mut table, &mut workspace)?;
    ///     assert_eq!(table, expected);
    /// }
    /// # Ok::<(), ranz::Error>(())
    /// ```
    pub fn normalise_into(
        self,
        counts: &[u64],
        total: u32,
        frequencies: &mut [u32],
        workspace: &mut Workspace,
    ) -> Result<()> {
        check_lengths(counts, frequencies)?;
        let Workspace { optimal, heap, shrunk } = workspace;
        let failed = |reason| Error::HeuristicFailed { normaliser: self.name(), reason };
        in_default_float_mode(|| {
            let problem = &Problem::new(counts, total)?;
            match self {
                Self::Optimal => optimal::normalise(problem, frequencies, optimal),
                Self::Giesen => giesen::from_smallest(problem, frequencies, heap),
                Self::GiesenLargest => giesen::from_largest(problem, frequencies, heap),
                Self::Bloom => bloom::normalise(problem, frequencies, heap),
                Self::Fse => fse::normalise(problem, frequencies, shrunk).map_err(failed)?,
                Self::Perfect => perfect::normalise(problem, frequencies, heap),
                Self::Htscodecs => {
                    htscodecs::normalise(problem, frequencies, shrunk).map_err(failed)?
                }
            }
            Ok(())
        })
    }
}

impl fmt::Display for Normaliser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Normaliser {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|n| n.name() == name).ok_or_else(|| Error::UnknownName {
            kind: "normaliser",
            name: name.to_owned(),
            known: Self::ALL.iter().map(|n| n.name()).collect(),
        })
    }
}

/// Scratch memory for [`Normaliser::normalise_into`]. It never affects the result.
///
/// After one table, a normaliser allocates nothing for alphabets of that size or less. The one
/// exception is the optimal normaliser's use of big integers to order two costs that agree in
/// their first 80 bits or more.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    optimal: optimal::Scratch,
    heap: Vec<u128>,
    shrunk: Vec<u64>,
}

fn check_lengths(counts: &[u64], frequencies: &[u32]) -> Result<()> {
    if counts.len() == frequencies.len() {
        Ok(())
    } else {
        Err(Error::InvalidTable { reason: "it does not have one frequency for each count" })
    }
}
