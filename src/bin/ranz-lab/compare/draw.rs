//! The charts of a comparison and of a sweep.

use ranz::Normaliser;

use super::print::conditions;
use super::row::{Results, Row};
use super::trial::PRECISIONS;
use crate::Result;
use crate::chart::{INK, bars, colour, lines, page};

/// `subject` says what the results are of.
pub fn sizes(results: &Results, subject: String) -> Result<String> {
    let trial = &results.trials[0];
    let subtitles = [subject, format!("{}; real archives", conditions(results, trial))];
    let rows = results.rows(trial);
    let colours = Normaliser::ALL.iter().map(|&n| colour(usize::from(n != Normaliser::Optimal)));
    let colours = colours.chain(std::iter::repeat(INK));
    let labels: Vec<_> = rows.iter().map(|row| row.coder.as_str()).zip(colours).collect();
    let normalisers = Normaliser::ALL.len();
    let panel = |heading, count: usize, value: fn(&Row) -> Option<f64>| bars::Panel {
        heading,
        values: rows[..count].iter().map(value).collect(),
    };
    // On the scale of zstd's loss, no heuristic's would show.
    let sizes = [
        panel("Compression ratio", rows.len(), |row| row.ratio),
        panel("Size over optimal's, %", normalisers, |row| row.loss_percent),
        panel("Tables that miss the optimum, %", normalisers, |row| row.missed_percent),
    ];
    let causes = [
        panel("Normalisation loss, bytes", normalisers, |row| row.normalisation_loss_bytes),
        panel("Tables, bytes", normalisers, |row| row.table_bytes.map(|bytes| bytes as f64)),
        panel("Time per table, ns", normalisers, |row| row.ns_per_table),
    ];
    let (upper, lower) = (bars::height(labels.len()), bars::height(normalisers));
    page("What optimal normalisation gains", &subtitles, upper + lower + 16, |page| {
        let (above, below) = page.margin(0, 16, 0, 0).split_vertically(upper as u32);
        bars::draw(&above, &labels, &sizes)?;
        bars::draw(&below, &labels[..normalisers], &causes)
    })
}

pub fn sweep(results: &Results, subject: String) -> Result<String> {
    let caveat = "Ideal code lengths, without tables or framing. A gap is where a heuristic fails.";
    let title = "Each heuristic's loss against optimal, in per cent";
    let panels = results.by_block_size().map(|trials| {
        let ideal = trials.iter().filter(|trial| trial.ideal_total.is_some());
        let by_total: Vec<_> = ideal.map(|trial| results.rows(trial)).collect();
        let losses = |at: usize| by_total.iter().map(|rows| rows[at].loss_percent).collect();
        lines::Panel {
            heading: conditions(results, &trials[0]),
            series: (1..Normaliser::ALL.len()).map(losses).collect(),
        }
    });
    let names: Vec<_> = Normaliser::ALL[1..].iter().map(|normaliser| normaliser.name()).collect();
    let panels: Vec<_> = panels.collect();
    page(title, &[subject, caveat.into()], lines::height(&panels), |page| {
        lines::draw(&page, &names, ("total, as a power of two", PRECISIONS), &panels)
    })
}
