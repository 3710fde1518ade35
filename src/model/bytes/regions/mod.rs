//! Gathers the regions of a block that are of one kind, so that each kind is planned as a block of its own.

mod bid;
mod borders;
mod decode;
mod groups;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::{bid_if_long, bid_if_short, write};
use crate::node::Method;

pub(in crate::model) const REGIONS: u8 = 23;
/// A group is named by a byte.
const MOST_GROUPS: usize = 256;
/// What a decoder takes to put a region in its place.
const REGION_STEPS: u64 = 16;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: REGIONS, name: "regions", pace: 1, decode: decode::decode }];

/// So many bytes in a row that belong to one group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::model) struct Region {
    pub group: u8,
    pub length: usize,
}

impl Region {
    /// The regions between ascending `bounds`, in two groups by turns. Empty ones are left out.
    pub fn in_turn(bounds: impl Iterator<Item = usize> + Clone) -> Vec<Self> {
        let lengths = bounds.clone().zip(bounds.skip(1)).map(|(start, end)| end - start);
        let regions =
            lengths.zip([0, 1].into_iter().cycle()).map(|(length, group)| Self { group, length });
        regions.filter(|region| region.length > 0).collect()
    }
}
