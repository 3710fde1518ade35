//! The one error type.

use std::ops::RangeInclusive;
use std::{fmt, io};

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Everything that can go wrong in this crate.
///
/// Offsets count bytes from the start of the archive. The `Read` and `Write` adapters wrap this
/// type in an [`io::Error`], whose [`downcast`](io::Error::downcast) gives it back.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Every count is zero, so there is nothing to normalise.
    NoSymbols,
    /// The total cannot give each present symbol a frequency of 1.
    #[non_exhaustive]
    TotalTooSmall {
        /// The total asked for.
        total: u32,
        /// How many symbols have a count above zero.
        present: usize,
    },
    /// A heuristic has no table for an input that the optimal normaliser accepts.
    #[non_exhaustive]
    HeuristicFailed {
        /// The heuristic's name.
        normaliser: &'static str,
        /// What it cannot handle.
        reason: &'static str,
    },
    /// Frequencies do not form a table for their purpose.
    #[non_exhaustive]
    InvalidTable {
        /// The rule that they break.
        reason: &'static str,
    },
    /// A name is not that of a kernel or a normaliser.
    #[non_exhaustive]
    UnknownName {
        /// What was being named.
        kind: &'static str,
        /// The name given.
        name: String,
        /// The names that exist.
        known: Vec<&'static str>,
    },
    /// This CPU cannot run the kernel.
    #[non_exhaustive]
    KernelUnavailable {
        /// The kernel's name.
        kernel: &'static str,
        /// The CPU features that it needs and this CPU lacks.
        missing: Vec<&'static str>,
    },
    /// Coded data breaks a rule of the format.
    #[non_exhaustive]
    Malformed {
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// A block uses a value that the format reserves for later versions.
    #[non_exhaustive]
    ReservedValue {
        /// The field that holds it.
        field: &'static str,
        /// The value.
        value: u32,
    },
    /// An option's value is out of range.
    #[non_exhaustive]
    InvalidOption {
        /// The option's name.
        option: &'static str,
        /// The value given.
        value: usize,
        /// The values that it can have.
        allowed: RangeInclusive<usize>,
    },
    /// The input does not begin as an archive does.
    #[non_exhaustive]
    NotAnArchive {
        /// The format that it seems to have instead, such as `gzip`.
        looks_like: Option<&'static str>,
    },
    /// A frame has a format version that this version does not know.
    #[non_exhaustive]
    UnknownVersion {
        /// Where the frame starts.
        offset: u64,
        /// The frame's version.
        version: u8,
    },
    /// A record sets flags that this version does not know.
    #[non_exhaustive]
    UnknownFlags {
        /// Where the record starts.
        offset: u64,
        /// The unknown bits.
        flags: u8,
    },
    /// The archive ends before its frame does.
    #[non_exhaustive]
    Truncated {
        /// Where it ends.
        offset: u64,
    },
    /// A whole frame is followed by something that is not a frame.
    #[non_exhaustive]
    TrailingRubbish {
        /// Where the rubbish starts.
        offset: u64,
    },
    /// A record of the archive cannot be decoded.
    #[non_exhaustive]
    Damaged {
        /// Where the record starts.
        offset: u64,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// A block is not the one that comes next.
    #[non_exhaustive]
    OutOfSequence {
        /// Where the frame's content had got to.
        expected: u64,
        /// Where in that content the record belongs.
        found: u64,
    },
    /// Content does not have the CRC-32 that was recorded for it.
    #[non_exhaustive]
    ChecksumMismatch {
        /// The CRC-32 in the archive.
        recorded: u32,
        /// The CRC-32 of what was decoded.
        computed: u32,
    },
    /// The output is longer than the caller allows, or has room for.
    #[non_exhaustive]
    OutputTooLarge {
        /// The most bytes allowed.
        limit: u64,
    },
    /// A block needs more memory for earlier content than the caller allows.
    #[non_exhaustive]
    WindowTooLarge {
        /// The bytes that it needs.
        window: usize,
        /// The most bytes allowed.
        limit: usize,
    },
    /// A block needs more memory to be decoded than the caller allows.
    #[non_exhaustive]
    MemoryLimit {
        /// The most bytes allowed.
        limit: usize,
    },
    /// The system has no memory for something that an archive asks for.
    OutOfMemory(io::Error),
    /// Reading the input failed.
    Read(io::Error),
    /// Writing the output failed, or there is no memory for it.
    Write(io::Error),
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
            Self::ReservedValue { field, value } => write!(f, "{field} {value} needs a newer ranz"),
            Self::InvalidOption { option, value, allowed } => {
                let (min, max) = (allowed.start(), allowed.end());
                write!(f, "the {option} must be from {min} to {max}, not {value}")
            }
            Self::NotAnArchive { looks_like: None } => write!(f, "not a ranz archive"),
            Self::NotAnArchive { looks_like: Some(format) } => {
                write!(f, "not a ranz archive: it is in {format} format")
            }
            Self::UnknownVersion { offset, version } => {
                write!(f, "format version {version}, at offset {offset}, needs a newer ranz")
            }
            Self::UnknownFlags { offset, flags } => {
                write!(f, "the record at offset {offset} needs a newer ranz (flags {flags:#04x})")
            }
            Self::Truncated { offset: 0 } => write!(f, "truncated at offset 0: the input is empty"),
            Self::Truncated { offset } => {
                write!(f, "truncated at offset {offset}: the archive ends too soon")
            }
            Self::TrailingRubbish { offset } => {
                write!(f, "trailing rubbish at offset {offset}, after the end of the archive")
            }
            Self::Damaged { offset, cause } => match **cause {
                Self::ReservedValue { .. } => {
                    write!(f, "at offset {offset}: {cause}, unless the block is damaged")
                }
                _ => write!(f, "damaged at offset {offset}: {cause}"),
            },
            Self::OutOfSequence { expected, found } => write!(
                f,
                "a block is lost, repeated or out of order \
                 (content byte {expected} is due, not {found})"
            ),
            Self::ChecksumMismatch { recorded, computed } => {
                write!(f, "checksum mismatch (recorded {recorded:08x}, computed {computed:08x})")
            }
            Self::OutputTooLarge { limit } => {
                write!(f, "the output is longer than the limit of {limit} bytes")
            }
            Self::WindowTooLarge { window, limit } => {
                let (needed, allowed) = (in_units(*window), in_units(*limit));
                write!(
                    f,
                    "its window needs {needed}B of memory, over the limit of {allowed}B; \
                     allow that with --long={needed}B, or in a program with max_window"
                )
            }
            Self::MemoryLimit { limit } => write!(
                f,
                "a block needs more memory than the limit of {}B; \
                 raise that with -M, or in a program with max_memory",
                in_units(*limit)
            ),
            Self::OutOfMemory(_) => f.write_str("out of memory"),
            Self::Read(error) => write!(f, "cannot read: {error}"),
            Self::Write(error) => write!(f, "cannot write: {error}"),
        }
    }
}

