//! What one coder spends on some content, in parts that add up over files.

use std::f64::consts::LN_2;

use ranz::normalise::{divergence, improving_move};

/// An account, or why a heuristic has none.
pub type Outcome = Result<Account, String>;

#[derive(Clone, Copy, Default, derive_more::AddAssign)]
pub struct Account {
    /// The size of the real archive. An ideal code has none, and zstd has nothing else.
    pub archive_bytes: u64,
    /// Of the symbols that tables code, each table's by their own counts.
    pub entropy_bytes: f64,
    pub normalisation_loss_bytes: f64,
    pub stored_bytes: u64,
    pub table_bytes: u64,
    pub payload_bytes: u64,
    pub tables: u64,
    pub missed_tables: u64,
    /// To normalise all the tables.
    pub nanoseconds: f64,
}

impl Account {
    /// Counts in a table, apart from the entropy of its symbols.
    pub fn add_table(&mut self, counts: &[u64], frequencies: &[u32]) -> ranz::Result<()> {
        let symbols = counts.iter().sum::<u64>() as f64;
        self.normalisation_loss_bytes += symbols * divergence(counts, frequencies)? / LN_2 / 8.0;
        self.tables += 1;
        self.missed_tables += u64::from(improving_move(counts, frequencies)?.is_some());
        Ok(())
    }

    /// What a perfect coder would spend with these tables, if they and all framing were free.
    pub fn ideal_bytes(&self) -> f64 {
        self.entropy_bytes + self.stored_bytes as f64 + self.normalisation_loss_bytes
    }
}

pub fn entropy_bytes(counts: &[u64]) -> f64 {
    let symbols = counts.iter().sum::<u64>() as f64;
    let present = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64);
    present.map(|count| count * (symbols / count).log2()).sum::<f64>() / 8.0
}
