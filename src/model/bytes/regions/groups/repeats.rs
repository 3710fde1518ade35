//! Joins the groups that would lose repeats by being parted.

use std::cmp::Reverse;

use super::{Group, Grouper, Kind, SMALLEST_GROUP};
use crate::model::numbers::records;
use crate::model::repeats::matches;
use crate::plan::{Planner, middle, slices};
use crate::survey::{Look, ROUGHNESS, ROW, Stretch, Survey};

/// A group joins another if their repeats of each other are worth this share of it.
const SHARED_SHARE: u64 = 8;
/// A search has nothing to find where fewer than one anchor in so many recurs.
const BARREN_SHARE: usize = 16;
/// Records must take less than so many eighths of a search, by the survey and by a trial of this length.
const ARRAY_EIGHTHS: u64 = 7;
const SEARCH_TRIAL: usize = 16 << 10;
/// Less than this of text among binary data, or the reverse, is better searched with it. So is a
/// table in a program.
pub(super) const SMALLEST_SEARCHED: usize = 32 << 10;

/// What the survey saw in a group: the bytes whose anchors recur, and the bits that a search would save.
#[derive(Clone, Copy, Default)]
struct Repeats {
    recurring: usize,
    saved: u64,
}

impl Grouper<'_> {
    /// Short repeats are too many for the survey to count, and bind all that a search is best for.
    pub fn join_those_that_are_searched(&mut self, planner: &mut Planner, survey: &Survey) {
        let mut repeats = vec![Repeats::default(); self.groups.len()];
        for (at, _, bits) in survey.savings() {
            if let Some(home) = self.home_of(at) {
                repeats[home].recurring += ROW;
                repeats[home].saved += bits;
            }
        }
        let mut searched = Vec::from_iter((0..self.groups.len()).filter(|&number| {
            let group = &self.groups[number];
            group.length > 0 && !self.stays_apart(planner, group, repeats[number])
        }));
        searched.sort_by_key(|&number| Reverse(self.groups[number].length));
        let mut homes: Vec<usize> = Vec::new();
        for number in searched {
            let (kind, length) = (self.groups[number].kind.plain(), self.groups[number].length);
            self.groups[number].kind = kind;
            let suits =
                |&&home: &&usize| self.groups[home].kind == kind || length < SMALLEST_SEARCHED;
            match homes.iter().find(suits) {
                Some(&home) => self.join(home, number),
                None => homes.push(number),
            }
        }
    }

    /// Whether a group has next to no repeats, or a structure that gains more than a search.
    fn stays_apart(&self, planner: &mut Planner, group: &Group, repeats: Repeats) -> bool {
        let first = self.bytes(group.stretches[0]);
        let scaled = |bits: u64, length: usize| bits * group.length as u64 / length as u64;
        let look = Look::at(&slices(first, SMALLEST_GROUP), self.kernel);
        let (is_barren, is_small) =
            (repeats.recurring < group.length / BARREN_SHARE, group.length < SMALLEST_SEARCHED);
        match group.kind {
            Kind::Padding | Kind::Table(_) => true,
            Kind::Prose => !is_small && (is_barren || look.has_few_symbols()),
            Kind::Binary => is_barren && look.is_dense(),
            Kind::Array(_) if is_small && !self.has_headers() => false,
            Kind::Array(_) if is_barren => true,
            Kind::Array(size) => {
                records::rough_bits(first, size, self.kernel).is_some_and(|bits| {
                    let sample = middle(first, SEARCH_TRIAL);
                    let forecast = scaled(look.bits, look.length).saturating_sub(repeats.saved);
                    let searched =
                        forecast.min(scaled(matches::trial(planner, sample), sample.len()));
                    8 * scaled(bits, first.len()) < ARRAY_EIGHTHS * searched
                })
            }
        }
    }

    /// Joins the groups that would lose more by being parted from their long repeats than they can gain.
    pub fn join_by_repeats(&mut self, survey: &Survey) {
        let count = self.groups.len();
        let mut shared = vec![vec![0; count]; count];
        for (at, from, bits) in survey.savings() {
            if let Some((own, source)) = self.home_of(at).zip(self.home_of(from)) {
                shared[own][source] += bits;
            }
        }
        // The smallest first, as each is judged by what it would cost alone.
        let mut order = Vec::from_iter(0..count);
        order.sort_by_key(|&number| self.groups[number].length);
        for own in order {
            let is_open = |number: usize| {
                self.groups[number].length > 0 && self.groups[number].kind != Kind::Padding
            };
            let between = |other: usize| shared[own][other] + shared[other][own];
            let others = (0..count).filter(|&other| other != own && is_open(other) && is_open(own));
            let Some(other) = others.max_by_key(|&other| between(other)) else { continue };
            let plain =
                survey.plain_bits * self.groups[own].length as u64 / self.block.len() as u64;
            if between(other) > plain.saturating_sub(shared[own][own]) / SHARED_SHARE {
                let joining = std::mem::replace(&mut shared[own], vec![0; count]);
                shared[other].iter_mut().zip(joining).for_each(|(bits, more)| *bits += more);
                shared.iter_mut().for_each(|row| row[other] += std::mem::take(&mut row[own]));
                self.join(other, own);
            }
        }
    }

    /// The group of the byte `at`, unless it lies so near a rough cut that it may be the neighbour's.
    fn home_of(&self, at: usize) -> Option<usize> {
        let own = self.stretches.partition_point(|stretch| stretch.range.end <= at);
        let Stretch { range, mix } = &self.stretches[own];
        let is_rough = |other: usize| {
            mix.is_some() && self.stretches.get(other).is_some_and(|other| other.mix.is_some())
        };
        let is_in_doubt = at < range.start + ROUGHNESS && is_rough(own.wrapping_sub(1))
            || at + ROUGHNESS > range.end && is_rough(own + 1);
        (!is_in_doubt).then_some(self.homes[own])
    }
}
