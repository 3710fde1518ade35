//! The progress bar.

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::shared::name::{printable, shorten};

/// Work that ends sooner than this would only make a bar flicker.
const DELAY: Duration = Duration::from_millis(400);
const KNOWN_SIZE: &str =
    "{prefix:.bold} [{wide_bar:.cyan}] {percent:>3}% {decimal_bytes_per_sec:>12} {eta:>3} left";
const UNKNOWN_SIZE: &str = "{prefix:.bold} {spinner:.cyan} {bytes} {decimal_bytes_per_sec:>12}";
const NAME_WIDTH: usize = 24;

/// Counts the input of one file, and shows a bar if that takes long.
pub struct Progress {
    /// The label of the bar, or `None` for no bar.
    label: Option<String>,
    total: Option<u64>,
    done: AtomicU64,
    started: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub fn new(name: &Path, total: Option<u64>, is_wanted: bool) -> Self {
        let label = is_wanted.then(|| shorten(printable(name), NAME_WIDTH));
        let (done, bar) = Default::default();
        Self { label, total, done, started: Instant::now(), bar }
    }

    pub fn add(&self, bytes: usize) {
        let Some(label) = &self.label else { return };
        let done = self.done.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
        if self.elapsed() >= DELAY {
            self.bar.get_or_init(|| self.new_bar(label, done)).set_position(done);
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Takes the bar off the screen, and tells whether there was one.
    pub fn clear(&self) -> bool {
        self.bar.get().inspect(|bar| bar.finish_and_clear()).is_some()
    }

    fn new_bar(&self, label: &str, done: u64) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), KNOWN_SIZE),
            None => (ProgressBar::no_length(), UNKNOWN_SIZE),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = bar.with_style(style.progress_chars("=> ")).with_prefix(label.to_owned());
        // What was done before the bar appeared must not count as an instant's work.
        let bar = bar.with_position(done);
        bar.tick();
        bar.reset_eta();
        bar
    }
}
