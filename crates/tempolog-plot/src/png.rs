//! Panels as PNG, at twice the size of the SVG so that they stay sharp on dense screens.

use std::io::Write;

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use zeno::{Cap, Join, Mask, Placement, Stroke, Style, Transform};

use crate::canvas::{Anchor, Canvas, Image, Paint, Point, Shape, Text};
use crate::colour::Colour;
use crate::font;

const SCALE: f32 = 2.0;

pub(crate) fn render(width: f64, panels: impl Iterator<Item = Canvas>) -> Vec<u8> {
    encode(panels.flat_map(|panel| {
        let [columns, rows] = [width, panel.height].map(in_pixels);
        let mut pixels = Pixels { rows: vec![vec![[255; 3]; columns]; rows], origin: [0; 2] };
        panel.shapes.iter().for_each(|shape| pixels.draw(shape));
        pixels.rows
    }))
}

fn in_pixels(length: f64) -> usize {
    (length * f64::from(SCALE)) as usize
}

/// The file of these rows of red, green and blue.
pub(crate) fn encode(pixels: impl IntoIterator<Item = impl AsRef<[[u8; 3]]>>) -> Vec<u8> {
    let mut stream = ZlibEncoder::new(Vec::new(), Compression::default());
    let (mut columns, mut rows) = (0, 0_u32);
    for row in pixels {
        // Each row starts with its filter, here none. Writing to memory cannot fail.
        let _ = stream.write_all(&[&[0], row.as_ref().as_flattened()].concat());
        (columns, rows) = (row.as_ref().len() as u32, rows + 1);
    }
    let eight_bit_rgb = [8, 2, 0, 0, 0];
    let header = [&columns.to_be_bytes()[..], &rows.to_be_bytes(), &eight_bit_rgb].concat();
    let data = stream.finish().unwrap_or_default();
    let mut file = b"\x89PNG\r\n\x1A\n".to_vec();
    for (name, content) in [(b"IHDR", &header[..]), (b"IDAT", &data), (b"IEND", &[])] {
        let mut check = Crc::new();
        check.update(name);
        check.update(content);
        file.extend(
            [&(content.len() as u32).to_be_bytes(), name, content, &check.sum().to_be_bytes()]
                .concat(),
        );
    }
    file
}

struct Pixels {
    rows: Vec<Vec<[u8; 3]>>,
    /// The top left corner of the inset that is being drawn.
    origin: [i32; 2],
}

impl Pixels {
    fn draw(&mut self, shape: &Shape) {
        let (path, paint) = match shape {
            Shape::Text(text) => return self.write(text),
            Shape::Image(image) => return self.stretch(image),
            Shape::Inset(corner, inset) => return self.inset(*corner, inset),
            Shape::Path(path, paint) => (path, *paint),
        };
        let mut render = |data: &str, style: Style<'_>, colour, opacity| {
            let scale = Some(Transform::scale(SCALE, SCALE));
            self.blend(Mask::new(data).style(style).transform(scale).render(), colour, opacity);
        };
        match paint {
            Paint::Fill(colour) => render(path.data(), Style::default(), colour, 1.0),
            Paint::Wash(colour) => {
                render(path.data(), Style::default(), colour, Paint::WASH_OPACITY)
            }
            Paint::Solid(colour, width) | Paint::Dashed(colour, width) => {
                let dashes: &[f32] =
                    if matches!(paint, Paint::Dashed(..)) { &Paint::DASHES } else { &[] };
                let stroke =
                    *Stroke::new(width as f32).join(Join::Bevel).cap(Cap::Butt).dash(dashes, 0.0);
                // The rasteriser's time is quadratic in the edges that cross a row, as those of noise do.
                path.short_lines().iter().for_each(|line| render(line, stroke.into(), colour, 1.0));
            }
        }
    }

    fn inset(&mut self, corner: Point, inset: &Canvas) {
        let outer = self.origin;
        self.origin = [0, 1].map(|side| outer[side] + in_pixels(corner[side]) as i32);
        inset.shapes.iter().for_each(|shape| self.draw(shape));
        self.origin = outer;
    }

    fn stretch(&mut self, image: &Image) {
        let ([left, top], [width, height]) =
            (image.corner.map(in_pixels), image.size.map(in_pixels));
        for y in 0..height {
            let row = &image.rows[(2 * y + 1) * image.rows.len() / (2 * height)];
            for x in 0..width {
                if let Some(pixel) = self.pixel((left + x) as i32, (top + y) as i32) {
                    *pixel = row[x * row.len() / width];
                }
            }
        }
    }

    fn pixel(&mut self, x: i32, y: i32) -> Option<&mut [u8; 3]> {
        let row = self.rows.get_mut(usize::try_from(self.origin[1] + y).ok()?)?;
        row.get_mut(usize::try_from(self.origin[0] + x).ok()?)
    }

    fn write(&mut self, text: &Text) {
        let share = match text.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        let back = (share * font::width(&text.content, text.size)) as f32;
        let [x, y] = text.at.map(|pixels| pixels as f32);
        let (placed, [x, y]) = match text.upright {
            false => ([SCALE, 0.0, 0.0, SCALE], [x - back, y]),
            true => ([0.0, -SCALE, SCALE, 0.0], [x, y + back]),
        };
        let [xx, xy, yx, yy] = placed;
        let transform = Transform::new(xx, xy, yx, yy, (SCALE * x).round(), (SCALE * y).round());
        let outline = font::outline(&text.content, text.size);
        self.blend(Mask::new(&outline).transform(Some(transform)).render(), text.colour, 1.0);
    }

    fn blend(&mut self, (coverage, place): (Vec<u8>, Placement), colour: Colour, opacity: f32) {
        for (y, row) in (place.top..).zip(coverage.chunks(place.width.max(1) as usize)) {
            for (x, &covered) in (place.left..).zip(row).filter(|(_, covered)| **covered > 0) {
                let Some(pixel) = self.pixel(x, y) else { continue };
                let share = opacity * f32::from(covered) / 255.0;
                for (old, new) in pixel.iter_mut().zip(colour.channels()) {
                    *old = (f32::from(*old) * (1.0 - share) + f32::from(new) * share + 0.5) as u8;
                }
            }
        }
    }
}
