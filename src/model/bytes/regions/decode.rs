//! Reads a node.

use super::{MOST_GROUPS, REGION_STEPS};
use crate::entropy::bits::{ensure, take_length};
use crate::error::Result;
use crate::node::Reader;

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
        reader.label_child(|| label(regions(), group));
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

/// Tells people where a `group` lies in its node.
fn label(regions: impl Iterator<Item = (usize, usize)>, group: usize) -> String {
    let placed =
        regions.scan(0, |end, (own, length)| Some((own, std::mem::replace(end, *end + length))));
    let mut starts = placed.filter(|&(own, _)| own == group).map(|(_, start)| start);
    match (starts.next().unwrap_or(0), starts.count()) {
        (first, 0) => format!("at {first}"),
        (first, more) => format!("at {first} and {more} more"),
    }
}
