//! Sets of models, and their names.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// Some of the models, for [`Options::models`](crate::Options::models) to allow.
///
/// It is parsed from names with commas between them. Each is that of a model, of a family (`bytes`,
/// `repeats`, `numbers` or `text`), `entropy` for those that neither search nor parse, or `all`.
///
/// ```
/// let models: ranz::Models = "text,matches".parse()?;
/// assert_eq!(models.to_string(), "matches,fields,dictionary,digits,spelling,radix");
/// # Ok::<(), ranz::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Models(u32);

/// Makes a set for each model and for each family, and the list of their names.
macro_rules! families {
    ($($family:ident $family_name:literal: $($model:ident $name:literal),+;)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "they share the sets' names")]
        enum Bit { $($($model),+),+ }

        impl Models {
            $($(pub(crate) const $model: Self = Self(1 << Bit::$model as u32);)+)+
            $(pub(crate) const $family: Self = Self(0 $(| Self::$model.0)+);)+
            /// Every model.
            pub const ALL: Self = Self(0 $(| Self::$family.0)+);
            const NAMED: &[(&str, Self)] = &[
                ("all", Self::ALL),
                ("entropy", Self::ENTROPY),
                $(($family_name, Self::$family),)+
                $($(($name, Self::$model),)+)+
            ];
        }
    };
}

families! {
    BYTES "bytes": PLAIN "plain", PARTS "parts", CONTEXTS "contexts", RUNS "runs", PACK "pack",
        REGIONS "regions";
    REPEATS "repeats": MATCHES "matches", SORTED "sorted", CALLS "calls";
    NUMBERS "numbers": PLANES "planes", RECORDS "records", PALETTE "palette", COARSE "coarse",
        GRID "grid", WAVE "wave", BUCKETS "buckets";
    TEXT "text": FIELDS "fields", DICTIONARY "dictionary", DIGITS "digits", SPELLING "spelling",
        RADIX "radix";
}

impl Models {
    /// The models that neither search for repeats nor parse text.
    pub const ENTROPY: Self = Self::BYTES.with(Self::NUMBERS).without(Self::PALETTE);
    pub(crate) const NONE: Self = Self(0);
    /// Those without which some bytes could not be coded at all.
    pub(crate) const ESSENTIAL: Self = Self::PLAIN.with(Self::PARTS);

    /// Every name that [`str::parse`] accepts.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::NAMED.iter().map(|&(name, _)| name)
    }

    pub(crate) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether it has any of the `other` models.
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Default for Models {
    fn default() -> Self {
        Self::ALL
    }
}

impl FromStr for Models {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self, Error> {
        list.split(',').map(str::trim).try_fold(Self(0), |models, name| {
            let named = Self::NAMED.iter().find(|named| named.0.eq_ignore_ascii_case(name));
            named.map(|named| models.with(named.1)).ok_or_else(|| Error::UnknownName {
                kind: "model",
                name: name.to_owned(),
                known: Self::names().collect(),
            })
        })
    }
}

impl fmt::Display for Models {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members =
            Self::NAMED.iter().filter(|(_, set)| set.0.is_power_of_two() && self.meets(*set));
        f.pad(&Vec::from_iter(members.map(|&(name, _)| name)).join(","))
    }
}

impl fmt::Debug for Models {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Models({self})")
    }
}
