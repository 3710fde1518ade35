//! Labelled points.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::page::{Area, CHARACTER_WIDTH, GRID, INK, bold, colour, extent, font, label, mark};
use crate::Result;

type Pixel = (i32, i32);

const LABEL_HEIGHT: i32 = 14;
/// How far to its side a label stands from its point.
const REACH: i32 = 9;

pub struct Dot {
    pub label: String,
    pub value: (f64, f64),
    pub series: usize,
}

pub fn height(dots: usize) -> usize {
    (12 * dots).max(280) + 90
}

/// Draws a panel with a logarithmic x axis. There must be a dot, and all values must be positive.
pub fn draw(area: &Area, heading: &str, x_title: &str, dots: &[Dot]) -> Result<()> {
    area.draw_text(heading, &bold(15), (0, 14))?;
    let (left, right) = extent(dots.iter().map(|dot| dot.value.0));
    let (low, high) = extent(dots.iter().map(|dot| dot.value.1));
    let room = ((high - low) * 0.15).max(high * 0.02);
    let (xs, ys) = (left / 1.6..right * 1.6, (low - room).max(0.0)..high + room);
    let round = (-3..6).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let ticks = round.filter(|tick| xs.contains(tick)).collect();
    let mut chart = (ChartBuilder::on(area).margin(8).margin_top(40))
        .x_label_area_size(42)
        .y_label_area_size(40)
        .build_cartesian_2d(xs.log_scale().with_key_points(ticks), ys)?;
    (chart.configure_mesh().light_line_style(TRANSPARENT).bold_line_style(GRID).axis_style(GRID))
        .label_style(font(INK))
        .x_desc(x_title)
        .x_label_formatter(&|&x| (x as f32).to_string())
        .y_label_formatter(&|&y| (y as f32).to_string())
        .draw()?;

    let (xs, ys) = chart.plotting_area().get_pixel_range();
    let points: Vec<_> = dots.iter().map(|dot| chart.backend_coord(&dot.value)).collect();
    let widths: Vec<_> = dots.iter().map(|dot| CHARACTER_WIDTH * dot.label.len() as i32).collect();
    let places = arrange(&points, &widths, [(xs.start, ys.start), (xs.end, ys.end)]);
    for (dot, (x, y)) in dots.iter().zip(places) {
        let (end, colour) = (if x > 0 { HPos::Left } else { HPos::Right }, colour(dot.series));
        let line = PathElement::new([(0, 0), (x - 2 * x.signum(), y)], colour);
        let text = label(&dot.label, (x, y), end, colour);
        chart
            .plotting_area()
            .draw(&(EmptyElement::at(dot.value) + line + mark(dot.series) + text))?;
    }
    Ok(())
}

/// The corners of the label that starts or ends at `offset` from its point.
fn corners((x, y): Pixel, offset: Pixel, width: i32) -> [Pixel; 2] {
    let (x, y) = (x + offset.0 - if offset.0 < 0 { width } else { 0 }, y + offset.1);
    [(x, y - LABEL_HEIGHT / 2), (x + width, y + LABEL_HEIGHT / 2)]
}

fn overlap([a, b]: [Pixel; 2], [c, d]: [Pixel; 2]) -> bool {
    a.0 < d.0 && c.0 < b.0 && a.1 < d.1 && c.1 < b.1
}

/// For each point, the offset of the nearest place for its label that covers no mark or label.
fn arrange(points: &[Pixel], widths: &[i32], [start, end]: [Pixel; 2]) -> Vec<Pixel> {
    let mut taken: Vec<_> = points.iter().map(|&(x, y)| [(x - 5, y - 5), (x + 5, y + 5)]).collect();
    let place = |(&point, &width)| {
        let rises = (0..end.1 - start.1).flat_map(|rise| [-rise, rise]);
        let mut offsets = rises.flat_map(|rise| [(REACH, rise), (-REACH, rise)]);
        let is_free = |&offset: &Pixel| {
            let [a, b] = corners(point, offset, width);
            let is_inside = start.0 <= a.0 && start.1 <= a.1 && b.0 <= end.0 && b.1 <= end.1;
            is_inside && !taken.iter().any(|&other| overlap([a, b], other))
        };
        let offset = offsets.find(is_free).unwrap_or((REACH, 0));
        taken.push(corners(point, offset, width));
        offset
    };
    points.iter().zip(widths).map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_crowded_points_do_not_collide() {
        for mut rng in (0..20).map(fastrand::Rng::with_seed) {
            let points = [(); 14].map(|()| (rng.i32(400..700), rng.i32(30..36)));
            let offsets = arrange(&points, &[120; 14], [(0, 0), (800, 280)]);
            let labels: Vec<_> = (0..14).map(|at| corners(points[at], offsets[at], 120)).collect();
            for (at, &label) in labels.iter().enumerate() {
                assert!(label[0].1 >= 0 && label[1].0 <= 800);
                assert!(!labels[..at].iter().any(|&other| overlap(label, other)));
            }
        }
    }
}
