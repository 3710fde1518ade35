//! Runs every normaliser on the same content under the same conditions.

use std::ops::RangeInclusive;

use ranz::normalise::{Normaliser, Workspace};
use ranz::{BlockInfo, Error, Options, TableUse};

use super::account::{Account, Outcome, entropy_bytes};
use super::timing::{self, Workload};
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
    /// Really compresses and decompresses with each normaliser.
    pub fn real(
        content: &[u8],
        level: u8,
        block_size: Option<usize>,
        step: impl Fn(),
    ) -> Result<Self> {
        let options = options(level, block_size)?;
        let outcomes = measure(|normaliser| {
            step();
            let archive = ranz::compress_with(content, &options.clone().normaliser(normaliser))?;
            check_round_trip(&ranz::decompress(&archive)?, content, normaliser.name())?;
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
            Ok((account, Workload::new(normaliser, &tables, None)))
        })?;
        Ok(Self { block_size, ideal_total: None, outcomes })
    }

    /// Normalises the counts of the optimal archive's tables to each total of the sweep.
    pub fn ideal(
        content: &[u8],
        level: u8,
        block_size: usize,
        step: impl Fn(),
    ) -> Result<Vec<Self>> {
        let options = options(level, Some(block_size))?;
        let blocks = ranz::inspect(&ranz::compress_with(content, &options)?, &options)?;
        let (tables, floor) = (tables(&blocks), floor(&blocks));
        let (mut frequencies, mut workspace) = ([0; 256], Workspace::default());
        let trials = PRECISIONS.map(|precision| 1 << precision).map(|total| {
            let outcomes = measure(|normaliser| {
                step();
                let mut account = floor;
                for table in &tables {
                    normaliser.normalise_into(
                        &table.counts,
                        total,
                        &mut frequencies,
                        &mut workspace,
                    )?;
                    account.add_table(&table.counts, &frequencies)?;
                }
                Ok((account, Workload::new(normaliser, &tables, Some(total))))
            })?;
            Ok(Self { block_size: Some(block_size), ideal_total: Some(total), outcomes })
        });
        trials.collect()
    }

    pub fn add_zstd(&mut self, content: &[u8], step: impl Fn()) -> Result<()> {
        for level in ZSTD_LEVELS {
            step();
            let archive = zstd::bulk::compress(content, level.into())?;
            check_round_trip(&zstd::bulk::decompress(&archive, content.len())?, content, "zstd")?;
            let account = Account { archive_bytes: archive.len() as u64, ..Account::default() };
            self.outcomes.push((Coder::Zstd(level), Ok(account)));
        }
        Ok(())
    }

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

pub fn options(level: u8, block_size: Option<usize>) -> ranz::Result<Options> {
    let options = Options::new().level(level)?;
    block_size.map_or(Ok(options.clone()), |size| options.block_size(size))
}

/// Each normaliser's timed account. That a heuristic finds no table is a result, not a fault.
fn measure(
    mut assess: impl FnMut(Normaliser) -> Result<(Account, Workload)>,
) -> Result<Vec<(Coder, Outcome)>> {
    let (mut outcomes, mut workloads) = (Vec::new(), Vec::new());
    for &normaliser in Normaliser::ALL {
        let outcome = match assess(normaliser) {
            Ok((account, workload)) => {
                workloads.push(workload);
                Ok(account)
            }
            Err(error) if matches!(error.downcast_ref(), Some(Error::HeuristicFailed { .. })) => {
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

fn check_round_trip(decoded: &[u8], content: &[u8], coder: &str) -> Result<()> {
    if decoded == content {
        return Ok(());
    }
    Err(format!("{coder}: the round trip changed the content").into())
}
