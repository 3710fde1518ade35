//! The choices that a caller has.

use std::num::NonZero;
use std::ops::RangeInclusive;
use std::thread;

use crate::arch::Kernel;
use crate::budget::Ceiling;
use crate::error::{Error, Result};
use crate::frame::{self, Limits};
use crate::history::{BRIDGE_WINDOW, MAX_WINDOW};
use crate::model::Settings;
use crate::normalise::Normaliser;
use crate::plan::{Level, Models};

/// How to compress or decompress.
///
/// An archive's bytes depend on the content, the level, the models, the block size, the window, whether it is
/// rsyncable and the normaliser, and on nothing else. Decompression uses only the kernel, the threads
/// and the limits on the output, the memory and the window.
///
/// ```
/// let options = ranz::Options::new().level(1)?.block_size(64 << 10)?.threads(4);
/// let archive = ranz::compress_with(b"abracadabra", &options)?;
/// assert_eq!(ranz::decompress(&archive)?, b"abracadabra");
/// # Ok::<(), ranz::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) settings: Settings,
    pub(crate) block_size: Option<usize>,
    pub(crate) rsyncable: bool,
    pub(crate) long: Option<usize>,
    max_window: Option<usize>,
    max_memory: usize,
    pub(crate) zero_fill: bool,
    pub(crate) threads: usize,
    pub(crate) max_output: u64,
}

impl Options {
    /// The levels, from fastest to smallest.
    pub const LEVELS: RangeInclusive<u8> = 1..=9;
    /// The level used unless another is chosen.
    pub const DEFAULT_LEVEL: u8 = 6;
    /// The block sizes that can be chosen, in bytes.
    pub const BLOCK_SIZES: RangeInclusive<usize> = 256..=frame::MAX_BLOCK_SIZE;
    /// The windows that can be chosen for [`Self::long`], in bytes.
    pub const WINDOWS: RangeInclusive<usize> = 1 << 10..=MAX_WINDOW;
    /// The largest window that decompression allows unless it is told otherwise.
    pub const DEFAULT_WINDOW: usize = 128 << 20;
    const MAX_THREADS: usize = 256;

    /// The default level, the fastest kernel, the optimal normaliser, one thread and no output limit.
    pub fn new() -> Self {
        let settings = Settings {
            level: Self::DEFAULT_LEVEL,
            models: Models::ALL,
            kernel: Kernel::best(),
            normaliser: Normaliser::default(),
        };
        Self {
            settings,
            block_size: None,
            rsyncable: false,
            long: None,
            max_window: None,
            max_memory: usize::MAX,
            zero_fill: false,
            threads: 1,
            max_output: u64::MAX,
        }
    }

    /// Sets the level.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if it is not among [`Self::LEVELS`].
    pub fn level(mut self, level: u8) -> Result<Self> {
        let (min, max) = Self::LEVELS.into_inner();
        check("level", level.into(), min.into()..=max.into())?;
        self.settings.level = level;
        Ok(self)
    }

    /// Lets the level use only these of its models, besides plain entropy coding.
    ///
    /// ```
    /// use ranz::{Models, Options};
    ///
    /// let (text, options) = (b"no search finds this repeat. ".repeat(1000), Options::new().level(3)?);
    /// let searched = ranz::compress_with(&text, &options)?;
    /// assert!(ranz::compress_with(&text, &options.models(Models::ENTROPY))?.len() > 10 * searched.len());
    /// # Ok::<(), ranz::Error>(())
    /// ```
    pub fn models(mut self, models: Models) -> Self {
        self.settings.models = models;
        self
    }

    /// Sets the bytes of content in each block, in place of the size that suits the level.
    ///
    /// A block is the unit of seeking, recovery and parallel work. Blocks of a size that is set are
    /// independent, unless [`Self::long`] links them. Otherwise, from level 3, a block repeats the last
    /// 2 MiB of the one before where that clearly pays, and from level 6 it may end up to half sooner,
    /// so as not to cut a table or a member of a tar in two.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if it is not among [`Self::BLOCK_SIZES`].
    pub fn block_size(mut self, bytes: usize) -> Result<Self> {
        check("block size", bytes, Self::BLOCK_SIZES)?;
        self.block_size = Some(bytes);
        Ok(self)
    }

    /// Cuts blocks by their content, so that an edit changes only the blocks near it.
    ///
    /// `rsync` and deduplicating stores then find most of a changed file's archive unchanged.
    /// Blocks hold from three quarters of the block size to one and a half times it. Unless a
    /// block size or a window is chosen, the long blocks of levels 3 to 9 are split further where
    /// that costs little, which takes two or three times as long.
    pub fn rsyncable(mut self, rsyncable: bool) -> Self {
        self.rsyncable = rsyncable;
        self
    }

