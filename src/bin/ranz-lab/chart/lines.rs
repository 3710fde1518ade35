//! A grid of small line charts that share a legend and two logarithmic axes.

use super::axis::{Axis, Plot, extent, tick};
use super::canvas::{Anchor, Canvas, INK, MARGIN, PALETTE, Rect, WIDTH, text_width};

const COLUMNS: usize = 3;
const HEIGHT: f64 = 210.0;
const LEFT: f64 = 84.0;
/// The y axis starts at ten to this power, and anything less is drawn there.
const LEAST_POWER: i32 = -4;

pub struct Panel {
    pub heading: String,
    /// For each series, a value at each x. A missing one breaks the line.
    pub series: Vec<Vec<Option<f64>>>,
}

pub fn draw(
    canvas: &mut Canvas,
    names: &[&str],
    (x_title, x_ticks): (&str, Vec<(f64, String)>),
    panels: &[Panel],
) {
    let (mut x, y) = (MARGIN + 6.0, canvas.take(30.0) + 20.0);
    for (series, name) in names.iter().enumerate() {
        canvas.mark((x, y), series % PALETTE.len());
        canvas.text((x + 11.0, y), Anchor::Start, INK, name);
        x += text_width(name) + 36.0;
    }

    let values = panels.iter().flat_map(|panel| panel.series.iter().flatten().flatten().copied());
    let most_power = extent(values.chain([0.01])).1.log10().ceil() as i32;
    let mut y_ticks: Vec<_> = (LEAST_POWER..=most_power).map(|power| tick(1, power)).collect();
    let least = y_ticks[0].0;
    y_ticks[0].1.insert(0, '≤');
    let xs: Vec<_> = x_ticks.iter().map(|tick| tick.0).collect();
    let (x, y) = (&Axis::logarithmic_with(x_ticks), &Axis::logarithmic_with(y_ticks));

    let width = (WIDTH - LEFT) / panels.len().min(COLUMNS) as f64;
    for row in panels.chunks(COLUMNS) {
        let top = canvas.take(HEIGHT + 82.0) + 40.0;
        for (column, panel) in row.iter().enumerate() {
            let left = LEFT + width * column as f64;
            let area = Rect { x: left, y: top, width: width - 30.0, height: HEIGHT };
            let plot = Plot { area, x, y };
            canvas.heading((left, top - 16.0), &panel.heading);
            plot.draw_grid(canvas, x_title, column == 0);
            for (series, values) in (0..PALETTE.len()).cycle().zip(&panel.series) {
                let place =
                    |(&x, y): (&f64, &Option<f64>)| y.map(|y| plot.place((x, y.max(least))));
                let points: Vec<_> = xs.iter().zip(values).map(place).collect();
                for run in points.split(Option::is_none) {
                    let run: Vec<_> = run.iter().flatten().copied().collect();
                    canvas.line(&run, PALETTE[series], 1.4);
                    run.iter().for_each(|&point| canvas.mark(point, series));
                }
            }
        }
    }
}
