//! Shapes in pixels, which both file formats draw.

use std::fmt::Write;

use crate::colour::Colour;

/// Pixels from the left and from the top.
pub(crate) type Point = [f64; 2];

pub(crate) const TEXT: f64 = 12.0;

/// SVG path data, to a tenth of a pixel.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(String);

impl Path {
    pub(crate) fn line(points: impl IntoIterator<Item = Point>) -> Self {
        let mut path = Self::default();
        path.add_line(points);
        path
    }

    pub(crate) fn rectangle(from: Point, to: Point) -> Self {
        let mut path = Self::default();
        path.add_rectangle(from, to);
        path
    }

    pub(crate) fn add_line(&mut self, points: impl IntoIterator<Item = Point>) {
        for (rank, point) in points.into_iter().enumerate() {
            let [x, y] = point.map(|pixels| (pixels.clamp(-1e4, 1e5) * 10.0).round() / 10.0);
            // Writing to a string cannot fail.
            let _ = write!(self.0, "{}{x} {y}", if rank == 0 { 'M' } else { 'L' });
        }
    }

    pub(crate) fn add_polygon(&mut self, points: impl IntoIterator<Item = Point>) {
        let before = self.0.len();
        self.add_line(points);
        if self.0.len() > before {
            self.0.push('Z');
        }
    }

    pub(crate) fn add_rectangle(&mut self, from: Point, to: Point) {
        self.add_polygon([from, [to[0], from[1]], to, [from[0], to[1]]]);
    }

    pub(crate) fn add_circle(&mut self, [x, y]: Point, radius: f64) {
        self.add_line([[x - radius, y]]);
        for across in [2.0 * radius, -2.0 * radius] {
            let _ = write!(self.0, "a{radius} {radius} 0 0 0 {across} 0");
        }
        self.0.push('Z');
    }

    /// The data of each line apart, with a long open one in parts that share a segment.
    pub(crate) fn short_lines(&self) -> Vec<String> {
        const SEGMENTS: usize = 48;
        let mut parts = Vec::new();
        for line in self.0.split('M').skip(1) {
            let points: Vec<&str> = line.split('L').collect();
            let step = if line.ends_with('Z') { points.len() } else { SEGMENTS };
            for first in (0..points.len().saturating_sub(2).max(1)).step_by(step) {
                parts.push(format!(
                    "M{}",
                    points[first..points.len().min(first + step + 2)].join("L")
                ));
            }
        }
        parts
    }

    pub(crate) fn data(&self) -> &str {
        &self.0
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Paint {
    Fill(Colour),
    /// A fill that lets what is under it show.
    Wash(Colour),
    Solid(Colour, f64),
    Dashed(Colour, f64),
}

impl Paint {
    pub(crate) const WASH_OPACITY: f32 = 0.22;
    pub(crate) const DASHES: [f32; 2] = [6.0, 4.0];
}

/// Which part of a text lies at its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) content: String,
    /// On the baseline.
    pub(crate) at: Point,
    pub(crate) anchor: Anchor,
    pub(crate) size: f64,
    pub(crate) colour: Colour,
    /// Whether it reads from bottom to top.
    pub(crate) upright: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Path(Path, Paint),
    Text(Text),
    Image(Image),
    /// A panel of a grid, with its top left corner at this point.
    Inset(Point, Canvas),
}

/// Cells too many to be shapes of their own, stretched over a rectangle.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub(crate) corner: Point,
    pub(crate) size: [f64; 2],
    /// From the top. There is at least one, and all have the same length.
    pub(crate) rows: Vec<Vec<[u8; 3]>>,
}

/// One panel of a figure, drawn in order.
#[derive(Clone, Debug)]
pub(crate) struct Canvas {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) shapes: Vec<Shape>,
}

impl Canvas {
    pub(crate) fn new(width: f64) -> Self {
        Self { width, height: 0.0, shapes: Vec::new() }
    }

    pub(crate) fn draw(&mut self, path: Path, paint: Paint) {
        if !path.0.is_empty() {
            self.shapes.push(Shape::Path(path, paint));
        }
    }

    pub(crate) fn text(&mut self, content: impl Into<String>, at: Point, anchor: Anchor) {
        self.styled_text(content, at, anchor, |_| ());
    }

    pub(crate) fn styled_text(
        &mut self,
        content: impl Into<String>,
        at: Point,
        anchor: Anchor,
        style: impl FnOnce(&mut Text),
    ) {
        let content = content.into();
        let mut text =
            Text { content, at, anchor, size: TEXT, colour: Colour::INK, upright: false };
        style(&mut text);
        if !text.content.is_empty() {
            self.shapes.push(Shape::Text(text));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_lines_keep_every_corner() {
        let mut path = Path::line((0..51).map(|x| [f64::from(x), 0.0]));
        path.add_rectangle([0.0; 2], [1.0; 2]);
        let lines = path.short_lines();
        assert!(lines[0].starts_with("M0 0L") && lines[0].ends_with("L48 0L49 0"));
        assert_eq!(lines[1..], ["M48 0L49 0L50 0", "M0 0L1 0L1 1L0 1Z"]);
    }
}
