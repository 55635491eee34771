//! Horizontal bars, such as the sensitivity to each parameter.

use crate::Figure;
use crate::axis::Axis;
use crate::canvas::{Anchor, Canvas, Paint, Path};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::frame::{Frame, Key, Side};

const TALLEST: f64 = 2400.0;

#[derive(Clone, Debug)]
struct Series {
    name: String,
    values: Vec<f64>,
    intervals: Vec<[f64; 2]>,
}

/// For each name, from top to bottom, a bar of each series.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Bars {
    title: String,
    label: String,
    names: Vec<String>,
    series: Vec<Series>,
}

impl Bars {
    /// No bars yet, over an axis with this label.
    pub fn new(
        value_label: impl Into<String>,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let names = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Self { label: value_label.into(), names, ..Self::default() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a value for each name.
    pub fn series(mut self, name: impl Into<String>, values: &[f64]) -> Self {
        self.series.push(Series {
            name: name.into(),
            values: values.to_vec(),
            intervals: Vec::new(),
        });
        self
    }

    /// Gives the latest series an interval around each value.
    pub fn intervals(mut self, lows: &[f64], highs: &[f64]) -> Self {
        if let Some(series) = self.series.last_mut() {
            series.intervals = lows.iter().zip(highs).map(|(&low, &high)| [low, high]).collect();
        }
        self
    }

    /// Draws the bars.
    pub fn figure(&self) -> Figure {
        Figure::of(self.clone())
    }
}

impl Panel for Bars {
    fn draw(&self, width: f64) -> Canvas {
        let numbers = self
            .series
            .iter()
            .flat_map(|series| series.values.iter().chain(series.intervals.as_flattened()));
        let axis = Axis::covering(numbers.copied().chain([0.0]), false);
        let axis = axis.padded(if axis.low < 0.0 { 0.04 } else { 0.0 }, 0.04);
        let (groups, slots) = (self.names.len() as f64, self.series.len() as f64 + 0.8);
        let height = (groups * slots * 14.0).clamp(60.0, TALLEST).round();
        let named = self
            .series
            .iter()
            .enumerate()
            .filter(|(_, series)| ![&self.label, ""].contains(&&*series.name));
        let frame = Frame {
            title: &self.title,
            keys: named
                .map(|(rank, series)| Key::swatch(&series.name, Paint::Fill(Colour::series(rank))))
                .collect(),
            x: Side::horizontal(&self.label, axis, width),
            y: Side::named("", &self.names, (height / 14.0) as usize, true, width),
            height,
            gutter: 0.0,
        };
        frame.around(width, |canvas, area| {
            let mut lines = Path::line([0.0, 1.0].map(|y| area.at([axis.share(0.0), y])));
            for (rank, series) in self.series.iter().enumerate() {
                let mut bars = Path::default();
                for (group, &value) in series.values.iter().enumerate().take(self.names.len()) {
                    let down =
                        |part: f64| (group as f64 + (rank as f64 + 0.4 + part) / slots) / groups;
                    let at = |value: f64, part: f64| area.at([axis.share(value), 1.0 - down(part)]);
                    if value.is_finite() {
                        bars.add_rectangle(at(0.0, 0.05), at(value, 0.95));
                    } else {
                        let [x, y] = at(0.0, 0.5);
                        canvas.text("no value", [x + 4.0, y + 4.0], Anchor::Start);
                    }
                    let interval = series
                        .intervals
                        .get(group)
                        .filter(|ends| ends.iter().all(|end| end.is_finite()));
                    if let Some(ends) = interval {
                        lines.add_line(ends.map(|end| at(end, 0.5)));
                        ends.iter().for_each(|&end| lines.add_line([at(end, 0.25), at(end, 0.75)]));
                    }
                }
                canvas.draw(bars, Paint::Fill(Colour::series(rank)));
            }
            canvas.draw(lines, Paint::Solid(Colour::INK, 1.0));
        })
    }
}
