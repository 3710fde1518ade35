//! The paper's window (Lemma 1), in integers.

use crate::normalise::problem::{Problem, Scale};
use crate::normalise::ticket::Ticket;

/// Bounds on the frequencies of every optimal table.
pub(super) struct Window {
    low: Scale,
    high: Scale,
}

impl Window {
    pub fn new(problem: &Problem) -> Self {
        let (total, present) = (u64::from(problem.total), u64::from(problem.present));
        Self {
            low: problem.scale_to(total - present + 2),
            high: problem.scale_to(total + present - 2),
        }
    }

    /// The paper's `L` and `U` for a count above zero.
    pub fn bounds(&self, count: u64) -> (u64, u64) {
        ((self.low.ceil(count.into()) - 1).max(1), self.high.floor(count.into()) + 1)
    }
}

/// Puts each symbol at the top of the window, lists the at most `4r - 4` tickets that lead to the
/// bottom, and returns the sum of the frequencies.
pub(super) fn open(problem: &Problem, frequencies: &mut [u32], tickets: &mut Vec<Ticket>) -> u64 {
    let window = Window::new(problem);
    let mut sum = 0;
    for (symbol, (&count, frequency)) in problem.counts.iter().zip(frequencies).enumerate() {
        *frequency = 0;
        if count > 0 {
            let (lower, upper) = window.bounds(count);
            // The window can reach past the total, and so past 32 bits, but no table does.
            let upper = upper.min(problem.total.into());
            tickets.extend((lower..upper).map(|below| Ticket::new(symbol, count, below + 1)));
            *frequency = upper as u32;
            sum += upper;
        }
    }
    sum
}
