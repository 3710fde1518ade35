//! Decides whether to bid, and writes the node.

use super::link::Link;
use super::split::Splitter;
use super::syntax::{Place, Syntax};
use super::{FIELDS, MOST_GROWTH, cost, rehearse, sniff};
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::bytes::plain::store_unless_smaller;
use crate::model::text::lines::END;
use crate::plan::{Bid, Input, Origin, Planner};

/// Shorter text cannot repay a node for each column.
const SHORTEST_TABLE: usize = 1 << 10;
/// Nor can a column, or text in which fewer than one byte in so many is a digit, until it has this length.
const NUMERIC_SHARE: usize = 4;
const SHORTEST_WORDY_TABLE: usize = 4 << 10;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if input.origin != Origin::Block && !input.is_column || input.length < SHORTEST_TABLE {
        return Vec::new();
    }
    let look = input.look(planner.kernel);
    let digits: u32 = look.counts[usize::from(b'0')..=usize::from(b'9')].iter().sum();
    let is_numeric =
        input.origin == Origin::Block && digits as usize * NUMERIC_SHARE >= look.length;
    if !look.is_text_with_separators(END) || input.length < SHORTEST_WORDY_TABLE && !is_numeric {
        return Vec::new();
    }
    let Some(syntax) = sniff::sniff(input.data, input.is_column, planner.kernel)
        .filter(|_| !input.is_mostly_copies(planner.kernel))
    else {
        return Vec::new();
    };
    let Some(links) = rehearse::rehearse(input.data, &syntax, input.is_column) else {
        return Vec::new();
    };
    vec![Bid::unmeasured(move |planner, out| write(planner, input, &syntax, &links, out))]
}

pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    syntax: &Syntax,
    links: &[(Place, Place, Link)],
    out: &mut Vec<u8>,
) -> Result<()> {
    if input.must_be_cut() {
        planner.make_room(out);
    }
    let mut splitter = Splitter::new(syntax, input.length, links);
    splitter.split(input.data, planner.kernel);
    let (mut columns, mut literals, start) = (splitter.columns, Vec::new(), out.len());
    planner.spent.add(cost::of(&columns, input.length));
    out.push(FIELDS);
    put_length(out, columns.len());
    for column in &mut columns {
        if column.turns.len() == 1 && column.linker.is_none() {
            column.choices = Vec::new();
        }
        out.extend([
            column.turns.len() as u8,
            column.linker.as_ref().map_or(0, |linker| linker.link as u8),
        ]);
        column.linker.iter().for_each(|linker| put_length(out, linker.source));
        for turn in &column.turns {
            put_length(out, turn.literal.len());
            put_length(out, turn.next);
            literals.extend(&turn.literal);
        }
        put_length(out, column.values.len());
        put_length(out, column.choices.len());
    }
    let bytes: usize =
        columns.iter().map(|column| column.values.len() + column.choices.len()).sum();
    if literals.len() + bytes > MOST_GROWTH * input.length {
        out.truncate(start);
        store_unless_smaller(input.data, start, out);
        return Ok(());
    }
    planner.code(&input.child(FIELDS, Origin::Stream, &literals), out)?;
    for column in columns {
        if !column.choices.is_empty() {
            planner.code(&input.child(FIELDS, Origin::Stream, &column.choices), out)?;
        }
        drop(column.choices);
        if !column.values.is_empty() {
            planner.code(&input.column(FIELDS, &column.values), out)?;
        }
    }
    Ok(())
}
