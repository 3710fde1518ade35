//! What every chart shares: the title, the colours, the marks and the look of the axes.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Result;
use crate::shared::name::shorten;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const WIDTH: u32 = 900;
/// Enough for a character in a wide font, since the viewer chooses the font.
pub const CHARACTER_WIDTH: i32 = 7;
/// About as far from white as from black, like the palette.
pub const INK: RGBColor = RGBColor(0x74, 0x7d, 0x88);
pub const GRID: RGBAColor = RGBAColor(INK.0, INK.1, INK.2, 0.22);

/// Each series has its own shape too, for readers who cannot tell the colours apart.
const SERIES: [(RGBColor, &[(i32, i32)]); 6] = [
    (RGBColor(0xd9, 0x60, 0x0f), &[(-4, 0), (-2, -4), (2, -4), (4, 0), (2, 4), (-2, 4)]),
    (RGBColor(0x2f, 0x81, 0xe0), &[(-4, -4), (4, -4), (4, 4), (-4, 4)]),
    (RGBColor(0x1a, 0x94, 0x64), &[(0, -5), (5, 3), (-5, 3)]),
    (RGBColor(0xac, 0x5f, 0xd3), &[(0, -5), (5, 0), (0, 5), (-5, 0)]),
    (RGBColor(0xd6, 0x47, 0x7e), &[(0, 5), (5, -3), (-5, -3)]),
    (RGBColor(0x94, 0x82, 0x0a), &[(-4, -4), (4, -4), (-4, 4), (4, 4)]),
];

pub fn colour(series: usize) -> RGBColor {
    SERIES[series % SERIES.len()].0
}

/// A series' mark, around the origin.
pub fn mark(series: usize) -> Polygon<(i32, i32)> {
    Polygon::new(SERIES[series % SERIES.len()].1, colour(series))
}

pub fn font(colour: RGBColor) -> TextStyle<'static> {
    ("sans-serif", 15).into_font().color(&colour)
}

pub fn bold(size: u32) -> TextStyle<'static> {
    ("sans-serif", size, FontStyle::Bold).into_font().color(&INK)
}

/// Text that is level with its point, and has its given end there.
pub fn label(
    text: &str,
    at: (i32, i32),
    end: HPos,
    colour: RGBColor,
) -> Text<'static, (i32, i32), String> {
    Text::new(text.to_owned(), at, font(colour).pos(Pos::new(end, VPos::Center)))
}

/// The SVG of a title, its subtitles, and a body of the given height.
pub fn page(
    title: &str,
    subtitles: &[String],
    height: usize,
    body: impl FnOnce(Area) -> Result<()>,
) -> Result<String> {
    let (mut svg, top) = (String::new(), 40 + 18 * subtitles.len() as u32);
    let all = SVGBackend::with_string(&mut svg, (WIDTH, top + height as u32)).into_drawing_area();
    all.draw_text(title, &bold(21), (16, 14))?;
    for (line, y) in subtitles.iter().zip((45..).step_by(18)) {
        all.draw(&label(&shorten(line, 120), (16, y), HPos::Left, INK))?;
    }
    body(all.margin(top, 0, 16, 16))?;
    drop(all);
    Ok(svg)
}

pub fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}
