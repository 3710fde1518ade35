//! Finds long repeats anywhere in a window of earlier content.

mod anchors;
mod glance;
mod walk;

use self::anchors::Anchors;
use self::walk::Walk;
use super::{Repeat, Ring};
use crate::arch::Kernel;
use crate::error::Result;

/// A place in some content, and a distance from which it is probably repeated.
type Lead = (usize, usize);

/// The search through a frame or a block, which must be shown all of its content in order.
pub(crate) struct FarSearch {
    ring: Ring,
    anchors: Anchors,
    /// That of the last repeat.
    distance: usize,
}

impl FarSearch {
    /// A search that is shown at most `longest` bytes at a time.
    pub fn new(window: usize, longest: usize) -> Self {
        Self { ring: Ring::new(window), anchors: Anchors::new(window + longest), distance: 0 }
    }

    /// The repeats in the next `content`.
    pub fn find(&mut self, content: &[u8], kernel: Kernel) -> Result<Vec<Repeat>> {
        let start = self.ring.end();
        let leads = self.anchors.leads(content, start, kernel);
        let repeats = Walk::new(&self.ring, content, self.distance).through(&leads);
        self.distance = repeats.last().map_or(self.distance, |last| last.distance);
        self.ring.put(start, content).map(|()| repeats)
    }
}

/// The repeats in `content`, if its window is the `tail` that comes just before it.
pub(crate) fn find_after(tail: &[u8], content: &[u8], kernel: Kernel) -> Vec<Repeat> {
    let mut anchors = Anchors::new(tail.len() + content.len());
    anchors.leads(tail, 0, kernel);
    Walk::new(tail, content, 0).through(&anchors.leads(content, tail.len() as u64, kernel))
}

/// Some of the same repeats, from a look at one place in every `spacing`, and about how many bytes of
/// `content` are to be had from the `tail` and not from itself.
pub(crate) fn sample_after(tail: &[u8], content: &[u8], spacing: usize) -> (Vec<Repeat>, usize) {
    let head = &content[..content.len().min(tail.len())];
    let spacing = spacing.max(glance::CLOSEST);
    let leads = glance::leads(tail, head, spacing);
    let repeats = Walk::new(tail, head, 0).through(&leads);
    let are_real = leads.iter().filter(|&&(at, _)| walk::touches(&repeats, at..at + 1));
    let bytes = are_real.count() * spacing;
    (repeats, bytes)
}
