//! Gathers all the matches of a chunk once, and has the cheapest path through them chosen.
//!
//! Each pass over them is priced by the symbols of the chunks before and of the pass before.

use super::path::{Candidates, LONG, Pathfinder};
use super::prices::Usage;
use super::{Finder, Match, Sequences, Task, WORD, common_length};
use crate::model::repeats::matches::SHORTEST;

const CHUNK: usize = 32 << 10;
/// The further passes over a block's first chunk, whose first prices are a guess.
const FIRST_PASSES: usize = 2;
/// Prices have settled when new ones would save less than this share on the same path.
const SETTLED_SHARE: u64 = 32;

#[derive(Default)]
pub(super) struct Priced {
    candidates: Candidates,
    pathfinder: Pathfinder,
}

impl Priced {
    /// Makes up to so many `passes` over each chunk, for as long as they change the prices.
    pub fn parse(
        &mut self,
        task: &Task,
        mut finder: impl Finder,
        passes: usize,
        out: &mut Sequences,
    ) {
        let (mut known, kernel) = (None, task.kernel);
        task.run(out, |data, mut start, out| {
            while start + WORD < data.len() {
                let end = kernel.vectorise(
                    #[inline(always)]
                    || gather(data, start, &mut finder, &mut self.candidates),
                );
                let (chunk, past) = (&data[..end], (out.end, out.recent));
                let passes = passes + if known.is_none() { FIRST_PASSES } else { 0 };
                let (mut usage, mut prices) = known.take().unwrap_or_else(|| {
                    let usage =
                        Usage::guess(&chunk[start..], task.block.len(), task.has_bases, kernel);
                    let prices = usage.prices(kernel);
                    (usage, prices)
                });
                let before = usage.faded();
                for _ in 0..passes {
                    kernel.vectorise(
                        #[inline(always)]
                        || self.pathfinder.choose(chunk, start, past, &self.candidates, &prices),
                    );
                    usage = before.clone();
                    usage.add(chunk, start, &self.pathfinder.path, past);
                    let paid = usage
                        .cost_since(&before, &std::mem::replace(&mut prices, usage.prices(kernel)));
                    if usage.cost_since(&before, &prices) + paid / SETTLED_SHARE >= paid {
                        break;
                    }
                }
                out.extend_with_bases(data, &self.pathfinder.path, kernel);
                (known, start) = (Some((usage, prices)), end);
            }
        });
    }
}

/// Finds the candidates of the chunk at `start`, and returns its end. Positions inside a long match
/// have none, and only the last few are remembered.
#[inline(always)]
fn gather(data: &[u8], start: usize, finder: &mut impl Finder, found: &mut Candidates) -> usize {
    let Candidates { matches, firsts } = found;
    matches.clear();
    firsts.clear();
    let (mut at, limit) = (start, data.len() - WORD);
    let stop = data.len().min(start + CHUNK);
    while at < stop {
        firsts.push(matches.len() as u32);
        let mut longest = SHORTEST - 1;
        if at < limit {
            finder.find(
                data,
                at,
                #[inline(always)]
                |Match { length, offset }| {
                    if length > longest {
                        longest = length;
                        matches.push((length as u32, offset as u32));
                    }
                },
            );
        }
        match matches.last_mut() {
            Some((length, offset)) if longest >= LONG => {
                let end = at + common_length(data, at - *offset as usize, at);
                *length = (end - at) as u32;
                for inside in (at + 1).max(end - LONG)..end.min(limit) {
                    finder.insert(data, inside);
                }
                firsts.resize(end.min(stop) - start, matches.len() as u32);
                at = end;
            }
            _ => at += 1,
        }
    }
    firsts.push(matches.len() as u32);
    at
}
