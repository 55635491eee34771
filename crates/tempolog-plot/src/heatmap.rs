//! Values as colours on a grid.

use std::collections::BTreeMap;

use crate::Figure;
use crate::axis::{Axis, label};
use crate::canvas::{Anchor, Canvas, Paint, Path, TEXT, WIDTH};
use crate::colour::Colour;
use crate::font;
use crate::frame::{Area, Frame, Key, Side};

const SHADES: f64 = 64.0;
const MOST_CELLS_ACROSS: usize = 130;

#[derive(Clone, Debug)]
enum Positions {
    Names(Vec<String>),
    Numbers(Vec<f64>),
}

/// A matrix, or a landscape over two parameters. Cells without a finite value are grey.
///
/// Values of both signs get a scale that is white at 0. Of a very large grid, a sample is drawn.
#[derive(Clone, Debug)]
#[must_use]
pub struct Heatmap {
    title: String,
    x: (String, Positions),
    y: (String, Positions),
    label: String,
    values: Vec<f64>,
}

impl Heatmap {
    /// A matrix. Each side has a label and names, and `values` go row by row from the top.
    pub fn matrix(
        rows: (&str, impl IntoIterator<Item = impl AsRef<str>>),
        columns: (&str, impl IntoIterator<Item = impl AsRef<str>>),
        value_label: &str,
        values: &[f64],
    ) -> Self {
        let (x, y) = (Positions::named(columns), Positions::named(rows));
        Self { title: String::new(), x, y, label: value_label.to_owned(), values: values.to_vec() }
    }

    /// A value at each point of a grid: those of the first x, then those of the second, and so on.
    ///
    /// The positions on each axis are in order. If they have a constant ratio, it is logarithmic.
    pub fn landscape(
        x: (&str, &[f64]),
        y: (&str, &[f64]),
        value_label: &str,
        values: &[f64],
    ) -> Self {
        let [x, y] = [x, y].map(|(label, at)| (label.to_owned(), Positions::Numbers(at.to_vec())));
        Self { title: String::new(), x, y, label: value_label.to_owned(), values: values.to_vec() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Draws the map.
    pub fn figure(&self) -> Figure {
        let scale = Scale::of(&self.values);
        let is_matrix = matches!(self.y.1, Positions::Names(_));
        let height =
            if is_matrix { (44.0 * self.y.1.len() as f64).clamp(160.0, 560.0) } else { 420.0 };
        let (x, columns) = self.x.1.lay_out(&self.x.0, None);
        let (y, rows) = self.y.1.lay_out(&self.y.0, Some(height));
        let absent = self.values.iter().any(|value| !value.is_finite());
        let keys = absent
            .then(|| Key::swatch("no value", Paint::Fill(Colour::ABSENT)))
            .into_iter()
            .collect();
        let frame = Frame { title: &self.title, keys, x, y, height, gutter: 90.0 };
        Figure::of(frame.around(|canvas, area| {
            let (mut patches, mut labels) = (BTreeMap::<Colour, Path>::new(), Vec::new());
            for (column, xs) in &columns {
                for (row, ys) in &rows {
                    let at = if is_matrix {
                        row * self.x.1.len() + column
                    } else {
                        column * self.y.1.len() + row
                    };
                    let value = self.values.get(at).copied().unwrap_or(f64::NAN);
                    // Cells that meet on whole pixels show no seam.
                    let [from, to] = [0, 1].map(|end| area.at([xs[end], ys[end]]).map(f64::round));
                    patches.entry(scale.colour(value)).or_default().add_rectangle(from, to);
                    let roomy = (to[0] - from[0]).abs() > 44.0 && (to[1] - from[1]).abs() > 18.0;
                    if is_matrix && roomy && value.is_finite() {
                        labels.push((
                            value,
                            [(from[0] + to[0]) / 2.0, (from[1] + to[1]) / 2.0 + 4.0],
                        ));
                    }
                }
            }
            patches.into_iter().for_each(|(colour, path)| canvas.draw(path, Paint::Fill(colour)));
            for (value, at) in labels {
                let text = if scale.axis.high <= 10.0 && scale.axis.high >= 0.1 {
                    format!("{value:.2}").replace('-', "−")
                } else {
                    label(value, 3)
                };
                canvas.styled_text(text, at, Anchor::Middle, |text| {
                    text.colour = scale.colour(value).contrasting()
                });
            }
            scale.draw(canvas, area, &self.label);
        }))
    }
}

/// The index of a row or column, and the shares of its side at which it starts and ends.
type Strip = (usize, [f64; 2]);

impl Positions {
    fn named((label, names): (&str, impl IntoIterator<Item = impl AsRef<str>>)) -> (String, Self) {
        (
            label.to_owned(),
            Self::Names(names.into_iter().map(|name| name.as_ref().to_owned()).collect()),
        )
    }

    fn len(&self) -> usize {
        match self {
            Self::Names(names) => names.len(),
            Self::Numbers(numbers) => numbers.len(),
        }
    }

    /// The side, which is vertical if it has a `height`, and its strips.
    fn lay_out<'a>(&self, label: &'a str, height: Option<f64>) -> (Side<'a>, Vec<Strip>) {
        let count = self.len();
        let (side, edges): (_, Vec<f64>) = match self {
            Self::Names(names) => {
                let side = Side::named(
                    label,
                    names,
                    (height.unwrap_or(450.0) / 14.0) as usize,
                    height.is_some(),
                );
                let shares = (0..=count).map(|edge| edge as f64 / count as f64);
                (
                    side,
                    shares
                        .map(|share| if height.is_some() { 1.0 - share } else { share })
                        .collect(),
                )
            }
            Self::Numbers(numbers) => {
                let pad = 0.5 / count.saturating_sub(1).max(1) as f64;
                let axis =
                    Axis::covering(numbers.iter().copied(), is_geometric(numbers)).padded(pad, pad);
                let side = if height.is_some() {
                    Side::vertical(label, axis)
                } else {
                    Side::horizontal(label, axis)
                };
                let inner = numbers
                    .windows(2)
                    .map(|pair| (axis.share(pair[0]) + axis.share(pair[1])) / 2.0);
                let start = f64::from(numbers.first() > numbers.last());
                (side, [start].into_iter().chain(inner).chain([1.0 - start]).collect())
            }
        };
        let stride = count.div_ceil(MOST_CELLS_ACROSS).max(1);
        let strip = |first: usize| {
            let end = count.min(first + stride);
            ((first + end) / 2, [edges[first], edges[end]])
        };
        let strips = (0..count)
            .step_by(stride)
            .map(strip)
            .filter(|strip| !(strip.1[0] + strip.1[1]).is_nan());
        (side, strips.collect())
    }
}

fn is_geometric(numbers: &[f64]) -> bool {
    let steady = |three: &[f64]| (three[0] / three[1] * three[2] / three[1] - 1.0).abs() < 1e-6;
    let wide = numbers.first().zip(numbers.last()).is_some_and(|(a, b)| (b / a).ln().abs() > 0.5);
    numbers.len() > 2
        && wide
        && numbers.iter().all(|&number| number > 0.0)
        && numbers.windows(3).all(steady)
}

/// From values to colours.
struct Scale {
    axis: Axis,
    signed: bool,
}

impl Scale {
    fn of(values: &[f64]) -> Self {
        let axis = Axis::covering(values.iter().copied(), false);
        let (signed, reach) = (axis.low < 0.0 && axis.high > 0.0, axis.high.max(-axis.low));
        Self {
            axis: if signed { Axis::covering([-reach, reach].into_iter(), false) } else { axis },
            signed,
        }
    }

