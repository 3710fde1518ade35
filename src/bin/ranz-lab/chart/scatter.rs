//! Labelled points, with the labels kept apart.

use std::f64::consts::TAU;

use super::axis::{Axis, Plot};
use super::canvas::{Anchor, Canvas, MARGIN, PALETTE, Point, Rect, WIDTH, text_width};

const LABEL_HEIGHT: f64 = 15.0;
/// How far a label stands from its point when nothing is in the way.
const NEAREST: f64 = 9.0;

pub struct Dot {
    pub label: String,
    pub value: Point,
    pub series: usize,
}

/// Adds a panel with a logarithmic x axis. There must be a dot, and all values must be positive.
pub fn draw(canvas: &mut Canvas, heading: &str, x_title: &str, dots: &[Dot]) {
    let height = (12.0 * dots.len() as f64).max(280.0);
    let top = canvas.take(height + 84.0);
    canvas.heading((MARGIN, top + 22.0), heading);
    let plot = Plot {
        area: Rect { x: 64.0, y: top + 42.0, width: WIDTH - 96.0, height },
        x: &Axis::logarithmic(dots.iter().map(|dot| dot.value.0)),
        y: &Axis::linear(dots.iter().map(|dot| dot.value.1)),
    };
    plot.draw_grid(canvas, x_title, true);

    let points: Vec<_> = dots.iter().map(|dot| plot.place(dot.value)).collect();
    let widths: Vec<_> = dots.iter().map(|dot| text_width(&dot.label)).collect();
    for ((dot, &point), label) in dots.iter().zip(&points).zip(arrange(&points, &widths, plot.area))
    {
        let colour = PALETTE[dot.series];
        canvas.line(&[point, label.joint], colour, 0.7);
        canvas.mark(point, dot.series);
        let (x, anchor) = match label.anchor {
            Anchor::Start => (label.area.x + 2.0, Anchor::Start),
            Anchor::Middle => (label.joint.0, Anchor::Middle),
            Anchor::End => (label.area.right() - 2.0, Anchor::End),
        };
        canvas.text((x, label.area.y + LABEL_HEIGHT / 2.0), anchor, colour, &dot.label);
    }
}

/// A place for a label, which a line joins to its point.
#[derive(Clone, Copy)]
struct Label {
    point: Point,
    joint: Point,
    area: Rect,
    anchor: Anchor,
}

impl Label {
    fn new(point: Point, width: f64, distance: f64, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        let joint = (point.0 + distance * cos, point.1 + distance * sin);
        let (anchor, centre) = if cos.abs() < 0.1 {
            (Anchor::Middle, (joint.0, joint.1 + sin * LABEL_HEIGHT / 2.0))
        } else {
            let anchor = if cos > 0.0 { Anchor::Start } else { Anchor::End };
            (anchor, (joint.0 + cos.signum() * width / 2.0, joint.1 + sin * 4.0))
        };
        Self { point, joint, area: Rect::around(centre, width, LABEL_HEIGHT), anchor }
    }

    /// Whether its line passes through `area`.
    fn crosses(&self, area: Rect) -> bool {
        let (dx, dy) = (self.joint.0 - self.point.0, self.joint.1 - self.point.1);
        let along = |share: f64| (self.point.0 + dx * share, self.point.1 + dy * share);
        (4..=16).any(|step| Rect::around(along(f64::from(step) / 16.0), 2.0, 2.0).overlaps(area))
    }

    /// How much it harms the reading of `other` and of itself.
    fn clash(&self, other: &Self) -> u32 {
        100 * u32::from(self.area.overlaps(other.area))
            + 10 * u32::from(self.crosses(other.area) || other.crosses(self.area))
    }
}

/// Puts each label at the nearest place that is free, or else at the one that harms least.
///
/// Later passes let a label make way for those that were placed after it.
fn arrange(points: &[Point], widths: &[f64], bounds: Rect) -> Vec<Label> {
    let marks: Vec<_> = points.iter().map(|&point| Rect::around(point, 12.0, 12.0)).collect();
    let mut labels = vec![None::<Label>; points.len()];
    for at in (0..points.len()).cycle().take(3 * points.len()) {
        labels[at] = None;
        let harm = |label: &Label| {
            let others = marks.iter().enumerate().filter(|&(other, _)| other != at);
            let on_marks = others.map(|(_, &mark)| {
                100 * u32::from(label.area.overlaps(mark)) + u32::from(label.crosses(mark))
            });
            let on_labels = labels.iter().flatten().map(|other| label.clash(other));
            1000 * u32::from(!bounds.contains(label.area)) + on_marks.chain(on_labels).sum::<u32>()
        };
        let directions = [0, 8, 12, 4, 14, 2, 10, 6, 13, 3, 11, 5, 15, 1, 9, 7];
        let places = (0..16).flat_map(|ring| {
            let distance = NEAREST + 8.0 * f64::from(ring);
            directions
                .map(|d| Label::new(points[at], widths[at], distance, TAU * f64::from(d) / 16.0))
        });
        labels[at] = places.min_by_key(harm);
    }
    labels.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_crowded_points_do_not_collide() {
        let bounds = Rect { x: 0.0, y: 0.0, width: 800.0, height: 280.0 };
        for seed in 0..20 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let points: Vec<_> =
                (0..14).map(|_| (400.0 + 300.0 * rng.f64(), 30.0 + 6.0 * rng.f64())).collect();
            let labels = arrange(&points, &[120.0; 14], bounds);
            for (at, label) in labels.iter().enumerate() {
                assert!(bounds.contains(label.area), "seed {seed}");
                assert!(labels[..at].iter().all(|o| !o.area.overlaps(label.area)), "seed {seed}");
            }
        }
    }
}
