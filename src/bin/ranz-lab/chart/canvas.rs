//! Text, lines and marks.

use unicode_width::UnicodeWidthStr;

use crate::text::shorten;

pub const WIDTH: f64 = 900.0;
pub const MARGIN: f64 = 16.0;
/// About as far from white as from black, like the palette.
pub const INK: &str = "#747d88";
pub const PALETTE: [&str; 6] = ["#d9600f", "#2f81e0", "#1a9464", "#ac5fd3", "#d6477e", "#94820a"];

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn around((x, y): Point, width: f64, height: f64) -> Self {
        Self { x: x - width / 2.0, y: y - height / 2.0, width, height }
    }

    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right()
            && other.x < self.right()
            && self.y < other.bottom()
            && other.y < self.bottom()
    }

    pub fn contains(self, other: Self) -> bool {
        self.x <= other.x
            && other.right() <= self.right()
            && self.y <= other.y
            && other.bottom() <= self.bottom()
    }
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// Enough for a label in a wide font, since the viewer chooses the font.
pub fn text_width(text: &str) -> f64 {
    7.2 * text.width() as f64
}

/// A chart that grows downwards.
pub struct Canvas {
    elements: Vec<String>,
    height: f64,
}

impl Canvas {
    pub fn new(title: &str, subtitles: &[String]) -> Self {
        let mut canvas =
            Self { elements: vec![format!("<title>{}</title>", escape(title))], height: 0.0 };
        let y = canvas.take(36.0) + 20.0;
        canvas.styled_text((MARGIN, y), title, r#"font-size="17" font-weight="bold""#);
        for line in subtitles {
            let y = canvas.take(18.0) + 9.0;
            canvas.text((MARGIN, y), Anchor::Start, INK, &shorten(line, 120));
        }
        canvas
    }

    /// Adds a band at the bottom, and returns its top.
    pub fn take(&mut self, height: f64) -> f64 {
        self.height += height;
        self.height - height
    }

    pub fn heading(&mut self, at: Point, text: &str) {
        self.styled_text(at, text, r#"font-weight="bold""#);
    }

    /// Text whose middle is level with the point.
    pub fn text(&mut self, at: Point, anchor: Anchor, colour: &str, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.styled_text(at, text, &format!(r#"text-anchor="{anchor}" fill="{colour}""#));
    }

    fn styled_text(&mut self, (x, y): Point, text: &str, style: &str) {
        let (y, text) = (y + 4.0, escape(text));
        self.elements.push(format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{text}</text>"#));
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        self.stroke(points, &format!(r#"stroke="{colour}" stroke-width="{width}""#));
    }

    pub fn grid_line(&mut self, from: Point, to: Point) {
        self.stroke(&[from, to], &format!(r#"stroke="{INK}" stroke-opacity="0.22""#));
    }

    fn stroke(&mut self, points: &[Point], style: &str) {
        self.elements.push(format!(r#"<polyline points="{}" fill="none" {style}/>"#, list(points)));
    }

    pub fn fill(&mut self, Rect { x, y, width, height }: Rect, colour: &str) {
        self.elements.push(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}"/>"#
        ));
    }

    /// Each series has its own shape, for readers who cannot tell the colours apart.
    pub fn mark(&mut self, (x, y): Point, series: usize) {
        // A regular polygon: its corners, its radius, and its turn in corners.
        let shapes = [
            (16, 4.0, 0.0),
            (4, 5.0, 0.5),
            (3, 5.5, 0.0),
            (4, 5.0, 0.0),
            (3, 5.5, 0.5),
            (5, 4.6, 0.0),
        ];
        let (corners, radius, turn) = shapes[series];
        let corner = |number: u8| {
            let angle = std::f64::consts::TAU * (f64::from(number) + turn) / f64::from(corners);
            (x + radius * angle.sin(), y - radius * angle.cos())
        };
        let points = list(&(0..corners).map(corner).collect::<Vec<_>>());
        self.elements.push(format!(r#"<polygon points="{points}" fill="{}"/>"#, PALETTE[series]));
    }

    pub fn finish(self) -> String {
        let height = self.height + MARGIN;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{WIDTH}\" \
             height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" \
             font-size=\"12\" fill=\"{INK}\">\n{}\n</svg>\n",
            self.elements.join("\n")
        )
    }
}

fn list(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
