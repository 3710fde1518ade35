//! Panels of horizontal bars that share their labels.

use super::axis::extent;
use super::canvas::{Anchor, Canvas, INK, MARGIN, Rect, WIDTH, text_width};
use crate::text::figure;

const ROW: f64 = 21.0;

pub struct Panel {
    pub heading: &'static str,
    /// One for each label, if it has a value.
    pub values: Vec<Option<f64>>,
}

/// Adds the panels side by side. Each label comes with the colour of its bars.
pub fn draw(canvas: &mut Canvas, labels: &[(&str, &str)], panels: &[Panel]) {
    let top = canvas.take(44.0 + ROW * labels.len() as f64);
    let middle = |row: usize| top + 44.0 + ROW * (row as f64 + 0.5);
    let left = MARGIN + 12.0 + extent(labels.iter().map(|label| text_width(label.0))).1;
    for (row, (label, _)) in labels.iter().enumerate() {
        canvas.text((left - 12.0, middle(row)), Anchor::End, INK, label);
    }
    let width = (WIDTH - left) / panels.len() as f64;
    for (column, panel) in panels.iter().enumerate() {
        let x = left + width * column as f64;
        canvas.heading((x, top + 30.0), panel.heading);
        let values = || panel.values.iter().flatten().copied();
        let (low, high) = extent(values().chain([0.0]));
        let widest = values().map(|value| text_width(&figure(value))).fold(0.0, f64::max);
        let scale = if high > low { (width - widest - 26.0) / (high - low) } else { 0.0 };
        let zero = x - low * scale;
        canvas.line(&[(zero, top + 44.0), (zero, middle(labels.len()) - ROW / 2.0)], INK, 0.7);
        for (row, (value, (_, colour))) in panel.values.iter().zip(labels).enumerate() {
            let length = value.unwrap_or(0.0) * scale;
            let bar = Rect::around((zero + length / 2.0, middle(row)), length.abs(), 13.0);
            canvas.fill(bar, colour);
            let text = value.map_or("-".into(), figure);
            canvas.text((bar.right() + 6.0, middle(row)), Anchor::Start, INK, &text);
        }
    }
}
