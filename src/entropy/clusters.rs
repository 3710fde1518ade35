//! A table for each cluster of contexts, all of which one rANS stream uses by turns.

use super::bits::{BitReader, BitWriter};
use super::encode::{Kind, normalise};
use super::segment::Segment;
use super::table_code::{TableCode, table_steps};
use super::{Style, cost};
use crate::arch::Kernel;
use crate::budget::Budget;
use crate::error::Result;
use crate::normalise::{Normaliser, Workspace};
use crate::symbols::{ByteSet, PRECISION, TOTAL, Table};

/// Tables with this precision are small enough: a hundred fill most of a core's own cache.
const COARSEST_CAP: u32 = 10;

/// The table under which each byte takes eight bits.
fn flat() -> Table {
    let mut table = Table::EMPTY;
    table.fill((0..=u8::MAX).map(|symbol| (symbol, TOTAL / 256)));
    table
}

/// The table under which `symbol` takes no bits.
fn constant(symbol: u8) -> Table {
    let mut table = Table::EMPTY;
    table.fill([(symbol, TOTAL)].into_iter());
    table
}

/// The precision of each table. All give up the finest ones while that costs fewer than the `spare`
/// bits, since each halves a decoder's tables.
fn precisions(clusters: &[&Segment], spare: u64, kernel: Kernel) -> Vec<u32> {
    let best = |cluster: &Segment, finest| cost::best_precision(&cluster.counts, finest, kernel);
    let mut choices: Vec<_> = clusters.iter().map(|cluster| best(cluster, PRECISION)).collect();
    let total = |choices: &[(u32, u64)]| choices.iter().map(|&(_, bits)| bits).sum::<u64>();
    let most = total(&choices) + spare;
    for finest in (COARSEST_CAP..PRECISION).rev().filter(|_| spare > 0) {
        let capped = |(&choice, cluster): (&(u32, u64), &&Segment)| {
            if choice.0 > finest { best(cluster, finest) } else { choice }
        };
        let coarser: Vec<_> = choices.iter().zip(clusters).map(capped).collect();
        if total(&coarser) >= most {
            break;
        }
        choices = coarser;
    }
    choices.into_iter().map(|(precision, _)| precision).collect()
}

/// Writes each cluster's table, and gives it to `each`. `spare` bits may go on a decoder's speed.
pub(crate) fn write(
    clusters: &[Segment],
    spare: u64,
    (normaliser, kernel): (Normaliser, Kernel),
    workspace: &mut Workspace,
    header: &mut BitWriter,
    mut each: impl FnMut(&Table),
) -> Result<()> {
    // A flat table saves no time here, so any gain is worth having.
    let kinds: Vec<_> = clusters.iter().map(|cluster| Kind::of(cluster, Style::Smallest)).collect();
    let coded = clusters.iter().zip(&kinds).filter(|&(_, &kind)| kind == Kind::Coded);
    let coded: Vec<_> = coded.map(|(cluster, _)| cluster).collect();
    let symbols = coded.iter().map(|cluster| ByteSet::of_nonzero(&cluster.counts));
    let used = symbols.fold(ByteSet::EMPTY, ByteSet::union);
    let mut precisions = precisions(&coded, spare, kernel).into_iter();
    let mut code = TableCode::write_alphabet(used, header);
    for (cluster, kind) in clusters.iter().zip(kinds) {
        header.put_flag(kind == Kind::Coded);
        match kind {
            Kind::Stored => {
                header.put_flag(false);
                each(&flat());
            }
            Kind::Constant => {
                let symbol = cluster.counts.iter().take_while(|&&count| count == 0).count() as u8;
                header.put_flag(true);
                header.put(symbol.into(), 8);
                each(&constant(symbol));
            }
            Kind::Coded => {
                let precision = precisions.next().unwrap_or(PRECISION);
                let (frequencies, precision) =
                    normalise(cluster, precision, normaliser, workspace)?;
                code.write(&frequencies, precision, kernel, header);
                each(&code.table);
            }
        }
    }
    Ok(())
}

/// Reads so many tables, and gives each to `each`, with its precision if a normaliser made it.
pub(crate) fn read(
    header: &mut BitReader,
    clusters: usize,
    (kernel, budget): (Kernel, &mut Budget),
    mut each: impl FnMut(&Table, Option<u32>) -> Result<()>,
) -> Result<()> {
    let mut code = TableCode::read_alphabet(header)?;
    for _ in 0..clusters {
        if header.get_flag() {
            let precision = code.read(header, (kernel, budget))?;
            each(&code.table, Some(precision))?;
        } else if header.get_flag() {
            budget.spend(table_steps(1, 0))?;
            each(&constant(header.get(8) as u8), None)?;
        } else {
            budget.spend(table_steps(256, u8::BITS))?;
            each(&flat(), None)?;
        }
    }
    Ok(())
}
