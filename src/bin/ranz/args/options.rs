//! The coder's options, from the arguments, the environment and the memory that there is.

use std::env;

use ranz::Options;

use super::{Args, Mode, level};
use crate::os;
use crate::shared::size;

// What a thread may allocate. These err high, as a thread too few costs only time.
/// Its stack, a mapping and small tables.
const BASE: u64 = 8 << 20;
/// The tables of the search grow with the level.
const PER_LEVEL: u64 = 8 << 20;
const BLOCKS_TO_COMPRESS: u64 = 16;
const BLOCKS_TO_DECOMPRESS: u64 = 8;
/// The bytes of a window for each that its index takes.
const WINDOW_PER_INDEX: u64 = 32;

/// Parses the value of `--long`. As in zstd, a number too small to be a size is a power of two.
pub fn window(text: &str) -> Result<usize, String> {
    let size = match text.parse::<u8>() {
        Ok(power @ ..64) => 1 << power,
        _ => size::parse(text)?,
    };
    let window = usize::try_from(size).ok().filter(|size| Options::WINDOWS.contains(size));
    window.ok_or_else(|| "a window is from 1K to 2G, or from 10 to 31 as a power of two".into())
}

impl Args {
    pub fn options(&self) -> ranz::Result<Options> {
        let level = self.level.0.or_else(|| self.default_from("RANZ_LEVEL", level::parse));
        let level = level.unwrap_or(Options::DEFAULT_LEVEL);
        let mut options = Options::new().level(level)?;
        options = options
            .models(self.models.unwrap_or_default())
            .normaliser(self.normaliser)
            .rsyncable(self.rsyncable);
        if let Some(size) = self.block_size {
            options = options.block_size(size.try_into().unwrap_or(usize::MAX))?;
        }
        let limit = self.memory.map(|limit| limit.try_into().unwrap_or(usize::MAX));
        options = options.max_memory(limit.unwrap_or(usize::MAX)).zero_fill(self.zero_fill);
        match (self.long, limit) {
            (Some(window), _) => options = options.long(window)?,
            (None, Some(limit)) => options = options.max_window(limit),
            (None, None) => {}
        }
        if let Some(name) = &self.kernel {
            options = options.kernel(name.parse()?);
        }
        let block = options.chosen_block_size() as u64;
        let each = match self.mode() {
            Mode::Compress => PER_LEVEL * u64::from(level) + BLOCKS_TO_COMPRESS * block,
            // The size of the blocks is not known yet.
            _ => BLOCKS_TO_DECOMPRESS * *Options::BLOCK_SIZES.end() as u64,
        };
        let window = self.long.map_or(0, |window| window as u64 + block);
        Ok(options.threads(self.threads(window + window / WINDOW_PER_INDEX, BASE + each)))
    }

    /// As many of the threads that were asked for as fit in memory, at `each` bytes besides those `shared`.
    fn threads(&self, shared: u64, each: u64) -> usize {
        let parse = |text: &str| text.parse().map_err(|_| "it is not a number".to_owned());
        let asked = self.threads.or(self.single_thread.then_some(1));
        let wanted = match asked.or_else(|| self.default_from("RANZ_THREADS", parse)) {
            Some(1) => return 1,
            Some(0) | None => std::thread::available_parallelism().map_or(1, usize::from),
            Some(count) => count,
        };
        let allowed = self.memory.unwrap_or(u64::MAX).saturating_sub(shared) / each;
        let fitting = os::threads_that_fit(shared, each).min(allowed);
        fitting.min(wanted as u64).max(1) as usize
    }

    /// As in zstd, a variable that makes no sense draws a warning, and stops no script.
    fn default_from<T>(&self, name: &str, parse: fn(&str) -> Result<T, String>) -> Option<T> {
        let text = env::var_os(name).filter(|text| !text.is_empty())?;
        let warn = |cause: &String| self.warn(name, &format!("ignored: {cause}"));
        parse(&text.to_string_lossy()).inspect_err(warn).ok()
    }
}
