//! Splits a stretch of the text, to see whether its syntax holds and which columns follow others.

use std::ops::{Range, RangeInclusive};

use super::link::{Link, unquoted};
use super::split::{Splitter, is_linkable};
use super::syntax::{Place, Syntax};
use crate::entropy::cost::{FRACTION, log2};
use crate::model::text::FEWEST_LINES;
use crate::model::text::lines::{self, END, Numeral};

/// The bytes that are split to learn how columns follow each other: a share, within bounds.
const REHEARSAL_SHARE: usize = 32;
const REHEARSAL_SIZES: RangeInclusive<usize> = 8 << 10..=64 << 10;
/// If more than this share of those fits no template, a search does better.
const STRAY_SHARE: usize = 5;
/// Links are looked for among the dearest columns, on their first values.
const MOST_LINKED: usize = 24;
const LINK_VALUES: usize = 400;
/// A link must save this share of its column, and a bit on so many values.
const LINK_SHARE: u32 = 8;
const VALUES_PER_LINK_BIT: u32 = 2;
/// What a byte of a new value is taken to cost.
const NEW_BYTE_BITS: u32 = 3;

/// Costs are in these parts of a bit.
const BIT: u32 = 16;
/// The logarithm of the slots that count a column's values.
const SLOTS: u32 = 11;

#[derive(Clone, Copy)]
struct Value {
    /// Its place among the values of all columns.
    step: u32,
    hash: u32,
    length: u32,
    /// If it is a bare number: its places, and its value in units of the last.
    number: Option<(u8, i64)>,
    cost: u32,
}

/// The links that would pay, each with its column and its source, unless too much is stray.
pub fn rehearse(
    text: &[u8],
    syntax: &Syntax,
    is_column: bool,
) -> Option<Vec<(Place, Place, Link)>> {
    let (least, most) = REHEARSAL_SIZES.into_inner();
    let size = (text.len() / REHEARSAL_SHARE).clamp(least, most);
    let within = (text.len() / 3).min(text.len().saturating_sub(least));
    let next_line = memchr::memchr(END, &text[within..][..size.min(text.len() - within) / 2]);
    let start = match (next_line, syntax) {
        (Some(end), _) => within + end + 1,
        // All the rows of a long line take their columns from the name that it starts with.
        (None, Syntax::Marked(marked)) if marked.has_rows => {
            memchr::memrchr(END, &text[..within]).map_or(0, |end| end + 1)
        }
        (None, _) => within,
    };
    let stretch = &text[start..];
    let stretch = &stretch[..stretch.len().min(size)];
    let (mut splitter, mut columns, mut step) =
        (Splitter::new(syntax, text.len(), &[]), Vec::<Vec<Value>>::new(), 0);
    splitter.observe(stretch, |column, span: Range<usize>| {
        columns.resize_with(columns.len().max(column + 1), Vec::new);
        if columns[column].len() < LINK_VALUES {
            let number = Numeral::parse(unquoted(&stretch[span.clone()]).1)
                .and_then(|number| Some((number.places as u8, number.units()?)));
            let (hash, length) =
                ((lines::hash(stretch, span.clone()) >> 32) as u32, span.len() as u32);
            columns[column].push(Value { step, hash, length, number, cost: 0 });
        }
        step += 1;
    });
    // A column must not come out of a split as it went in.
    let longest = splitter.columns.iter().map(|column| column.values.len()).max().unwrap_or(0);
    if is_column && longest > stretch.len() * 15 / 16 && (step as usize) < 2 * lines::count(stretch)
    {
        return None;
    }
    // Each literal strays until it is familiar, which in all the text will not matter.
    let learnt: usize = splitter
        .columns
        .iter()
        .flat_map(|column| &column.turns)
        .map(|turn| turn.literal.len())
        .sum();
    if splitter.strays.min(splitter.strays.saturating_sub(learnt) * 2) > stretch.len() / STRAY_SHARE
    {
        return None;
    }

    let mut dearest: Vec<_> = (columns.iter_mut().enumerate())
        .filter(|(number, values)| is_linkable(*number) && values.len() >= FEWEST_LINES)
        .map(|(number, values)| (std::cmp::Reverse(price(values)), number))
        .filter(|(cost, _)| cost.0 > 0)
        .collect();
    dearest.sort_unstable();
    dearest.truncate(MOST_LINKED);
    let link_of = |&(cost, number): &(std::cmp::Reverse<u32>, usize)| {
        let (own, place) = (&columns[number], |number: usize| splitter.columns[number].place);
        let least = (cost.0 / LINK_SHARE).max(BIT * own.len() as u32 / VALUES_PER_LINK_BIT);
        let sources = dearest.iter().filter(|&&(_, source)| source != number && cost.0 > least);
        let gains = sources.flat_map(|&(_, source)| {
            gains(own, &columns[source]).map(|(gain, link)| (gain, source, link))
        });
        let (gain, source, link) = gains.max_by_key(|best| best.0)?;
        (gain > least).then(|| (place(number), place(source), link))
    };
    Some(dearest.iter().filter_map(link_of).collect())
}

