//! A decoder's tables for all the clusters of contexts.

use std::ops::Range;

use super::slots::{Entry, RUN, coarseness_of, entries_of, fill};
use crate::budget::{self, Budget, Cost, Scratch};
use crate::error::Result;
use crate::symbols::{ByteSet, TOTAL, Table};

/// From so many lanes on, all tables get one size, so that vector code can compute an entry's place.
/// Fewer mean a short stream, for which it matters more that the tables are small.
pub const FEWEST_FOR_UNIFORM: usize = 64;

/// With no more contexts than this for each cluster, a copy of the table for each costs less than
/// looking up clusters does.
const MOST_COPIES: usize = 2;
/// The bytes of slots that are filled in a step, when they are too many for the cache.
const FILLED_PER_STEP: usize = 16;

/// How vector code can compute the place of an entry, as `(table * TOTAL + slot) >> coarseness`.
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
pub struct Uniform {
    pub coarseness: u32,
    pub tables: Numbering,
}

/// Which table a context has.
#[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
#[expect(clippy::large_enum_variant, reason = "there is one for a stream")]
pub enum Numbering {
    ByCluster([u8; 256]),
    /// Its own, if it is 0 or a symbol of any table. There is room for none after the `last`.
    ByContext {
        last: u8,
    },
}

/// The tables as they are read, with one entry for each symbol.
pub struct ClusterTables {
    entries: Vec<u32>,
    /// Where each table's entries are, and its coarseness.
    tables: Vec<(Range<usize>, u32)>,
}

impl ClusterTables {
    /// The most that is charged for the slots of so many `clusters`, and for the tables as they are read.
    pub fn most_cost(clusters: usize) -> Cost {
        let slots = TOTAL as usize * size_of::<Entry>();
        let filled = (MOST_COPIES * clusters * slots / FILLED_PER_STEP) as u64;
        let listed = clusters * 256 * size_of::<u32>();
        let bytes = 256 * slots + RUN * size_of::<Entry>() + listed;
        Cost { steps: filled + Budget::steps_to_clear(listed), bytes }
    }

    /// Room for so many `clusters`.
    pub fn new(clusters: usize, budget: &mut Budget) -> Result<Self> {
        budget.hold(clusters * 256 * size_of::<u32>())?;
        Ok(Self { entries: Vec::new(), tables: Vec::with_capacity(clusters) })
    }

    /// Adds the next cluster's table.
    pub fn push(&mut self, table: &Table) -> Result<()> {
        let start = self.entries.len();
        budget::reserve(&mut self.entries, table.present.len())?;
        self.entries.extend(entries_of(table));
        self.tables.push((start..self.entries.len(), coarseness_of(table)));
        Ok(())
    }

    /// The tables with an entry for each slot. Every cluster in the map must have one.
    ///
    /// `is_chained` says that each context will be 0 or a symbol that was decoded.
    #[inline(always)]
    pub fn spread(
        self,
        cluster_of: &[u8; 256],
        (lanes, is_chained): (usize, bool),
        budget: &mut Budget,
    ) -> Result<ContextSlots> {
        let finest = self.tables.iter().map(|&(_, coarseness)| coarseness).min();
        let shared = finest.filter(|_| lanes >= FEWEST_FOR_UNIFORM);
        let coarseness_of = |cluster: usize| shared.unwrap_or(self.tables[cluster].1);
        let length_of = |cluster: usize| TOTAL as usize >> coarseness_of(cluster);
        let copied = (shared.is_some() && is_chained).then(|| self.contexts());
        let copied = copied.filter(|contexts| contexts.len() <= MOST_COPIES * self.tables.len());

        // Where each table starts, and whose it is.
        let (mut places, mut end, mut starts) = (Vec::with_capacity(256), 0, [0; 256]);
        if let Some(contexts) = copied {
            for context in contexts.iter().map(usize::from) {
                starts[context] = (context * length_of(0)) as u32;
                places.push((context * length_of(0), usize::from(cluster_of[context])));
                end = (context + 1) * length_of(0);
            }
        } else {
            for cluster in 0..self.tables.len() {
                places.push((end, cluster));
                end += length_of(cluster);
            }
            starts = cluster_of.map(|cluster| places[usize::from(cluster)].0 as u32);
        }
        let filled: usize = places.iter().map(|&(_, cluster)| length_of(cluster)).sum();
        budget.spend((filled * size_of::<Entry>() / FILLED_PER_STEP) as u64)?;
        let mut room = budget.take((end + RUN) * size_of::<Entry>())?;
        for (start, cluster) in places {
            let symbols = self.entries[self.tables[cluster].0.clone()].iter().copied();
            let entries = &mut room.as_chunks_mut().0[start..][..length_of(cluster) + RUN];
            fill(entries, symbols, coarseness_of(cluster));
        }
        let tables = match copied.and_then(|contexts| contexts.iter().last()) {
            Some(last) => Numbering::ByContext { last },
            None => Numbering::ByCluster(*cluster_of),
        };
        Ok(ContextSlots {
            room,
            starts,
            coarseness: cluster_of.map(|cluster| coarseness_of(cluster.into()) as u8),
            uniform: shared.map(|coarseness| Uniform { coarseness, tables }),
        })
    }

    /// The contexts that a chain can meet.
    fn contexts(&self) -> ByteSet {
        let mut is_met = [false; 256];
        self.entries.iter().for_each(|entry| is_met[usize::from((entry >> 12) as u8)] = true);
        is_met[0] = true;
        ByteSet::of_nonzero(&is_met)
    }
}

/// The entries of each cluster's table, one table after another.
pub struct ContextSlots {
    room: Scratch,
    /// For each context, where its table starts and how coarse that is.
    starts: [u32; 256],
    coarseness: [u8; 256],
    #[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
    pub(in crate::arch) uniform: Option<Uniform>,
}

impl ContextSlots {
    pub fn give_back(self, budget: &mut Budget) {
        budget.give_back(self.room);
    }

    #[inline(always)]
    pub(in crate::arch) fn entries(&self) -> &[Entry] {
        self.room.as_chunks().0
    }

    /// Where the entry for the slot of `state` in the table of `context` is.
    #[inline(always)]
    pub(in crate::arch) fn place(&self, context: u8, state: u32) -> usize {
        let context = usize::from(context);
        self.starts[context] as usize + ((state % TOTAL) >> self.coarseness[context]) as usize
    }

    #[inline(always)]
    pub(in crate::arch) fn entry(&self, context: u8, state: u32) -> u32 {
        // SAFETY: the room holds a whole table from each context's start.
        u32::from_ne_bytes(unsafe { *self.entries().get_unchecked(self.place(context, state)) })
    }
}
