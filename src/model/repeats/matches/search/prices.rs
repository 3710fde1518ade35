//! What each symbol would cost, going by those lately used.
//!
//! Prices know the part of each symbol's context that tells most. All of it would spread a chunk's
//! symbols too thin.

use std::ops::Range;

use super::path::LONG;
use crate::arch::Kernel;
use crate::entropy::cost;
use crate::model::repeats::matches::SHORTEST;
use crate::model::repeats::matches::based::{BASES, Literal, phase};
use crate::model::repeats::matches::code::{Coded, OffsetCode, RECENT, Recent, code_length};
use crate::model::repeats::matches::sequences::Found;
use crate::symbols::{Counts, PRECISION, add_counts};

/// Fractional bits in a price.
const FRACTION: u32 = 6;
pub(super) const HALF_BIT: u32 = 1 << (FRACTION - 1);
/// The low bits of a literal's context that prices do not know.
const UNKNOWN_BITS: u32 = 3;
/// A context's own symbols outweigh those of its whole stream once it has so many.
const STREAM_WEIGHT: f32 = 512.0;
/// Plain bytes gain more from the other models than prices show. So naming them costs at most a bit,
/// and naming a base half a bit more than it does.
const DEAREST_PLAIN: u16 = 1 << FRACTION;
const BASE_TOLL: u16 = HALF_BIT as u16;

/// The rows of each stream in a table that has one for each context.
const LITERAL_ROWS: usize = 256 >> UNKNOWN_BITS;
const BASE_ROW: usize = BASES * LITERAL_ROWS;
const RUN_ROWS: Range<usize> = BASE_ROW + 1..BASE_ROW + 5;
const OFFSET_ROWS: Range<usize> = RUN_ROWS.end..RUN_ROWS.end + 12;
const LENGTH_ROWS: Range<usize> = OFFSET_ROWS.end..OFFSET_ROWS.end + 8;

/// A number for each symbol in each context.
type Table<T> = Box<[[T; 256]; LENGTH_ROWS.end]>;

fn table<T: Copy + Default + std::fmt::Debug>() -> Table<T> {
    vec![[T::default(); 256]; LENGTH_ROWS.end].try_into().expect("it has that length")
}

/// The row of a literal on a `base`, and its symbol.
#[inline(always)]
fn literal_cell(literal: &Literal, base: usize) -> (usize, usize) {
    let context = usize::from(literal.context(base, usize::MAX) >> UNKNOWN_BITS);
    (
        base * LITERAL_ROWS + context,
        literal.data[literal.at].wrapping_sub(literal.base(base)).into(),
    )
}

#[inline(always)]
fn run_row(start: usize) -> usize {
    RUN_ROWS.start + usize::from(phase(start))
}

#[inline(always)]
fn offset_row(at: usize, run: usize) -> usize {
    OFFSET_ROWS.start + usize::from(phase(at)) + 4 * run.min(2)
}

#[inline(always)]
pub(super) fn length_context(at: usize, name: u32) -> usize {
    usize::from(phase(at)) + 4 * usize::from(name < RECENT as u32)
}

/// How often each symbol was used.
#[derive(Clone)]
pub(super) struct Usage {
    counts: Table<u32>,
    offset_code: OffsetCode,
    /// Without bases, symbols are not coded in these contexts either.
    has_bases: bool,
}

impl Usage {
    /// A guess for `data` in a block of `length` bytes: its own bytes, and short lengths.
    pub fn guess(data: &[u8], length: usize, has_bases: bool, kernel: Kernel) -> Self {
        let (mut counts, falling) = (table(), std::array::from_fn(|code| 32 / (code as u32 + 1)));
        let offset_code =
            if length < 64 << 10 { OffsetCode::COARSE } else { OffsetCode { high: 1, low: 2 } };
        (counts[RUN_ROWS.start], counts[LENGTH_ROWS.start]) = (falling, falling);
        counts[OFFSET_ROWS.start][..offset_code.codes()].fill(1);
        counts[OFFSET_ROWS.start][..RECENT].fill(offset_code.codes() as u32 / 16);
        counts[0] = kernel.count(data).map(|count| count.div_ceil(16));
        Self { counts, offset_code, has_bases }
    }

    /// Counts the matches of `path`, and the literals from `start` to the end of `data`.
    pub fn add(&mut self, data: &[u8], start: usize, path: &[(Found, u8)], from: (usize, Recent)) {
        let ((mut end, mut recent), counts) = (from, &mut *self.counts);
        let add_run = |counts: &mut [Counts], run: Range<usize>, base: usize, recent: Recent| {
            for at in run.start.max(start)..run.end {
                let literal =
                    Literal { data, at, place: at - run.start, latest: recent.0[0] as usize };
                // Every literal counts as itself too. Or the first base to do well would starve
                // the plain bytes, which may do better.
                for (row, symbol) in [0, base][..1 + usize::from(base > 0)]
                    .iter()
                    .map(|&base| literal_cell(&literal, base))
                {
                    counts[row][symbol] += 1;
                }
            }
        };
        for &(Found { at, length, offset }, base) in path {
            let (at, length) = (at as usize, length as usize);
            add_run(counts, end..at, base.into(), recent);
            let name = recent.remember(offset);
            counts[BASE_ROW][usize::from(base)] += u32::from(at > end);
            for (row, coded) in [
                (run_row(end), code_length(at - end)),
                (offset_row(at, at - end), self.offset_code.code(name)),
                (LENGTH_ROWS.start + length_context(at, name), code_length(length - SHORTEST)),
            ] {
                counts[row][usize::from(coded.code)] += 1;
            }
            end = at + length;
        }
        add_run(counts, end..data.len(), 0, recent);
    }

