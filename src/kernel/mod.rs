//! Which instructions the hot loops run on.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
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
pub struct Kernel(InstructionSet);

impl Kernel {
    /// The name of every kernel, slowest first, whether or not this CPU can run it.
    pub const NAMES: &[&str] = &["portable", "avx2", "avx512"];

    /// Plain Rust, for any CPU.
    pub const PORTABLE: Self = Self(InstructionSet::Portable);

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
        Self::NAMES[self.0 as usize]
    }

    #[cfg(target_arch = "x86_64")]
    pub(crate) fn instruction_set(self) -> InstructionSet {
        self.0
    }

    /// Runs `work` compiled for this kernel's instructions, so that its plain loops vectorise.
    ///
    /// Only inlined code is affected: mark the closure, and what it calls, `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            InstructionSet::Portable => work(),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this kernel exists only on a CPU with its features.
            InstructionSet::Avx2 => unsafe { with_avx2(work) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this kernel exists only on a CPU with its features.
            InstructionSet::Avx512 => unsafe { with_avx512(work) },
        }
    }
}

/// How far ahead a pass through memory prefetches. The CPU's own prefetcher stops at each page.
pub(crate) const AHEAD: usize = 4096;

/// Asks for the cache line at `bytes[at]`, which may lie past the end.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn prefetch(bytes: &[u8], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 CPU has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().wrapping_add(at).cast());
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The kernel if the CPU has all the features, or else an error that lists those it lacks.
macro_rules! detect {
    ($set:ident, $name:literal, $($feature:tt),+) => {{
        #[cfg(target_arch = "x86_64")]
        let found = {
            let mut missing = Vec::new();
            $(if !is_x86_feature_detected!($feature) {
                missing.push($feature);
            })+
            if missing.is_empty() { Ok(Kernel(InstructionSet::$set)) } else { Err(missing) }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let found = Err(vec!["x86-64"]);
        found.map_err(|missing| Error::KernelUnavailable { kernel: $name, missing })
    }};
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "portable" => Ok(Self::PORTABLE),
            "avx2" => detect!(Avx2, "avx2", "avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"),
            "avx512" => detect!(
                Avx512,
                "avx512",
                "avx2",
                "fma",
                "f16c",
                "bmi1",
                "bmi2",
                "lzcnt",
                "popcnt",
                "avx512f",
                "avx512bw",
                "avx512vl",
                "avx512vbmi",
                "avx512vbmi2",
                "avx512bitalg",
                "avx512vpopcntdq"
            ),
            _ => Err(Error::UnknownName {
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
