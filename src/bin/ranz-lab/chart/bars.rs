//! Panels of horizontal bars that share their labels.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::page::{Area, CHARACTER_WIDTH, INK, bold, extent, label};
use crate::Result;
use crate::text::figure;

const HEADING: i32 = 44;
const ROW: i32 = 21;

pub struct Panel {
    pub heading: &'static str,
    /// One for each label, if it has a value.
    pub values: Vec<Option<f64>>,
}

pub fn height(labels: usize) -> usize {
    HEADING as usize + ROW as usize * labels
}

/// Draws the panels side by side. Each label comes with the colour of its bars.
pub fn draw(area: &Area, labels: &[(&str, RGBColor)], panels: &[Panel]) -> Result<()> {
    let left = CHARACTER_WIDTH * labels.iter().map(|label| label.0.len()).max().unwrap_or(0) as i32;
    for (row, (name, _)) in (0..).zip(labels) {
        area.draw(&label(name, (left, HEADING + ROW * row + ROW / 2), HPos::Right, INK))?;
    }
    let areas = area.margin(0, 0, left + 12, 0).split_evenly((1, panels.len()));
    for (area, panel) in areas.iter().zip(panels) {
        area.draw_text(panel.heading, &bold(15), (0, HEADING - 20))?;
        let (low, high) = extent(panel.values.iter().flatten().copied().chain([0.0]));
        let chart = (ChartBuilder::on(area).margin_top(HEADING).margin_right(80))
            .build_cartesian_2d(
                low..if high > low { high } else { 1.0 },
                labels.len() as f64..0.0,
            )?;
        let plot = chart.plotting_area();
        plot.draw(&PathElement::new([(0.0, 0.0), (0.0, labels.len() as f64)], INK))?;
        for (row, (value, (_, colour))) in panel.values.iter().zip(labels).enumerate() {
            let (end, y) = (value.unwrap_or(0.0), row as f64 + 0.5);
            plot.draw(&Rectangle::new([(0.0, y - 0.3), (end, y + 0.3)], colour.filled()))?;
            let text = label(&value.map_or("-".into(), figure), (6, 0), HPos::Left, INK);
            plot.draw(&(EmptyElement::at((end.max(0.0), y)) + text))?;
        }
    }
    Ok(())
}
