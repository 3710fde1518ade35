//! Scales with round ticks, and the grid that two of them make.

use super::canvas::{Anchor, Canvas, INK, Point, Rect};

pub struct Axis {
    /// Values in rising order, with their labels. The first and last are the axis's ends.
    ticks: Vec<(f64, String)>,
    is_logarithmic: bool,
}

impl Axis {
    /// A logarithmic axis with just these ticks, of which there must be two or more.
    pub fn logarithmic_with(ticks: Vec<(f64, String)>) -> Self {
        Self { ticks, is_logarithmic: true }
    }

    /// A logarithmic axis around some positive values.
    pub fn logarithmic(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let (low, high) = (low / 1.1, high * 1.1);
        let multiples: &[u8] = if high / low > 5000.0 { &[1] } else { &[1, 2, 5] };
        let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let round = powers.flat_map(|power| multiples.iter().map(move |&m| tick(m.into(), power)));
        let mut ticks: Vec<_> = round.collect();
        ticks.truncate(ticks.partition_point(|tick| tick.0 < high) + 1);
        ticks.drain(..ticks.partition_point(|tick| tick.0 <= low).saturating_sub(1));
        Self::logarithmic_with(ticks)
    }

    /// A linear axis around some positive values, with room above and below them.
    pub fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let room = ((high - low) * 0.12).max(high * 0.02);
        let (low, high) = ((low - room).max(0.0), high + room);
        let least_step = (high - low) / 8.0;
        let power = least_step.log10().floor() as i32;
        let multiple =
            [1, 2, 5].into_iter().find(|&m| tick(m, power).0 >= least_step).unwrap_or(10);
        let step = tick(multiple, power).0;
        let steps = (low / step).floor() as u32..=(high / step).ceil() as u32;
        Self { ticks: steps.map(|n| tick(n * multiple, power)).collect(), is_logarithmic: false }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        let (low, high) = (scale(self.ticks[0].0), scale(self.ticks[self.ticks.len() - 1].0));
        ((scale(value) - low) / (high - low)).clamp(0.0, 1.0)
    }
}

/// `multiple` times ten to the `power`, by way of decimal so that its label is short.
pub fn tick(multiple: u32, power: i32) -> (f64, String) {
    let value: f64 = format!("{multiple}e{power}").parse().expect("it is a number");
    (value, value.to_string())
}

pub fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

pub struct Plot<'a> {
    pub area: Rect,
    pub x: &'a Axis,
    pub y: &'a Axis,
}

impl Plot<'_> {
    pub fn place(&self, (x, y): Point) -> Point {
        let area = self.area;
        (area.x + self.x.share(x) * area.width, area.bottom() - self.y.share(y) * area.height)
    }

    /// Draws the grid and its labels, those on the left only if `labels_y`.
    pub fn draw_grid(&self, canvas: &mut Canvas, x_title: &str, labels_y: bool) {
        let area = self.area;
        for (value, label) in &self.x.ticks {
            let x = self.place((*value, 1.0)).0;
            canvas.grid_line((x, area.y), (x, area.bottom()));
            canvas.text((x, area.bottom() + 15.0), Anchor::Middle, INK, label);
        }
        for (value, label) in &self.y.ticks {
            let y = self.place((1.0, *value)).1;
            canvas.grid_line((area.x, y), (area.right(), y));
            if labels_y {
                canvas.text((area.x - 9.0, y), Anchor::End, INK, label);
            }
        }
        canvas.text(
            (area.x + area.width / 2.0, area.bottom() + 33.0),
            Anchor::Middle,
            INK,
            x_title,
        );
    }
}
