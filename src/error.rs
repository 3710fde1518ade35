//! The one error type.

use std::fmt;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Everything that can go wrong in this crate.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Every count is zero, so there is nothing to normalise.
    NoSymbols,
    /// The total cannot give each present symbol a frequency of 1.
    TotalTooSmall {
        /// The total asked for.
        total: u32,
        /// How many symbols have a count above zero.
        present: usize,
    },
    /// A heuristic has no table for an input that the optimal normaliser accepts.
    HeuristicFailed {
        /// The heuristic's name.
        normaliser: &'static str,
        /// What it cannot handle.
        reason: &'static str,
    },
    /// Frequencies do not form a table for their purpose.
    InvalidTable {
        /// The rule that they break.
        reason: &'static str,
    },
    /// A name is not that of a kernel or a normaliser.
    UnknownName {
        /// What was being named.
        kind: &'static str,
        /// The name given.
        name: String,
        /// The names that exist.
        known: Vec<&'static str>,
    },
    /// This CPU cannot run the kernel.
    KernelUnavailable {
        /// The kernel's name.
        kernel: &'static str,
        /// The CPU features that it needs and this CPU lacks.
        missing: Vec<&'static str>,
    },
    /// Coded data breaks a rule of the format.
    Malformed {
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// A block uses a method that this version does not know.
    UnknownMethod {
        /// The method's number.
        method: u8,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSymbols => write!(f, "no symbol is present: every count is zero"),
            Self::TotalTooSmall { total, present } => {
                write!(f, "the total {total} is below the {present} symbols present")
            }
            Self::HeuristicFailed { normaliser, reason } => {
                write!(f, "the {normaliser} normaliser gives no table: {reason}")
            }
            Self::InvalidTable { reason } => write!(f, "invalid table: {reason}"),
            Self::UnknownName { kind, name, known } => {
                write!(f, "no {kind} is named {name:?}; choose from {}", known.join(", "))
            }
            Self::KernelUnavailable { kernel, missing } => {
                write!(f, "the {kernel} kernel needs {}, which this CPU lacks", missing.join(", "))
            }
            Self::Malformed { reason } => f.write_str(reason),
            Self::UnknownMethod { method } => {
                write!(f, "block method {method} needs a newer ranz")
            }
        }
    }
}

impl std::error::Error for Error {}
