//! Decides which stretches of a block are planned together.

use std::cmp::Reverse;

use super::borders::{self, Step};
use super::{MOST_GROUPS, Region};
use crate::arch::Kernel;
use crate::model::numbers::records;
use crate::model::repeats::matches;
use crate::model::text::fields;
use crate::plan::{Input, Planner, slices};
use crate::survey::{self, FAR, Look, Mix, Profile, ROUGHNESS, Sort, Stretch};

/// A smaller group cannot repay tables of its own, and a smaller block has no two that can.
const SMALLEST_GROUP: usize = 4 << 10;
/// A longer array gains nothing from company, and its rows may be of another length.
const LONGEST_GATHERED_ARRAY: usize = 96 << 10;
/// The distances within which stretches are of one kind. A search does as well on a mixture, so only
/// columns and records are particular.
const TABLE_REACH: u32 = FAR / 48;
const ARRAY_REACH: u32 = FAR / 12;
const SEARCH_REACH: u32 = FAR / 3;
/// Chance alone moves the profile of a sample of one byte so far.
const CHANCE: u32 = 8 * FAR;
/// A group joins another if their repeats of each other are worth this share of it.
const SHARED_SHARE: u64 = 8;
/// A search has nothing to find where fewer than one anchor in so many recurs.
const BARREN_SHARE: usize = 16;
/// Records must take less than so many eighths of a search, by the survey and by a trial of this length.
const ARRAY_EIGHTHS: u64 = 7;
const SEARCH_TRIAL: usize = 16 << 10;
/// Less than this of text among binary data, or the reverse, is better searched with it. So is a table in a program.
const SMALLEST_SEARCHED: usize = 32 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Padding,
    Prose,
    /// Text with this [shape](fields::shape), once that is known.
    Table(u64),
    Binary,
    /// Records of this size.
    Array(usize),
}

impl Kind {
    fn has_structure(self) -> bool {
        matches!(self, Self::Table(_) | Self::Array(_))
    }

    fn step(self) -> Step {
        match self {
            Self::Array(size) => Step::Records(size),
            Self::Binary => Step::Words,
            _ => Step::None,
        }
    }

    /// The same bytes, left to the search.
    fn plain(self) -> Self {
        match self {
            Self::Table(_) => Self::Prose,
            Self::Array(_) => Self::Binary,
            _ => self,
        }
    }
}

struct Group {
    kind: Kind,
    /// That of its longest stretch, which is the first.
    profile: Profile,
    stretches: Vec<usize>,
    length: usize,
}

struct Grouper<'a> {
    block: &'a [u8],
    stretches: Vec<Stretch>,
    /// Those that have joined another are left empty.
    groups: Vec<Group>,
    /// The group of each stretch.
    homes: Vec<usize>,
    kernel: Kernel,
}

/// The regions of a block, if it has several kinds.
pub fn find(planner: &mut Planner, input: &Input) -> Option<Vec<Region>> {
    let kernel = planner.kernel;
    let block = Some(input.data).filter(|block| block.len() >= SMALLEST_GROUP)?;
    let stretches = weld_arrays(block, survey::stretches(block, kernel), kernel);
    if stretches.len() < 2 {
        return None;
    }
    let homes = vec![0; stretches.len()];
    let mut grouper = Grouper { block, stretches, groups: Vec::new(), homes, kernel };
    grouper.group_by_profile();
    grouper.demote_those_without_structure();
    grouper.join_neighbours();
    if grouper.kinds().filter(|&kind| kind != Kind::Padding).count() > 1 {
        grouper.join_those_that_are_searched(planner, input);
        grouper.join_by_repeats(input);
    }
    let steps = Vec::from_iter(grouper.groups.iter().map(|group| group.kind.step()));
    grouper
        .is_worth_it()
        .then(|| borders::regions(block, &grouper.stretches, (&grouper.homes, &steps), kernel))
}

/// Undoes the cuts within arrays, whose high bytes may change abruptly though their numbers do not.
fn weld_arrays(block: &[u8], mut stretches: Vec<Stretch>, kernel: Kernel) -> Vec<Stretch> {
    stretches.dedup_by(|next, last| {
        let (Some(mix), Some(other)) = (&mut last.mix, &next.mix) else { return false };
        // Bright or dark pixels pass for text, but for its lines.
        let is_one = !(mix.has_lines() && other.has_lines())
            && records::is_one_array(
                &block[last.range.start..next.range.end],
                last.range.len(),
                kernel,
            );
        if is_one {
            mix.add(other);
            last.range.end = next.range.end;
        }
        is_one
    });
    stretches
}

