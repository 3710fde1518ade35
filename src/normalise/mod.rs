//! Counts to frequencies.

/// A way to turn counts into frequencies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normaliser {
    /// The table of least divergence.
    #[default]
    Optimal,
}

impl Normaliser {
    /// Every normaliser, the optimal one first.
    pub const ALL: &[Self] = &[Self::Optimal];

    /// The name that [`str::parse`] accepts.
    pub fn name(self) -> &'static str {
        "optimal"
    }
}

impl std::str::FromStr for Normaliser {
    type Err = crate::Error;

    fn from_str(name: &str) -> crate::Result<Self> {
        Self::ALL.iter().copied().find(|n| n.name() == name).ok_or_else(|| {
            crate::Error::UnknownName {
                kind: "normaliser",
                name: name.to_owned(),
                known: Self::ALL.iter().map(|n| n.name()).collect(),
            }
        })
    }
}
