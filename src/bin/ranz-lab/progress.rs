//! A progress bar on standard error, if that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};

use crate::input::Input;

/// Progress through some files, each in the same number of steps. Dropping it clears the bar.
pub struct Progress {
    bar: ProgressBar,
    step_size: u64,
}

impl Progress {
    pub fn new(inputs: &[Input], steps_per_file: usize) -> Self {
        let bytes: u64 = inputs.iter().map(weight).sum();
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>3} {wide_msg}")
            .expect("the template is valid");
        let bar = ProgressBar::new(bytes.saturating_mul(steps_per_file as u64)).with_style(style);
        Self { bar, step_size: 0 }
    }

    pub fn begin(&mut self, input: &Input) {
        self.step_size = weight(input);
        self.bar.set_message(input.name.to_string());
    }

    /// The bar is drawn only here, never by a thread that could disturb a timing.
    pub fn step(&self) {
        self.bar.inc(self.step_size);
    }
}

fn weight(input: &Input) -> u64 {
    input.expected_size.max(1)
}
