//! Runs every normaliser on the same content under the same conditions.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use ranz::normalise::{Normaliser, Workspace};
use ranz::{BlockInfo, Error, Options, TableUse};

use super::account::{Account, Outcome, entropy_bytes};
use super::timing::{self, Sample};
use crate::progress::Progress;
use crate::{Result, layout};

pub const ZSTD_LEVELS: [u8; 2] = [1, 3];
/// The totals of the sweep are two to these powers.
pub const PRECISIONS: RangeInclusive<u32> = 8..=16;

#[derive(Clone, Copy)]
pub enum Coder {
    Ranz(Normaliser),
    Zstd(u8),
}

#[derive(Clone)]
pub struct Trial {
    /// Nothing stands for the level's own.
    pub block_size: Option<usize>,
    /// The total of an ideal code. Nothing stands for real archives.
    pub ideal_total: Option<u32>,
    /// The optimal normaliser comes first.
    pub outcomes: Vec<(Coder, Outcome)>,
}

impl Trial {
    /// Adds the same trial of another file. A coder that failed on either has no sum.
    pub fn add(&mut self, other: &Self) {
        for ((_, sum), (_, outcome)) in self.outcomes.iter_mut().zip(&other.outcomes) {
            match (&mut *sum, outcome) {
                (Ok(sum), Ok(account)) => *sum += *account,
                (Ok(_), Err(_)) => sum.clone_from(outcome),
                (Err(_), _) => {}
            }
        }
    }
}

/// The content that trials are run on.
pub struct Subject<'a> {
    pub content: Vec<u8>,
    /// The level and the models.
    pub options: Options,
    pub progress: &'a Progress,
}

impl Subject<'_> {
    /// One real trial, with zstd beside the normalisers.
    pub fn compare(&self, block_size: Option<usize>) -> Result<Vec<Trial>> {
        let mut trial = self.real(block_size)?;
        for level in ZSTD_LEVELS {
            self.progress.step();
            let archive = zstd::bulk::compress(&self.content, level.into())?;
            self.check_round_trip(zstd::bulk::decompress(&archive, self.content.len())?, "zstd")?;
            let account = Account { archive_bytes: archive.len() as u64, ..Account::default() };
            trial.outcomes.push((Coder::Zstd(level), Ok(account)));
        }
        Ok(vec![trial])
    }

    /// For each block size: the counts of the optimal archive's tables normalised to each total,
    /// and then a real trial.
    pub fn sweep(&self, block_sizes: &BTreeSet<usize>) -> Result<Vec<Trial>> {
        let (mut trials, mut table, mut workspace) = (Vec::new(), [0; 256], Workspace::default());
        for block_size in block_sizes.iter().copied().map(Some) {
            let options = options(&self.options, block_size)?;
            let blocks = ranz::inspect(&ranz::compress_with(&self.content, &options)?, &options)?;
            let (tables, floor) = (tables(&blocks), floor(&blocks));
            for total in PRECISIONS.map(|precision| 1 << precision) {
                let outcomes = self.measure(|normaliser| {
                    let mut account = floor;
                    for TableUse { counts, .. } in &tables {
                        normaliser.normalise_into(counts, total, &mut table, &mut workspace)?;
                        account.add_table(counts, &table)?;
                    }
                    Ok((account, timing::sample(&tables, Some(total))))
                })?;
                trials.push(Trial { block_size, ideal_total: Some(total), outcomes });
            }
            trials.push(self.real(block_size)?);
        }
        Ok(trials)
    }

    /// Really compresses and decompresses with each normaliser.
    fn real(&self, block_size: Option<usize>) -> Result<Trial> {
        let outcomes = self.measure(|normaliser| {
            let options = options(&self.options, block_size)?.normaliser(normaliser);
            let archive = ranz::compress_with(&self.content, &options)?;
            self.check_round_trip(ranz::decompress(&archive)?, normaliser.name())?;
            let blocks = ranz::inspect(&archive, &options)?;
            let tables = tables(&blocks);
            let mut account = Account {
                archive_bytes: archive.len() as u64,
                table_bytes: layout::sum(&blocks, |node| node.table_bytes),
                payload_bytes: layout::sum(&blocks, |node| node.payload_bytes),
                ..floor(&blocks)
            };
            for table in &tables {
                account.add_table(&table.counts, &table.frequencies)?;
            }
            Ok((account, timing::sample(&tables, None)))
        })?;
        Ok(Trial { block_size, ideal_total: None, outcomes })
    }

    /// Each normaliser's timed account. That a heuristic finds no table is a result, not a fault.
    fn measure(
        &self,
        mut assess: impl FnMut(Normaliser) -> Result<(Account, Sample)>,
    ) -> Result<Vec<(Coder, Outcome)>> {
        let (mut outcomes, mut workloads) = (Vec::new(), Vec::new());
        for &normaliser in Normaliser::ALL {
            self.progress.step();
            let outcome = match assess(normaliser) {
                Ok((account, sample)) => {
                    workloads.push((normaliser, sample));
                    Ok(account)
                }
                Err(error)
                    if matches!(error.downcast_ref(), Some(Error::HeuristicFailed { .. })) =>
                {
                    Err(error.to_string())
                }
                Err(error) => return Err(error),
            };
            outcomes.push((Coder::Ranz(normaliser), outcome));
        }
        let accounts = outcomes.iter_mut().flat_map(|(_, outcome)| outcome);
        for (account, time) in accounts.zip(timing::time(&workloads)) {
            account.nanoseconds = time * account.tables as f64;
        }
        Ok(outcomes)
    }

    fn check_round_trip(&self, decoded: Vec<u8>, coder: &str) -> Result<()> {
        let fault = || format!("{coder}: the round trip changed the content").into();
        (decoded == self.content).then_some(()).ok_or_else(fault)
    }
}

pub fn options(base: &Options, block_size: Option<usize>) -> ranz::Result<Options> {
    block_size.into_iter().try_fold(base.clone(), Options::block_size)
}

fn tables(blocks: &[BlockInfo]) -> Vec<&TableUse> {
    layout::nodes(blocks).flat_map(|node| &node.tables).collect()
}

/// What no choice of frequencies can save.
fn floor(blocks: &[BlockInfo]) -> Account {
    Account {
        entropy_bytes: tables(blocks).iter().fold(0.0, |sum, t| sum + entropy_bytes(&t.counts)),
        stored_bytes: layout::sum(blocks, |node| node.stored_bytes),
        ..Account::default()
    }
}
