//! The kinds of node in a block's body.

use crate::error::{Error, Result};

/// A node's first byte. A child's is lower than its parent's, which bounds a decoder's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Method {
    Stored,
    Entropy,
    Contexts,
    Guided,
    Pack,
    Runs,
    Planes,
    Parts,
    FewMatches,
    Matches,
}

impl Method {
    const ALL: [(Self, &str); 10] = [
        (Self::Stored, "stored"),
        (Self::Entropy, "entropy"),
        (Self::Contexts, "contexts"),
        (Self::Guided, "guided"),
        (Self::Pack, "pack"),
        (Self::Runs, "runs"),
        (Self::Planes, "planes"),
        (Self::Parts, "parts"),
        (Self::FewMatches, "few matches"),
        (Self::Matches, "matches"),
    ];

    pub fn from_byte(method: u8) -> Result<Self> {
        Self::ALL
            .get(usize::from(method))
            .map(|entry| entry.0)
            .ok_or(Error::ReservedValue { field: "block method", value: method.into() })
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}
