//! Algorithm 1 of the paper: start every symbol at the top of a window that holds the optimum,
//! and spend the cheapest tickets until the sum is right.

mod bracket;
#[cfg(test)]
mod tests;
mod window;

use std::cmp::Ordering;

use super::problem::Problem;
use super::ticket::Ticket;
use bracket::Bracket;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    tickets: Vec<Ticket>,
    bracket: Bracket,
}

pub(super) fn normalise(problem: &Problem, frequencies: &mut [u32], scratch: &mut Scratch) {
    let Scratch { tickets, bracket } = scratch;
    tickets.clear();
    tickets.reserve(4 * problem.counts.len());
    let sum = bracket
        .open(problem, frequencies, tickets)
        .unwrap_or_else(|| window::open(problem, frequencies, tickets));
    let excess = (sum - u64::from(problem.total)) as usize;
    spend_cheapest(tickets, excess, frequencies, Ticket::cmp_turn);
}

fn spend_cheapest(
    tickets: &mut [Ticket],
    excess: usize,
    frequencies: &mut [u32],
    order: impl FnMut(&Ticket, &Ticket) -> Ordering,
) {
    if 0 < excess && excess < tickets.len() {
        // Introselect, which falls back on the median of medians: linear in the worst case.
        tickets.select_nth_unstable_by(excess, order);
    }
    for ticket in &tickets[..excess] {
        frequencies[ticket.symbol] -= 1;
    }
}
