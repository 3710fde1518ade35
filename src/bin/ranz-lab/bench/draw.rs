//! The chart of size against speed, over all files together.

use super::field::MEMCPY;
use super::print::conditions;
use super::report::{Report, Row, Speed};
use crate::chart::Canvas;
use crate::chart::scatter::{self, Dot};
use crate::text::{self, figure};

pub fn chart(report: &Report) -> Canvas {
    let [versions, method] = conditions(report);
    let subtitles = [text::title(&report.names(), report.total.original_bytes), versions, method];
    let mut canvas =
        Canvas::new("Size against speed: lower and further right is better", &subtitles);
    draw(&mut canvas, "Encode", &report.total.rows, |row| &row.encode);
    draw(&mut canvas, "Decode", &report.total.rows, |row| &row.decode);
    canvas
}

fn draw(canvas: &mut Canvas, direction: &str, rows: &[Row], speed: fn(&Row) -> &Speed) {
    // As a point, memcpy would crowd all the others into a corner.
    let (limit, rows): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.coder == MEMCPY);
    let limit =
        limit.first().map(|row| format!("; memcpy reaches {}", figure(speed(row).mb_per_s)));
    let dots = rows.iter().map(|row| Dot {
        label: row.coder.clone(),
        value: (speed(row).mb_per_s, 100.0 / row.ratio),
        series: match (row.is_peer(), row.coder.starts_with("zstd")) {
            (false, _) => 0,
            (true, true) => 1,
            (true, false) => 2,
        },
    });
    scatter::draw(
        canvas,
        &format!("{direction}: compressed size, % of the original"),
        &format!("MB/s, on a logarithmic scale{}", limit.unwrap_or_default()),
        &dots.collect::<Vec<_>>(),
    );
}
