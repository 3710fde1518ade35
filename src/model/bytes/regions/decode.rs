//! Reads a node.

use super::{MOST_GROUPS, REGION_STEPS};
use crate::budget;
use crate::entropy::bits::{ensure, take_length};
use crate::error::Result;
use crate::node::{Layout, Reader};

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let count = take_length(&mut reader.input)?;
    ensure(count <= out.len(), "there are more regions than bytes")?;
    reader.budget.spend(REGION_STEPS * count as u64)?;
    let (mut groups, mut lengths) =
        (reader.budget.zeroed(count)?, reader.budget.zeroed(4 * count)?);
    reader.child("kinds", None, &mut groups)?;
    reader.child("lengths", None, &mut lengths)?;
    let regions = || {
        let lengths = lengths.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes) as usize);
        groups.iter().map(|&group| usize::from(group)).zip(lengths)
    };
    let (mut sizes, mut left) = ([0; MOST_GROUPS], out.len());
    for (group, length) in regions() {
        ensure((1..=left).contains(&length), "a region is empty or runs past the end")?;
        (sizes[group], left) = (sizes[group] + length, left - length);
    }
    ensure(left == 0, "the regions do not fill their node")?;
    reader.describe(|| {
        format!("{count} of {} kinds", sizes.iter().filter(|&&size| size > 0).count())
    });

    // The largest group is decoded at the end of the output, where no region before it can reach.
    let largest = (0..MOST_GROUPS).max_by_key(|&group| sizes[group]).unwrap_or(0);
    let mut others = reader.budget.take(out.len() - sizes[largest])?;
    let (mut starts, mut used) = ([0; MOST_GROUPS], 0);
    for (group, size) in sizes.into_iter().enumerate().filter(|&(_, size)| size > 0) {
        if group == largest {
            starts[group] = out.len() - size;
            reader.child("group", None, &mut out[starts[group]..])?;
        } else {
            (starts[group], used) = (used, used + size);
            reader.child("group", None, &mut others[starts[group]..used])?;
        }
    }
    if let Some(account) = reader.account() {
        place(regions(), &sizes, &mut account.children[2..])?;
    }
    let mut at = 0;
    for (group, length) in regions() {
        let source = starts[group]..starts[group] + length;
        starts[group] = source.end;
        if group == largest {
            out.copy_within(source, at);
        } else {
            out[at..at + length].copy_from_slice(&others[source]);
        }
        at += length;
    }
    reader.budget.give_back(others);
    Ok(())
}

/// Tells each group's account where its regions lie.
fn place(
    regions: impl Iterator<Item = (usize, usize)>,
    sizes: &[usize],
    groups: &mut [Layout],
) -> Result<()> {
    let children = Vec::from_iter(
        (0..MOST_GROUPS).map(|group| sizes[..group].iter().filter(|&&size| size > 0).count()),
    );
    let mut at = 0;
    for (group, length) in regions {
        budget::push(&mut groups[children[group]].regions, at..at + length)?;
        at += length;
    }
    Ok(())
}
