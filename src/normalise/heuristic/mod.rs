//! The normalisers of other coders.

pub(super) mod bloom;
pub(super) mod fse;
pub(super) mod giesen;
mod heap;
pub(super) mod htscodecs;
pub(super) mod perfect;

use super::problem::Problem;

/// A value, or the reason why a heuristic has no table.
type Attempt<T> = Result<T, &'static str>;

/// The problem with its counts halved until they sum to at most `limit`, as a caller of code with
/// 32-bit counts has to. Present symbols stay present.
fn shrink<'a>(problem: &Problem<'a>, limit: u32, shrunk: &'a mut Vec<u64>) -> Attempt<Problem<'a>> {
    shrunk.clear();
    shrunk.reserve(problem.counts.len());
    if problem.sum <= limit.into() {
        return Ok(*problem);
    }
    let room = limit.checked_sub(problem.present).ok_or("too many symbols are present")?;
    let mut shift = 1;
    while problem.sum >> shift > room.into() {
        shift += 1;
    }
    let shrink = |count: u64| count.unbounded_shr(shift).max(u64::from(count > 0));
    shrunk.extend(problem.counts.iter().map(|&count| shrink(count)));
    let sum = shrunk.iter().sum::<u64>().into();
    Ok(Problem { counts: shrunk, sum, ceiling: shrink(problem.ceiling), ..*problem })
}
