//! A row for each series over time, drawn as one image.

use super::Heatmap;
use super::scale::Scale;
use crate::axis::Axis;
use crate::canvas::{Canvas, Image, Paint, Shape};
use crate::colour::Colour;
use crate::frame::{Frame, Key, Side};

/// At the tallest, each of these is a row of pixels in a PNG.
const MOST_ROWS: usize = 1500;

impl Heatmap {
    pub(super) fn draw_series(
        &self,
        times: &[f64],
        names: &[String],
        scale: &Scale,
        width: f64,
    ) -> Canvas {
        let rows = names.len().min(MOST_ROWS);
        let roomy = (16.0 * rows as f64).clamp(120.0, (0.6 * width).clamp(120.0, 520.0));
        let height = roomy.max(rows as f64 / 2.0).ceil();
        let pad = 0.5 / times.len().saturating_sub(1).max(1) as f64;
        let axis = Axis::covering(times.iter().copied(), false).padded(pad, pad);
        let absent = scale.signed && self.values.iter().any(|value| !value.is_finite());
        let frame = Frame {
            title: &self.title,
            keys: Vec::from_iter(
                absent.then(|| Key::swatch("no value", Paint::Fill(Colour::ABSENT))),
            ),
            x: Side { grid: false, ..Side::horizontal(&self.x.0, axis, width) },
            y: Side::named("", names, (height / 16.0) as usize, true, width),
            height,
            gutter: 90.0,
        };
        frame.around(width, |canvas, area| {
            if rows == 0 || times.is_empty() {
                return area.say(canvas, "no values");
            }
            let size = [area.right - area.left, height];
            let nearest = nearest_times(times, axis, (2.0 * size[0]).max(1.0) as usize);
            let row = |rank: usize| {
                let first = rank * names.len() / rows * times.len();
                let colour = |time: &usize| match self.values.get(first + time) {
                    Some(&value) if value.is_finite() => scale.colour(value),
                    _ if scale.signed => Colour::ABSENT,
                    _ => Colour::WHITE,
                };
                nearest.iter().map(colour).map(Colour::channels).collect()
            };
            let rows = (0..rows).map(row).collect();
            canvas.shapes.push(Shape::Image(Image { corner: [area.left, area.top], size, rows }));
            scale.draw(canvas, area, &self.label);
        })
    }
}

/// For each of so many columns of pixels, the rank of the time that is nearest to it.
fn nearest_times(times: &[f64], axis: Axis, columns: usize) -> Vec<usize> {
    let borders: Vec<f64> =
        times.windows(2).map(|pair| axis.share(pair[0].midpoint(pair[1]))).collect();
    let share = |column: usize| (column as f64 + 0.5) / columns as f64;
    (0..columns).map(|column| borders.partition_point(|&border| border < share(column))).collect()
}