impl Grouper<'_> {
    fn bytes(&self, stretch: usize) -> &[u8] {
        &self.block[self.stretches[stretch].range.clone()]
    }

    fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.groups.iter().filter(|group| group.length > 0).map(|group| group.kind)
    }

    /// Lets each stretch, the longest first, join the nearest group within reach or start another.
    fn group_by_profile(&mut self) {
        let mut order = Vec::from_iter(0..self.stretches.len());
        order.sort_by_key(|&stretch| Reverse(self.bytes(stretch).len()));
        for stretch in order {
            let (bytes, mix) = (self.bytes(stretch), self.stretches[stretch].mix);
            let (length, profile) = (bytes.len(), mix.unwrap_or_default().profile());
            let chance = CHANCE / mix.as_ref().map_or(1, Mix::total).max(1);
            let kind = match mix.as_ref().map(Mix::sort) {
                None => Kind::Padding,
                Some(Sort::Prose) => Kind::Prose,
                Some(Sort::Data) => Kind::Table(0),
                Some(Sort::Binary) => {
                    records::size(bytes, self.kernel).map_or(Kind::Binary, Kind::Array)
                }
            };
            let is_home = |group: &Group, distance: u32| match group.kind {
                Kind::Array(_) => {
                    (group.kind == kind || kind == Kind::Binary && length < SMALLEST_GROUP)
                        && self.bytes(group.stretches[0]).len() <= LONGEST_GATHERED_ARRAY
                        && distance < ARRAY_REACH + chance
                }
                Kind::Table(_) => group.kind == kind && distance < TABLE_REACH + chance,
                _ => group.kind == kind && distance < SEARCH_REACH + chance,
            };
            let home = self.nearest(&profile, is_home).or_else(|| {
                (self.groups.len() == MOST_GROUPS).then(|| {
                    let alike =
                        self.nearest(&profile, |group, _| group.kind.plain() == kind.plain());
                    alike.unwrap_or(MOST_GROUPS - 1)
                })
            });
            self.homes[stretch] = home.unwrap_or_else(|| {
                self.groups.push(Group { kind, profile, stretches: Vec::new(), length: 0 });
                self.groups.len() - 1
            });
            let home = &mut self.groups[self.homes[stretch]];
            home.stretches.push(stretch);
            home.length += length;
        }
    }

    /// The nearest group that `suits` at its distance.
    fn nearest(&self, profile: &Profile, suits: impl Fn(&Group, u32) -> bool) -> Option<usize> {
        let groups = self.groups.iter().enumerate().filter(|(_, group)| group.length > 0);
        let measured = groups.map(|(number, group)| (group.profile.distance(profile), number));
        measured
            .filter(|&(distance, number)| suits(&self.groups[number], distance))
            .min()
            .map(|it| it.1)
    }

    /// Leaves to the search what is no table after all, and what is too small to be anything.
    fn demote_those_without_structure(&mut self) {
        for number in 0..self.groups.len() {
            let Group { kind, profile, length, ref stretches } = self.groups[number];
            let is_small = length < SMALLEST_GROUP;
            let shape = match kind {
                Kind::Table(_) if !is_small => {
                    let mut sample = Vec::new();
                    for &stretch in stretches {
                        if sample.len() < SMALLEST_GROUP
                            && self.bytes(stretch).len() < SMALLEST_GROUP
                        {
                            sample.extend(self.bytes(stretch));
                        }
                    }
                    let first = self.bytes(stretches[0]);
                    fields::shape(
                        if first.len() < SMALLEST_GROUP { &sample } else { first },
                        self.kernel,
                    )
                }
                _ if !is_small => continue,
                _ => None,
            };
            self.groups[number].kind = shape.map_or(kind.plain(), Kind::Table);
            let is_home = |group: &Group, distance| {
                group.kind == kind.plain()
                    && !std::ptr::eq(group, &self.groups[number])
                    && (is_small || distance < SEARCH_REACH)
            };
            if let (None, Some(home)) = (shape, self.nearest(&profile, is_home)) {
                self.join(home, number);
            }
        }
    }

    /// A table whose values change is still one table.
    fn join_neighbours(&mut self) {
        for stretch in 1..self.stretches.len() {
            let [one, other] = [stretch - 1, stretch].map(|stretch| self.homes[stretch]);
            let kind = self.groups[one].kind;
            if one != other && matches!(kind, Kind::Table(_)) && kind == self.groups[other].kind {
                self.join(one, other);
            }
        }
    }

    /// Short repeats are too many for the survey to count, and bind all that a search is best for. Only what
    /// has next to no repeats, or a structure that gains more, stays apart.
    fn join_those_that_are_searched(&mut self, planner: &mut Planner, input: &Input) {
        let (survey, mut repeats) = (input.survey(self.kernel), vec![(0, 0); self.groups.len()]);
        for (at, _, bits) in survey.savings() {
            let Some((recurring, saved)) = self.home_of(at).map(|home| &mut repeats[home]) else {
                continue;
            };
            (*recurring, *saved) = (*recurring + survey::ROW, *saved + bits);
        }
        let (mut searched, has_headers) =
            (Vec::new(), self.kinds().any(|kind| kind == Kind::Padding));
        for (number, (group, (recurring, saved))) in self.groups.iter().zip(repeats).enumerate() {
            let Some(first) = group.stretches.first().map(|&stretch| self.bytes(stretch)) else {
                continue;
            };
            let look = Look::at(&slices(first, SMALLEST_GROUP), self.kernel);
            let plain = look.bits * group.length as u64 / look.length.max(1) as u64;
            let is_barren = recurring < group.length / BARREN_SHARE
                || look.has_few_symbols() && group.kind == Kind::Prose;
            let is_apart = match group.kind {
                Kind::Padding | Kind::Table(_) => true,
                Kind::Array(_) if group.length < SMALLEST_SEARCHED && !has_headers => false,
                Kind::Array(_) if is_barren => true,
                Kind::Array(size) => {
                    records::rough_bits(first, size, self.kernel).is_some_and(|bits| {
                        let sample = &first[first.len().saturating_sub(SEARCH_TRIAL) / 2..]
                            [..first.len().min(SEARCH_TRIAL)];
                        let scaled =
                            |bits: u64, length: usize| bits * group.length as u64 / length as u64;
                        let searched = scaled(matches::trial(planner, sample), sample.len())
                            .min(plain.saturating_sub(saved));
                        8 * scaled(bits, first.len()) < ARRAY_EIGHTHS * searched
                    })
                }
                _ => {
                    is_barren
                        && (look.is_dense()
                            || group.kind == Kind::Prose && group.length > SMALLEST_SEARCHED)
                }
            };
            searched.extend((!is_apart).then_some(number));
        }
        searched.sort_by_key(|&number| Reverse(self.groups[number].length));
        let mut homes: Vec<usize> = Vec::new();
        for number in searched {
            let (kind, length) = (self.groups[number].kind.plain(), self.groups[number].length);
            self.groups[number].kind = kind;
            let home = homes
                .iter()
                .find(|&&home| self.groups[home].kind == kind || length < SMALLEST_SEARCHED);
            match home {
                Some(&home) => self.join(home, number),
                None => homes.push(number),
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

    /// Joins the groups that would lose more by being parted from their repeats than they can gain.
    fn join_by_repeats(&mut self, input: &Input) {
        let (survey, count) = (input.survey(self.kernel), self.groups.len());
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
                for number in 0..count {
                    shared[other][number] += std::mem::take(&mut shared[own][number]);
                }
                shared.iter_mut().for_each(|row| row[other] += std::mem::take(&mut row[own]));
                self.join(other, own);
            }
        }
    }

    fn join(&mut self, home: usize, other: usize) {
        let (stretches, length) = (
            std::mem::take(&mut self.groups[other].stretches),
            std::mem::take(&mut self.groups[other].length),
        );
        stretches.iter().for_each(|&stretch| self.homes[stretch] = home);
        self.groups[home].stretches.extend(stretches);
        self.groups[home].length += length;
    }

    /// Whether anything would be rid of enough that is not of its kind.
    fn is_worth_it(&self) -> bool {
        let largest =
            self.groups.iter().max_by_key(|group| group.length).expect("a block has bytes");
        let has_padding = self.kinds().any(|kind| kind == Kind::Padding);
        self.block.len() - largest.length >= SMALLEST_GROUP
            || has_padding && largest.kind.has_structure()
    }
}
