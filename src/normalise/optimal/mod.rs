//! Algorithm 1 of the paper: start every symbol at the top of a window that holds the optimum,
//! and spend the cheapest tickets until the sum is right.

mod bracket;
mod window;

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
    spend_cheapest(tickets, (sum - u64::from(problem.total)) as usize, frequencies);
}

fn spend_cheapest(tickets: &mut [Ticket], excess: usize, frequencies: &mut [u32]) {
    if 0 < excess && excess < tickets.len() {
        // Introselect, which falls back on the median of medians: linear in the worst case.
        tickets.select_nth_unstable_by(excess, Ticket::cmp_turn);
    }
    for ticket in &tickets[..excess] {
        frequencies[ticket.symbol] -= 1;
    }
}
