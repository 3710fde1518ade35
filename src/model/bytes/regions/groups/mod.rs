//! Decides which stretches of a block are planned together.

mod repeats;

use std::borrow::Cow;
use std::cmp::Reverse;

use self::repeats::SMALLEST_SEARCHED;
use super::borders::{self, Step};
use super::{MOST_GROUPS, Region};
use crate::arch::Kernel;
use crate::model::numbers::records;
use crate::model::text::fields;
use crate::plan::{Input, Planner};
use crate::survey::{self, FAR, Mix, Profile, Sort, Stretch};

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
/// Less than this share of a block does not repay the time of cutting it.
const LEAST_SHARE: usize = 24;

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
    if grouper.is_worth_it() && grouper.kinds().filter(|&kind| kind != Kind::Padding).count() > 1 {
        grouper.join_those_that_are_searched(planner, input.survey(kernel));
        grouper.join_by_repeats(input.survey(kernel));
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

    fn has_headers(&self) -> bool {
        self.kinds().any(|kind| kind == Kind::Padding)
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
                _ if is_small => None,
                Kind::Table(_) => self.shape(stretches),
                _ => continue,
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

    /// The shape of the first of some `stretches`, and of as many more as it takes to show one.
    fn shape(&self, stretches: &[usize]) -> Option<u64> {
        let mut sample = Cow::from(self.bytes(stretches[0]));
        for &stretch in &stretches[1..] {
            if sample.len() < SMALLEST_GROUP {
                sample.to_mut().extend(self.bytes(stretch));
            }
        }
        fields::shape(&sample, self.kernel)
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

    fn join(&mut self, home: usize, other: usize) {
        let (stretches, length) = (
            std::mem::take(&mut self.groups[other].stretches),
            std::mem::take(&mut self.groups[other].length),
        );
        stretches.iter().for_each(|&stretch| self.homes[stretch] = home);
        self.groups[home].stretches.extend(stretches);
        self.groups[home].length += length;
    }

    /// Whether enough lies outside the main groups of text and of binary data. A search does nearly as
    /// well on those together, headers and all, and in less time.
    fn is_worth_it(&self) -> bool {
        let largest = |kind: Kind| {
            let groups = self.groups.iter().filter(|group| group.kind == kind);
            groups.map(|group| group.length).max().unwrap_or(0)
        };
        // A few odd lines are better left in their table.
        let others =
            self.block.len() - self.groups.iter().map(|group| group.length).max().unwrap_or(0);
        let is_mixed = others > 0 && self.has_headers()
            || others >= SMALLEST_SEARCHED.min(self.block.len() / LEAST_SHARE);
        let searched =
            [Kind::Prose, Kind::Binary, Kind::Padding].map(largest).iter().sum::<usize>();
        is_mixed && self.block.len() - searched > self.block.len() / LEAST_SHARE
    }
}