/// The cost of one of `part` things among `whole`.
fn surprise(part: u32, whole: u32) -> u32 {
    (log2(whole).saturating_sub(log2(part))) >> (FRACTION - BIT.ilog2())
}

/// The cost of a number that is about as large as others of its kind.
fn magnitude(number: i64) -> u32 {
    BIT * (64 - number.unsigned_abs().leading_zeros()) + BIT * (2 - u32::from(number == 0) * 2)
}

/// Gives each value about what it would cost, and returns the sum.
fn price(values: &mut [Value]) -> u32 {
    let (mut counts, count) = ([0u16; 1 << SLOTS], values.len() as u32);
    values.iter().for_each(|value| counts[(value.hash >> (32 - SLOTS)) as usize] += 1);
    let repeats = 1 + values.windows(2).filter(|pair| pair[0].hash == pair[1].hash).count() as u32;
    let (mut seen, mut last) = ([false; 1 << SLOTS], values[0]);
    for value in values.iter_mut() {
        let slot = (value.hash >> (32 - SLOTS)) as usize;
        let listed = surprise(counts[slot].into(), count) + surprise(count - repeats, count);
        let spelt = if value.number.is_some() {
            magnitude(value.number.map_or(0, |number| number.1))
        } else {
            BIT * NEW_BYTE_BITS * value.length
        };
        value.cost =
            if std::mem::replace(&mut seen[slot], true) { listed } else { spelt.max(listed) };
        if let Some((now, before)) = value.number.zip(last.number) {
            value.cost = value.cost.min(magnitude(now.1 - before.1));
        }
        if value.hash == last.hash {
            value.cost = surprise(repeats, count).min(surprise(counts[slot].into(), count));
        }
        last = *value;
    }
    values.iter().map(|value| value.cost).sum()
}

/// What each kind of link from `source` would save on a column's `own` values.
fn gains(own: &[Value], source: &[Value]) -> [(u32, Link); 3] {
    let (mut memory, mut next) = ([0; 1 << (SLOTS - 1)], 0);
    // For each link: the values that it gives, what they would have cost, and what they cost now.
    let [mut follows, mut adds, mut repeats] = [[0; 3]; 3];
    let tally = |tally: &mut [u32; 3], is_given: bool, before: u32, after: u32| {
        let given = u32::from(is_given);
        *tally = [tally[0] + given, tally[1] + given * before, tally[2] + given * after];
    };
    let (mut last_difference, mut steps, mut unmet) = (0, 0, 0);
    for value in own {
        while source.get(next).is_some_and(|latest| latest.step < value.step) {
            next += 1;
        }
        let Some(latest) = next.checked_sub(1).map(|latest| &source[latest]) else { continue };
        let remembered =
            std::mem::replace(&mut memory[(latest.hash >> (33 - SLOTS)) as usize], value.hash);
        unmet += u32::from(remembered == 0 && value.hash != 0);
        tally(&mut repeats, latest.hash == value.hash, value.cost, 0);
        tally(&mut follows, remembered == value.hash, value.cost, 0);
        if let Some((own, other)) =
            value.number.zip(latest.number).filter(|(own, other)| own.0 == other.0)
        {
            tally(&mut adds, true, value.cost, magnitude(own.1 - other.1));
            steps += magnitude(
                own.1 - other.1 - std::mem::replace(&mut last_difference, own.1 - other.1),
            );
        }
    }
    adds[2] = adds[2].min(steps);
    let count = own.len() as u32;
    [(follows, Link::Follows), (adds, Link::Adds), (repeats, Link::Repeats)].map(
        |([given, before, after], link)| {
            // A source's first sightings are many in a rehearsal, and few in all the text.
            let count = count - if link == Link::Follows { unmet / 2 } else { 0 };
            let flags =
                given * surprise(given, count) + (count - given) * surprise(count - given, count);
            (before.saturating_sub(after + flags), link)
        },
    )
}