    fn colour(&self, value: f64) -> Colour {
        self.shade((self.axis.share(value) * SHADES).round() / SHADES)
    }

    fn shade(&self, share: f64) -> Colour {
        match self.signed {
            _ if share.is_nan() => Colour::ABSENT,
            true => Colour::diverging(share),
            false => Colour::sequential(share),
        }
    }

    fn draw(&self, canvas: &mut Canvas, map: Area, label: &str) {
        let bar = Area { left: map.right + 16.0, right: map.right + 30.0, ..map };
        for step in 0..SHADES as usize {
            let [low, high] = [step, step + 1].map(|step| step as f64 / SHADES);
            let [from, to] = [[0.0, low], [1.0, high]].map(|shares| bar.at(shares).map(f64::round));
            canvas.draw(Path::rectangle(from, to), Paint::Fill(self.shade((low + high) / 2.0)));
        }
        let mut lines = Path::rectangle(bar.at([0.0; 2]), bar.at([1.0; 2]));
        for (share, text) in self.axis.ticks(6) {
            let [x, y] = bar.at([1.0, share]);
            lines.add_line([[x, y], [x + 4.0, y]]);
            canvas.text(text, [x + 7.0, y + 4.0], Anchor::Start);
        }
        canvas.draw(lines, Paint::Solid(Colour::AXIS, 1.0));
        let (label, middle) =
            (font::fitted(label, TEXT, map.bottom - map.top), map.at([0.0, 0.5])[1]);
        canvas
            .styled_text(label, [WIDTH - 16.0, middle], Anchor::Middle, |text| text.upright = true);
    }
}
