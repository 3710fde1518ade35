//! The rows that every form of output is made from. The names of their fields are kept for good.

use serde::Serialize;

use super::account::Account;
use super::trial::{Coder, Trial};
use crate::name::Name;

/// The trials of one file, or of all together.
#[derive(Clone)]
pub struct Results {
    pub file: Option<Name>,
    pub original_bytes: u64,
    pub level: u8,
    pub trials: Vec<Trial>,
}

/// One coder in one trial. What does not apply to it is nothing.
#[derive(Default, Serialize)]
pub struct Row {
    pub file: Option<Name>,
    pub coder: String,
    pub level: u8,
    pub block_bytes: Option<usize>,
    pub kind: &'static str,
    pub total: Option<u32>,
    pub original_bytes: u64,
    pub compressed_bytes: Option<u64>,
    pub ideal_bytes: Option<f64>,
    pub ratio: Option<f64>,
    pub loss_bytes: Option<f64>,
    pub loss_percent: Option<f64>,
    pub entropy_bytes: Option<f64>,
    pub normalisation_loss_bytes: Option<f64>,
    pub table_bytes: Option<u64>,
    pub framing_bytes: Option<f64>,
    pub stored_bytes: Option<u64>,
    pub lane_bytes: Option<f64>,
    pub tables: Option<u64>,
    pub missed_tables: Option<u64>,
    pub missed_percent: Option<f64>,
    pub ns_per_table: Option<f64>,
    pub error: Option<String>,
}

impl Results {
    /// The sum of one file or more.
    pub fn total(files: &[Self]) -> Self {
        let mut total = Self { file: None, ..files[0].clone() };
        for file in &files[1..] {
            total.original_bytes += file.original_bytes;
            total.trials.iter_mut().zip(&file.trials).for_each(|(sum, trial)| sum.add(trial));
        }
        total
    }

    /// The trials, a block size at a time.
    pub fn by_block_size(&self) -> impl Iterator<Item = &[Trial]> {
        self.trials.chunk_by(|a, b| a.block_size == b.block_size)
    }

    pub fn rows(&self, trial: &Trial) -> Vec<Row> {
        let is_real = trial.ideal_total.is_none();
        let rows = trial.outcomes.iter().map(|(coder, outcome)| {
            let mut row = Row {
                file: self.file.clone(),
                kind: if is_real { "archive" } else { "ideal" },
                original_bytes: self.original_bytes,
                error: outcome.clone().err(),
                ..Row::default()
            };
            match *coder {
                Coder::Zstd(level) => (row.coder, row.level) = (format!("zstd-{level}"), level),
                Coder::Ranz(normaliser) => {
                    (row.coder, row.level) = (normaliser.to_string(), self.level);
                    row.block_bytes = trial.block_size;
                    row.total = trial.ideal_total.or(Some(ranz::rans::TOTAL));
                    outcome.iter().for_each(|account| row.set_split(account, is_real));
                }
            }
            if let (Ok(account), Ok(optimal)) = (outcome, &trial.outcomes[0].1) {
                row.set_size(account, optimal, is_real);
            }
            row
        });
        rows.collect()
    }
}

impl Row {
    fn set_size(&mut self, account: &Account, optimal: &Account, is_real: bool) {
        let size = |a: &Account| if is_real { a.archive_bytes as f64 } else { a.ideal_bytes() };
        let loss = if is_real {
            size(account) - size(optimal)
        } else if account.missed_tables == 0 {
            0.0
        } else {
            // The entropy is the same, and would only drown a small difference.
            account.normalisation_loss_bytes - optimal.normalisation_loss_bytes
        };
        self.compressed_bytes = is_real.then_some(account.archive_bytes);
        self.ratio = quotient(self.original_bytes as f64, size(account));
        self.loss_bytes = Some(loss);
        self.loss_percent = quotient(100.0 * loss, size(optimal));
    }

    fn set_split(&mut self, account: &Account, is_real: bool) {
        let (ideal, stored) = (account.ideal_bytes(), account.stored_bytes as f64);
        self.ideal_bytes = Some(ideal);
        self.entropy_bytes = Some(account.entropy_bytes + stored);
        self.normalisation_loss_bytes = Some(account.normalisation_loss_bytes);
        self.stored_bytes = Some(account.stored_bytes);
        (self.tables, self.missed_tables) = (Some(account.tables), Some(account.missed_tables));
        self.missed_percent = quotient(100.0 * account.missed_tables as f64, account.tables as f64);
        self.ns_per_table = quotient(account.nanoseconds, account.tables as f64);
        if is_real {
            self.table_bytes = Some(account.table_bytes);
            self.framing_bytes = Some((account.archive_bytes - account.table_bytes) as f64 - ideal);
            self.lane_bytes = Some(account.payload_bytes as f64 + stored - ideal);
        }
    }

    /// What the frequencies cost above the entropy, in per cent of it.
    pub fn excess_percent(&self) -> Option<f64> {
        quotient(100.0 * self.normalisation_loss_bytes?, self.entropy_bytes?)
    }
}

fn quotient(dividend: f64, divisor: f64) -> Option<f64> {
    (divisor > 0.0).then(|| dividend / divisor)
}