    /// Finds long repeats across blocks, up to `window` bytes apart.
    ///
    /// Compression and decompression then both hold that much more memory, and a block depends on
    /// those that it repeats. These options also decompress what they compress; others need
    /// [`Self::max_window`] for a window over [`Self::DEFAULT_WINDOW`].
    ///
    /// ```
    /// use ranz::Options;
    ///
    /// let version: Vec<u8> = (0..50_000_u32).flat_map(|n| (n.pow(2) % 65_521).to_le_bytes()).collect();
    /// let (backup, options) = (version.repeat(2), Options::new().block_size(200_000)?);
    /// let apart = ranz::compress_with(&backup, &options)?;
    /// let linked = ranz::compress_with(&backup, &options.long(Options::DEFAULT_WINDOW)?)?;
    /// assert!(linked.len() < apart.len() * 51 / 100);
    /// assert!(ranz::decompress(&linked)? == backup);
    /// # Ok::<(), ranz::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if it is not among [`Self::WINDOWS`].
    pub fn long(mut self, window: usize) -> Result<Self> {
        check("window", window, Self::WINDOWS)?;
        self.long = Some(window);
        Ok(self)
    }

    /// Sets the kernel, which changes only the speed.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.settings.kernel = kernel;
        self
    }

    /// Sets the normaliser. Any of them gives an ordinary archive.
    pub fn normaliser(mut self, normaliser: Normaliser) -> Self {
        self.settings.normaliser = normaliser;
        self
    }

    /// Sets the most threads to work on, the caller's included, up to 256; 0 means one a core.
    ///
    /// Threads start only once there are blocks for them, and end before the call returns.
    pub fn threads(mut self, threads: usize) -> Self {
        let threads = NonZero::new(threads).or_else(|| thread::available_parallelism().ok());
        self.threads = threads.map_or(1, NonZero::get).min(Self::MAX_THREADS);
        self
    }

    /// Makes decompression fail with [`Error::OutputTooLarge`] rather than give more bytes.
    ///
    /// Set it for archives that you do not trust: a small one can hold a great deal.
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.max_output = bytes;
        self
    }

    /// Makes decompression fail with [`Error::WindowTooLarge`] rather than keep more bytes of earlier
    /// content.
    ///
    /// Otherwise the limit is [`Self::DEFAULT_WINDOW`], or the window of [`Self::long`] if that is
    /// larger. The window of a flushed block is the block size. A window of just 2 MiB is always allowed,
    /// since [any archive may have it](Self::block_size).
    pub fn max_window(mut self, bytes: usize) -> Self {
        self.max_window = Some(bytes);
        self
    }

    /// Makes decompression fail with [`Error::MemoryLimit`] rather than hold more bytes, on all its
    /// threads together. It uses fewer of them where that keeps it within the limit.
    ///
    /// The caller's own input and output do not count. The window does, unless [`Self::max_window`]
    /// or [`Self::long`] allows it apart. With or without this, a block takes at most 20 times its
    /// length and 16 MiB.
    ///
    /// ```
    /// use ranz::{ErrorKind, Options};
    ///
    /// let archive = ranz::compress(&vec![7; 4 << 20]);
    /// let decompress = |bytes| ranz::decompress_with(&archive, &Options::new().max_memory(bytes));
    /// assert_eq!(decompress(1 << 20).unwrap_err().kind(), ErrorKind::MemoryLimit);
    /// assert!(decompress(32 << 20).is_ok());
    /// ```
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Makes [`recover`](crate::recover) write zeros in place of each loss whose size is known, so
    /// that what follows keeps its offset.
    pub fn zero_fill(mut self, zero_fill: bool) -> Self {
        self.zero_fill = zero_fill;
        self
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits {
            max_window: self.max_window.unwrap_or(self.long.unwrap_or(0).max(Self::DEFAULT_WINDOW)),
            ceiling: Ceiling::new(self.max_memory),
            counts_window: self.max_window.or(self.long).is_none(),
        }
    }

    /// Whether a block may be linked to the one before, though no window was chosen.
    pub(crate) fn bridges(&self) -> bool {
        let is_left_open = self.block_size.or(self.long).is_none() && !self.rsyncable;
        // The short blocks of the quickest levels do not hold a whole window.
        is_left_open
            && self.settings.models.meets(Models::MATCHES)
            && self.chosen_block_size() >= BRIDGE_WINDOW
    }

    /// The block size that was set, or else the one that suits the level.
    pub fn chosen_block_size(&self) -> usize {
        // Only repeats and columns gain from a block that is longer than level 1's.
        let gains = self.settings.models.meets(Models::REPEATS.with(Models::TEXT));
        self.block_size.unwrap_or(Level::of(if gains { self.settings.level } else { 1 }).block_size)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

fn check(option: &'static str, value: usize, allowed: RangeInclusive<usize>) -> Result<()> {
    if allowed.contains(&value) {
        return Ok(());
    }
    Err(Error::InvalidOption { option, value, allowed })
}