    /// The same, with old symbols counting for less than those to come.
    pub fn faded(&self) -> Self {
        let mut faded = self.clone();
        faded.counts.as_flattened_mut().iter_mut().for_each(|count| *count -= count.div_ceil(4));
        faded
    }

    /// What the symbols that were added to an `earlier` usage cost at these `prices`.
    pub fn cost_since(&self, earlier: &Self, prices: &Prices) -> u64 {
        let added = self.counts.as_flattened().iter().zip(earlier.counts.as_flattened());
        let costs = added.zip(prices.table.as_flattened());
        costs
            .map(|((now, before), &price)| (now - before) * u32::from(price))
            .fold(0, u32::wrapping_add)
            .into()
    }

    pub fn prices(&self, kernel: Kernel) -> Prices {
        let mut table = table();
        let literals = (0..BASES).map(|base| base * LITERAL_ROWS..(base + 1) * LITERAL_ROWS);
        let streams = literals.chain([BASE_ROW..BASE_ROW + 1, RUN_ROWS, OFFSET_ROWS, LENGTH_ROWS]);
        for (number, rows) in streams.enumerate() {
            let mut all = [0; 256];
            self.counts[rows.clone()].iter().for_each(|counts| add_counts(&mut all, counts));
            // A base that has fallen out of use must still be able to show that differences are small.
            if (1..BASES).contains(&number) {
                for (difference, count) in (0..=u8::MAX).zip(&mut all) {
                    *count += 64 / (u32::from((difference as i8).unsigned_abs()) + 1);
                }
            } else if number == BASES {
                let least = all.iter().sum::<u32>() / 64 + 16;
                all[..BASES].iter_mut().for_each(|count| *count += least);
            }
            let weight =
                if self.has_bases { STREAM_WEIGHT } else { f32::from(u16::MAX) * STREAM_WEIGHT };
            kernel.vectorise(
                #[inline(always)]
                || price_stream(&self.counts[rows.clone()], &all, weight, &mut table[rows]),
            );
        }
        let [plain, based @ ..] = &mut table[BASE_ROW];
        *plain = if self.has_bases { DEAREST_PLAIN.min(*plain) } else { 0 };
        based.iter_mut().for_each(|price| *price += BASE_TOLL);
        let lengths = std::array::from_fn(|context| {
            std::array::from_fn(|length| {
                let own = price(
                    &table[LENGTH_ROWS.start + context],
                    code_length(length.saturating_sub(SHORTEST)),
                );
                own + u32::from(table[run_row(context + length)][0])
            })
        });
        Prices { table, lengths, offset_code: self.offset_code, has_bases: self.has_bases }
    }
}

/// Prices each context of a stream by its own `counts`, and by so much `weight` of those of `all`.
#[inline(always)]
fn price_stream(counts: &[Counts], all: &Counts, weight: f32, prices: &mut [[u16; 256]]) {
    /// Shares are in 2 to minus this.
    const WHOLE: u32 = 20;
    // An unseen symbol counts as half a one.
    let scale = weight / (all.iter().sum::<u32>() + 8) as f32;
    let expected = all.map(|count| (count as f32 + 0.5) * scale);
    for (counts, prices) in counts.iter().zip(prices) {
        let scale = (1 << WHOLE) as f32 / (counts.iter().sum::<u32>() as f32 + weight);
        for ((price, &count), expected) in prices.iter_mut().zip(counts).zip(expected) {
            let share = ((count as i32 as f32 + expected) * scale) as i32 as u32;
            let log = cost::log2(share.clamp(1 << (WHOLE - PRECISION - 1), 1 << WHOLE));
            *price = ((WHOLE << cost::FRACTION).saturating_sub(log) >> (cost::FRACTION - FRACTION))
                as u16;
        }
    }
}

pub(super) struct Prices {
    table: Table<u16>,
    /// By [`length_context`], the price of each length and of an empty run after it.
    pub lengths: [[u32; LONG]; 8],
    offset_code: OffsetCode,
    has_bases: bool,
}

#[inline(always)]
fn price(prices: &[u16; 256], coded: Coded) -> u32 {
    u32::from(prices[usize::from(coded.code)]) + (coded.extra_bits << FRACTION)
}

impl Prices {
    /// What naming each base costs.
    #[inline(always)]
    pub fn bases(&self) -> [u32; BASES] {
        let price = |base: usize| {
            if base == 0 || self.has_bases { self.table[BASE_ROW][base].into() } else { u32::MAX }
        };
        std::array::from_fn(price)
    }

    /// Adds the price of a literal to its run's `costs` on each base.
    #[inline(always)]
    pub fn add_literal(&self, literal: &Literal, costs: &mut [u32; BASES]) {
        for (base, cost) in costs.iter_mut().enumerate() {
            if base == 0 || self.has_bases {
                let (row, symbol) = literal_cell(literal, base);
                *cost += u32::from(self.table[row][symbol]);
            }
        }
    }

    /// The price of a `run` with this `end`.
    #[inline(always)]
    pub fn run(&self, run: u32, end: usize) -> u32 {
        price(&self.table[run_row(end - run as usize)], code_length(run as usize))
    }

    /// The price of an offset by its [name](Recent::name), `at` the end of a `run`.
    #[inline(always)]
    pub fn offset(&self, name: u32, run: u32, at: usize) -> u32 {
        price(&self.table[offset_row(at, run as usize)], self.offset_code.code(name))
    }
}
