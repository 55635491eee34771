//! Values as colours on a grid.

mod scale;
mod series;

use std::collections::BTreeMap;

use self::scale::Scale;
use crate::Figure;
use crate::axis::{Axis, label};
use crate::canvas::{Anchor, Canvas, Paint, Path};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::frame::{Frame, Key, Side};

const MOST_CELLS_ACROSS: usize = 130;
/// The rows and columns of plates of 6 to 384 wells, and of a turntable of 32 dishes.
const PLATES: [[u8; 2]; 7] = [[2, 3], [3, 4], [4, 6], [4, 8], [6, 8], [8, 12], [16, 24]];

#[derive(Clone, Debug)]
enum Positions {
    Names(Vec<String>),
    Numbers(Vec<f64>),
}

/// A matrix, a landscape over two parameters, series over time, or a plate.
///
/// Cells without a finite value are grey. Values of both signs get a scale that is white at 0. Of a
/// very large grid, a sample is drawn.
#[derive(Clone, Debug)]
#[must_use]
pub struct Heatmap {
    title: String,
    x: (String, Positions),
    y: (String, Positions),
    label: String,
    values: Vec<f64>,
    is_plate: bool,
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
        Self {
            title: String::new(),
            x,
            y,
            label: value_label.to_owned(),
            values: values.to_vec(),
            is_plate: false,
        }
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
        Self {
            title: String::new(),
            x,
            y,
            label: value_label.to_owned(),
            values: values.to_vec(),
            is_plate: false,
        }
    }

    /// A row for each name, from the top, over increasing times. `values` go series by series.
    ///
    /// Up to 1,500 rows are all drawn, and as many are named as there is room for. A cell without a
    /// value is blank, unless white stands for 0.
    pub fn series(
        times: (&str, &[f64]),
        names: impl IntoIterator<Item = impl AsRef<str>>,
        value_label: &str,
        values: &[f64],
    ) -> Self {
        Self {
            y: Positions::named(("", names)),
            ..Self::landscape(times, ("", &[]), value_label, values)
        }
    }

    /// A value for each well, on the smallest usual plate that has them all.
    ///
    /// There is none unless the names are different wells from `A1` to `P24`, such as `B7` or `B07`.
    pub fn plate(
        wells: impl IntoIterator<Item = impl AsRef<str>>,
        value_label: &str,
        values: &[f64],
    ) -> Option<Self> {
        let mut filled = BTreeMap::new();
        for (rank, name) in wells.into_iter().enumerate() {
            if filled.insert(well(name.as_ref())?, values.get(rank).copied()).is_some() {
                return None;
            }
        }
        let holds = |plate: &[u8; 2]| filled.keys().all(|at| at[0] < plate[0] && at[1] < plate[1]);
        let [rows, columns] = PLATES.into_iter().find(holds).filter(|_| !filled.is_empty())?;
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| [row, column]));
        let values: Vec<f64> =
            cells.map(|cell| filled.get(&cell).copied().flatten().unwrap_or(f64::NAN)).collect();
        let rows = (0..rows).map(|row| char::from(b'A' + row).to_string());
        let columns = (1..=columns).map(|column| column.to_string());
        Some(Self {
            is_plate: true,
            ..Self::matrix(("", rows), ("", columns), value_label, &values)
        })
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Draws the map.
    pub fn figure(&self) -> Figure {
        Figure::of(self.clone())
    }
}

impl Panel for Heatmap {
    fn draw(&self, width: f64) -> Canvas {
        let scale = Scale::of(&self.values);
        if let (Positions::Numbers(times), Positions::Names(names)) = (&self.x.1, &self.y.1) {
            return self.draw_series(times, names, &scale, width);
        }
        let is_matrix = matches!(self.y.1, Positions::Names(_));
        let count = self.y.1.len() as f64;
        let height = match is_matrix {
            // Wells are about square.
            true if self.is_plate => ((width - 192.0) * count / self.x.1.len() as f64).round(),
            true => (44.0 * count).clamp(160.0, 560.0),
            false => (0.6 * width).min(420.0).round(),
        };
        let (x, columns) = self.x.1.lay_out(&self.x.0, None, width);
        let (y, rows) = self.y.1.lay_out(&self.y.0, Some(height), width);
        let absent = self.values.iter().any(|value| !value.is_finite());
        let keys = absent
            .then(|| Key::swatch("no value", Paint::Fill(Colour::ABSENT)))
            .into_iter()
            .collect();
        let frame = Frame { title: &self.title, keys, x, y, height, gutter: 90.0 };
        frame.around(width, |canvas, area| {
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
        })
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
    fn lay_out<'a>(
        &self,
        label: &'a str,
        height: Option<f64>,
        width: f64,
    ) -> (Side<'a>, Vec<Strip>) {
        let count = self.len();
        let (side, edges): (_, Vec<f64>) = match self {
            Self::Names(names) => {
                let side = Side::named(
                    label,
                    names,
                    (height.unwrap_or(0.75 * (width - 200.0)) / 14.0) as usize,
                    height.is_some(),
                    width,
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
                    Side::horizontal(label, axis, width)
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

/// The row and the column of a name such as `B07`, from 0.
fn well(name: &str) -> Option<[u8; 2]> {
    let [row @ b'A'..=b'Z', b'0'..=b'9', ..] = name.as_bytes() else { return None };
    Some([row - b'A', name[1..].parse::<u8>().ok()?.checked_sub(1)?])
}

fn is_geometric(numbers: &[f64]) -> bool {
    let steady = |three: &[f64]| (three[0] / three[1] * three[2] / three[1] - 1.0).abs() < 1e-6;
    let wide = numbers.first().zip(numbers.last()).is_some_and(|(a, b)| (b / a).ln().abs() > 0.5);
    numbers.len() > 2
        && wide
        && numbers.iter().all(|&number| number > 0.0)
        && numbers.windows(3).all(steady)
}
