//! All vector code, behind safe functions: a folder for each kernel, and the choice between them.

#![allow(unsafe_code)]

/// `Ok` if the CPU has all the features, or else those that it lacks.
#[allow(unused_macros, reason = "some targets have only the portable kernel")]
macro_rules! require {
    ($is_detected:ident: $($feature:tt),+) => {{
        let mut missing = Vec::new();
        $(missing.extend((!std::arch::$is_detected!($feature)).then_some($feature));)+
        if missing.is_empty() { Ok(()) } else { Err(missing) }
    }};
}

mod avx2;
mod avx512;
pub(crate) mod baseline;
mod float_mode;
mod neon;
mod portable;
pub(crate) mod strides;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use self::baseline::GLANCE;
pub(crate) use self::float_mode::in_default_float_mode;
use self::portable::Loops;
pub(crate) use self::portable::contexts::Contexts;
pub(crate) use self::portable::count::{Pair, count_pairs};
pub(crate) use self::portable::offsets;
pub(crate) use self::portable::queues::{PADDING, Queues};
pub(crate) use self::portable::rans::clusters::{ClusterTables, ContextSlots, FEWEST_FOR_UNIFORM};
pub(crate) use self::portable::rans::shares::PairShares;
pub(crate) use self::portable::rans::{LEAST_STATE, MOST_LANES, WINDOW};
pub(crate) use self::portable::sieve::{NO_OFFSET, SIEVE};
pub(crate) use self::portable::sums::DELTA_BIAS;
pub(crate) use self::portable::transpose::{LINE, Lines, SIDE};
use crate::error::Error;
use crate::symbols::Counts;

/// Makes [`Proof`] from the list of kernels.
macro_rules! kernels {
    ($($name:ident::$proof:ident $(on $target:literal)?,)+) => {
        /// A value that only a CPU with a kernel's features can make.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        enum Proof {
            $($(#[cfg(target_arch = $target)])? $proof($name::$proof),)+
        }

        impl Proof {
            const NAMES: &[&str] = &[$(stringify!($name)),+];

            /// The proof for a kernel that exists, or else what this CPU lacks.
            #[allow(unreachable_patterns, reason = "on its own target, a kernel's first arm wins")]
            fn detect(name: &str) -> Option<Result<Self, Vec<&'static str>>> {
                match name {
                    $($(#[cfg(target_arch = $target)])?
                    stringify!($name) => Some($name::$proof::detect().map(Self::$proof)),)+
                    $($(stringify!($name) => Some(Err(vec![$target])),)?)+
                    _ => None,
                }
            }

            fn name_and_loops(&self) -> (&'static str, &dyn Loops) {
                match self {
                    $($(#[cfg(target_arch = $target)])?
                    Self::$proof(proof) => (stringify!($name), proof),)+
                }
            }

            #[inline(always)]
            fn specialise<T>(self, work: impl FnOnce(Kernel) -> T) -> T {
                match self {
                    $($(#[cfg(target_arch = $target)])?
                    Self::$proof(proof) => {
                        proof.vectorise(#[inline(always)] move || work(Kernel(Self::$proof(proof))))
                    })+
                }
            }

            #[inline(always)]
            fn equal(self, a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
                match self {
                    $($(#[cfg(target_arch = $target)])?
                    Self::$proof(proof) => proof.equal(a, b),)+
                }
            }

            #[inline(always)]
            fn sieve<const WAYS: usize>(self, rows: &mut [[u32; WAYS]; SIEVE], farthest: i32) -> u8 {
                match self {
                    $($(#[cfg(target_arch = $target)])?
                    Self::$proof(proof) => proof.sieve(rows, farthest),)+
                }
            }
        }
    };
}

// For each target, slowest first.
kernels! {
    portable::Portable,
    avx2::Avx2 on "x86_64",
    avx512::Avx512 on "x86_64",
    neon::Neon on "aarch64",
}

/// An implementation of the coder that this CPU can run.
///
/// All kernels write the same bytes and differ only in speed. Holding one proves that the
/// CPU has every feature that it uses.
///
/// ```
/// use ranz::Kernel;
///
/// let portable: Kernel = "portable".parse()?;
/// assert!(Kernel::available().contains(&portable));
/// # Ok::<(), ranz::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel(Proof);

impl Kernel {
    /// The name of every kernel, whether or not this CPU can run it. Those of a target are slowest first.
    pub const NAMES: &[&str] = Proof::NAMES;

    /// Plain Rust, for any CPU.
    pub const PORTABLE: Self = Self(Proof::Portable(portable::Portable));

    /// The fastest kernel that this CPU can run.
    pub fn best() -> Self {
        static BEST: OnceLock<Kernel> = OnceLock::new();
        *BEST.get_or_init(|| Self::available().pop().unwrap_or(Self::PORTABLE))
    }

    /// The kernels that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        Self::NAMES.iter().filter_map(|name| name.parse().ok()).collect()
    }

    /// The name that [`str::parse`] accepts.
    pub fn name(self) -> &'static str {
        self.0.name_and_loops().0
    }

    pub(crate) fn loops(&self) -> &dyn Loops {
        self.0.name_and_loops().1
    }

    /// How often each byte occurs in fewer than 2^32 bytes.
    pub(crate) fn count(self, data: &[u8]) -> Counts {
        self.loops().count(data)
    }

    /// Runs `work` compiled for this kernel's instructions, so that its plain loops vectorise.
    ///
    /// Only inlined code is affected: mark the closure, and what it calls, `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.specialise(
            #[inline(always)]
            move |_| work(),
        )
    }

    /// As [`Self::vectorise`], but `work` is given this kernel as a constant. Its small steps then
    /// cost no dispatch.
    #[inline(always)]
    pub(crate) fn specialise<T>(self, work: impl FnOnce(Self) -> T) -> T {
        self.0.specialise(work)
    }

    /// A bit for each byte that is equal. It is a small step.
    #[inline(always)]
    pub(crate) fn equal(self, a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
        self.0.equal(a, b)
    }

    /// As [`Loops::sieve`]. It is a small step.
    #[inline(always)]
    pub(crate) fn sieve<const WAYS: usize>(
        self,
        offsets: &mut [[u32; WAYS]; SIEVE],
        farthest: i32,
    ) -> u8 {
        self.0.sieve(offsets, farthest)
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::NAMES.iter().find(|&&known| known == name);
        match known.zip(Proof::detect(name)) {
            Some((_, Ok(proof))) => Ok(Self(proof)),
            Some((kernel, Err(missing))) => Err(Error::KernelUnavailable { kernel, missing }),
            None => Err(Error::UnknownName {
                kind: "kernel",
                name: name.to_owned(),
                known: Self::NAMES.to_vec(),
            }),
        }
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self::best()
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
