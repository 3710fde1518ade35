//! A grid of small line charts that share a legend and a logarithmic y axis.

use std::ops::RangeInclusive;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::page::{Area, CHARACTER_WIDTH, GRID, INK, bold, colour, extent, font, label, mark};
use crate::Result;

const COLUMNS: usize = 3;
const LEGEND: usize = 34;
/// The lowest line of the y axis. Anything less is drawn on it.
const LEAST: f64 = 1e-4;

pub struct Panel {
    pub heading: String,
    /// For each series, a value at each x. A missing one breaks the line.
    pub series: Vec<Vec<Option<f64>>>,
}

pub fn height(panels: &[Panel]) -> usize {
    LEGEND + 292 * panels.len().div_ceil(COLUMNS)
}

pub fn draw(
    area: &Area,
    names: &[&str],
    (x_title, xs): (&str, RangeInclusive<u32>),
    panels: &[Panel],
) -> Result<()> {
    let mut x = 6;
    for (series, name) in names.iter().enumerate() {
        let text = label(name, (11, 0), HPos::Left, INK);
        area.draw(&(EmptyElement::at((x, 14)) + mark(series) + text))?;
        x += CHARACTER_WIDTH * name.len() as i32 + 36;
    }
    let values = panels.iter().flat_map(|panel| panel.series.iter().flatten().flatten().copied());
    let most = 2.0 * extent(values.chain([0.01])).1;
    let grid = (panels.len().div_ceil(COLUMNS), panels.len().min(COLUMNS));
    for (area, panel) in area.margin(LEGEND as u32, 0, 0, 0).split_evenly(grid).iter().zip(panels) {
        area.draw_text(&panel.heading, &bold(15), (62, 6))?;
        let mut chart = (ChartBuilder::on(area).margin(8).margin_top(28))
            .x_label_area_size(42)
            .y_label_area_size(56)
            .build_cartesian_2d(*xs.start()..*xs.end(), (0.7 * LEAST..most).log_scale())?;
        (chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .axis_style(GRID))
        .label_style(font(INK))
        .x_desc(x_title)
        .y_label_formatter(&|&y| format!("{}{}", if y < 2.0 * LEAST { "≤" } else { "" }, y as f32))
        .draw()?;
        for (series, values) in panel.series.iter().enumerate() {
            let points = xs.clone().zip(values).map(|(x, y)| y.map(|y| (x, y.max(LEAST))));
            let points: Vec<_> = points.collect();
            for run in points.split(Option::is_none) {
                chart
                    .draw_series(LineSeries::new(run.iter().flatten().copied(), colour(series)))?;
            }
            chart.draw_series(
                points.iter().flatten().map(|&at| EmptyElement::at(at) + mark(series)),
            )?;
        }
    }
    Ok(())
}
