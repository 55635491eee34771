//! The built-in font, which measures all text and draws it in PNG files.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};
use zeno::{Command, PathBuilder};

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());
const UNITS_PER_EM: f64 = 2048.0;

fn glyph(character: char) -> (GlyphId, f64) {
    let face = FACE.as_ref();
    let id = face.and_then(|face| face.glyph_index(character)).unwrap_or_default();
    (id, face.and_then(|face| face.glyph_hor_advance(id)).map_or(0.0, f64::from))
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    text.chars().map(|character| glyph(character).1).sum::<f64>() * size / UNITS_PER_EM
}

/// The text on one line, cut with an ellipsis if it is wider than `room`.
pub(crate) fn fitted(text: &str, size: f64, room: f64) -> String {
    let characters = text.chars().take(400).map(|c| if c.is_control() { ' ' } else { c });
    let mut line: String = characters.collect();
    if width(&line, size) > room {
        while width(&line, size) + width("…", size) > room && line.pop().is_some() {}
        line.push('…');
    }
    line
}

/// A name on one line. If it is wider than `room` it loses its middle, since names of one file
/// often differ only at their ends.
pub(crate) fn abridged(name: &str, size: f64, room: f64) -> String {
    let whole = fitted(name, size, f64::INFINITY);
    if width(&whole, size) <= room {
        return whole;
    }
    let backwards = fitted(&name.chars().rev().collect::<String>(), size, 0.45 * room);
    let end: String = backwards.chars().rev().skip(1).collect();
    fitted(name, size, room - width(&end, size)) + &end
}

/// The outline of a text whose baseline starts at the origin, with y pointing down.
pub(crate) fn outline(text: &str, size: f64) -> Vec<Command> {
    let mut pen = Pen { path: Vec::new(), start: 0.0, scale: (size / UNITS_PER_EM) as f32 };
    for (id, advance) in text.chars().map(glyph) {
        FACE.as_ref().and_then(|face| face.outline_glyph(id, &mut pen));
        pen.start += advance as f32;
    }
    pen.path
}

struct Pen {
    path: Vec<Command>,
    start: f32,
    scale: f32,
}

impl Pen {
    fn at(&self, x: f32, y: f32) -> [f32; 2] {
        [(self.start + x) * self.scale, -y * self.scale]
    }
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let end = self.at(x, y);
        self.path.move_to(end);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let end = self.at(x, y);
        self.path.line_to(end);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (control, end) = (self.at(x1, y1), self.at(x, y));
        self.path.quad_to(control, end);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (first, second, end) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.path.curve_to(first, second, end);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
