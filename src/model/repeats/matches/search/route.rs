//! Which parts of a block are searched.

use std::ops::Range;

use crate::survey::{Match, Survey, WORD};

/// A way through a block.
#[derive(Default)]
pub(in crate::model) struct Route {
    pub(super) steps: Vec<Step>,
    /// Whether its matches must be shorter than the survey's keys.
    pub(super) has_short_repeats: bool,
    /// Whether the bytes in no step are repeated later, and have had no search of their own.
    pub spares_originals: bool,
}

impl Route {
    /// Searches all of `length` bytes.
    pub fn whole(length: usize) -> Self {
        Self { steps: vec![Step::Search(0..length)], ..Self::default() }
    }

    /// The route that searches `ranges`, apart from their repeats of at least `shortest` bytes. Outside
    /// them, it takes all that the survey found.
    pub fn through(survey: &Survey, ranges: &[Range<usize>], shortest: usize) -> Self {
        let (mut steps, mut done) = (Vec::new(), 0);
        let search = |steps: &mut Vec<Step>, from: usize, to: usize| {
            let parts = ranges.iter().map(|range| range.start.max(from)..range.end.min(to));
            steps.extend(parts.filter(|part| !part.is_empty()).map(Step::Search));
        };
        for &(at, mut found) in &survey.long {
            let is_searched = |at: usize| ranges.iter().any(|range| range.contains(&at));
            if !is_searched(at + found.length - 1) {
                // Whole words keep the numbers among the literals in step.
                found.length -= found.length % WORD;
            }
            if found.length >= shortest || !is_searched(at) {
                search(&mut steps, done, at);
                steps.push(Step::Take(at, found));
                done = at + found.length;
            }
        }
        search(&mut steps, done, usize::MAX);
        // A search that pays where few keys recur, as in a list of numbers, does so by shorter ones.
        let mut spans = ranges.iter().flat_map(|range| range.clone().step_by(survey.span));
        let has_short_repeats = spans.any(|at| survey.has_few_keys(at / survey.span));
        Self { steps, has_short_repeats, spares_originals: false }
    }

    /// The route that searches only the copies, so that what they copy stays whole for the other models.
    pub fn through_copies(survey: &Survey) -> Self {
        let steps = survey.copies.iter().cloned().map(Step::Search).collect();
        Self { steps, spares_originals: true, ..Self::default() }
    }

    pub fn has_search(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Search(_)))
    }
}

/// A stretch of a block. Bytes in no step are literals.
#[derive(Clone, Debug)]
pub(super) enum Step {
    Search(Range<usize>),
    /// A match that is already known, and where it starts.
    Take(usize, Match),
}
