//! Which parts of a block are searched.

use std::ops::Range;

use crate::survey::{KEY, Match, Survey, WORD};

/// The keys for repeats that are too short for the survey's.
const SHORT_KEYS: (usize, usize) = (0, KEY as usize - 1);

/// A way through a block.
#[derive(Default)]
pub(in crate::model) struct Route {
    pub(super) steps: Vec<Step>,
    /// The shortest and the longest key for its search, if the usual one may not do.
    pub(super) keys: Option<(usize, usize)>,
    /// Whether it is known to be nearly all long matches, each byte of which is slow to price.
    pub is_repetitive: bool,
    /// Whether the bytes in no step are repeated later, and have had no search of their own.
    pub spares_originals: bool,
}

impl Route {
    /// Searches all of `length` bytes.
    pub fn whole(length: usize) -> Self {
        Self { steps: vec![Step::Search(0..length)], ..Self::default() }
    }

    /// The same, for repeats too short for the survey.
    pub fn close(length: usize) -> Self {
        Self { keys: Some(SHORT_KEYS), ..Self::whole(length) }
    }

    /// Takes every long repeat, and searches the rest with the longest key.
    pub fn sparse(survey: &Survey, length: usize) -> Self {
        let all = Vec::from_iter(Some(0..length));
        Self { keys: Some((WORD, WORD)), ..Self::through(survey, &all, 0) }
    }

    /// The route that takes the long repeats of at least `shortest` bytes, and searches the rest of
    /// `ranges`. Outside those, all long repeats are taken.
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
        // If a search is worthwhile where few keys recur, as in a list of numbers, its matches
        // must be shorter than they are.
        let has_short_repeats = (0..survey.spans()).any(|span| {
            survey.has_few_keys(span)
                && ranges.iter().any(|range| range.contains(&(span * survey.span)))
        });
        Self { steps, keys: has_short_repeats.then_some(SHORT_KEYS), ..Self::default() }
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