/// A size as the command takes it, before its `B`: exact, and in the largest unit that allows.
fn in_units(bytes: usize) -> String {
    let power =
        (1..=3).take_while(|power| bytes > 0 && bytes.trailing_zeros() >= 10 * power).count();
    format!("{}{}", bytes >> (10 * power), ["", "Ki", "Mi", "Gi"][power])
}

/// The message already includes that of the source, so that one line says everything.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read(error) | Self::Write(error) | Self::OutOfMemory(error) => Some(error),
            Self::Damaged { cause, .. } => Some(&**cause),
            _ => None,
        }
    }
}

/// What a caller can do about an [`Error`]. A fault keeps its kind from one version to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option, a name, counts or a table that the call cannot work with.
    InvalidInput,
    /// The input is something other than a ranz archive.
    NotAnArchive,
    /// The archive ends too soon.
    Truncated,
    /// The archive breaks a rule of the format, fails a checksum or is followed by rubbish.
    Damaged,
    /// The archive needs a newer ranz, or the kernel another CPU.
    Unsupported,
    /// The output is over the limit, or does not fit in the slice.
    OutputTooLarge,
    /// The reader or the writer failed, or memory ran out. The source is an [`io::Error`].
    Io,
    /// The archive's window is over the limit, which can be raised.
    WindowTooLarge,
    /// A block needs more memory than the limit, which can be raised.
    MemoryLimit,
}

impl Error {
    /// What kind of error this is.
    ///
    /// ```
    /// let error = ranz::decompress(b"plain text").unwrap_err();
    /// assert_eq!(error.kind(), ranz::ErrorKind::NotAnArchive);
    /// ```
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::NoSymbols
            | Self::TotalTooSmall { .. }
            | Self::HeuristicFailed { .. }
            | Self::InvalidTable { .. }
            | Self::UnknownName { .. }
            | Self::InvalidOption { .. } => ErrorKind::InvalidInput,
            Self::NotAnArchive { .. } => ErrorKind::NotAnArchive,
            Self::Truncated { .. } => ErrorKind::Truncated,
            Self::Damaged { cause, .. } => match cause.kind() {
                kind @ (ErrorKind::Unsupported | ErrorKind::Io) => kind,
                _ => ErrorKind::Damaged,
            },
            Self::Malformed { .. }
            | Self::TrailingRubbish { .. }
            | Self::OutOfSequence { .. }
            | Self::ChecksumMismatch { .. } => ErrorKind::Damaged,
            Self::KernelUnavailable { .. }
            | Self::ReservedValue { .. }
            | Self::UnknownVersion { .. }
            | Self::UnknownFlags { .. } => ErrorKind::Unsupported,
            Self::OutputTooLarge { .. } => ErrorKind::OutputTooLarge,
            Self::WindowTooLarge { .. } => ErrorKind::WindowTooLarge,
            Self::MemoryLimit { .. } => ErrorKind::MemoryLimit,
            Self::Read(_) | Self::Write(_) | Self::OutOfMemory(_) => ErrorKind::Io,
        }
    }

    /// This error as the fault of the record at `offset`, if it can be a record's.
    pub(crate) fn at(self, offset: u64) -> Self {
        if self.is_the_archives() { Self::Damaged { offset, cause: Box::new(self) } } else { self }
    }

    /// A mismatch, unless two checksums are the same.
    pub(crate) fn unless_equal(recorded: u32, computed: u32) -> Result<()> {
        if recorded == computed {
            Ok(())
        } else {
            Err(Self::ChecksumMismatch { recorded, computed })
        }
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::OutOfMemory(io::ErrorKind::OutOfMemory.into())
    }

    /// Whether the fault lies in the archive, and not in the system or the caller's limits.
    pub(crate) fn is_the_archives(&self) -> bool {
        !matches!(self.kind(), ErrorKind::Io | ErrorKind::WindowTooLarge | ErrorKind::MemoryLimit)
    }
}

/// For work that can go on without a record: `None` if the fault is that record's alone.
pub(crate) fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if !error.is_the_archives() => Err(error),
        result => Ok(result.ok()),
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(error) | Error::Write(error) | Error::OutOfMemory(error) => return error,
            Error::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            Error::InvalidOption { .. } => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
