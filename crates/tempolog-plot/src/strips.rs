//! Values as dots by group, such as the period of each well.

use std::collections::BTreeMap;

use crate::axis::Axis;
use crate::canvas::{Anchor, Canvas, Paint, Path, Point};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::frame::{Frame, Key, Side, usual_height};
use crate::{Figure, Marker, font};

/// The distance between dots that do not touch.
const SPACING: f64 = 7.0;
const WIDEST_STRIP: f64 = 170.0;

/// A strip of dots for each group, with its mean and the standard error of that.
///
/// ```
/// use tempolog_plot::Strips;
///
/// let periods = Strips::new("Period (h)").group("WT", &[23.8, 24.1, 24.4]).group("KO", &[26.0]);
/// assert!(periods.figure().to_svg().contains("n = 3"));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Strips {
    title: String,
    label: String,
    groups: Vec<Group>,
}

#[derive(Clone, Debug)]
struct Group {
    name: String,
    /// All finite.
    values: Vec<f64>,
    interval: Option<[f64; 2]>,
}

impl Strips {
    /// No groups yet, beside an axis with this label.
    pub fn new(y_label: impl Into<String>) -> Self {
        Self { label: y_label.into(), ..Self::default() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a group. Values that are not finite are neither drawn nor counted.
    pub fn group(mut self, name: impl Into<String>, values: &[f64]) -> Self {
        let values = values.iter().copied().filter(|value| value.is_finite()).collect();
        self.groups.push(Group { name: name.into(), values, interval: None });
        self
    }

    /// Gives the mean of the latest group its 95% interval. No group then shows a standard error.
    pub fn interval(mut self, ends: [f64; 2]) -> Self {
        if let Some(group) = self.groups.last_mut() {
            group.interval = Some(ends);
        }
        self
    }

    /// Draws the strips.
    pub fn figure(&self) -> Figure {
        Figure::of(self.clone())
    }
}

impl Group {
    fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }

    /// One standard error below and above the mean; NaN with fewer than two values.
    fn errors(&self) -> [f64; 2] {
        let (mean, count) = (self.mean(), self.values.len() as f64);
        let squares: f64 = self.values.iter().map(|value| (value - mean).powi(2)).sum();
        let error = (squares / (count - 1.0) / count).sqrt();
        [mean - error, mean + error]
    }
}

impl Panel for Strips {
    fn draw(&self, width: f64) -> Canvas {
        let given = self.groups.iter().any(|group| group.interval.is_some());
        let bar = |group: &Group| {
            if given { group.interval.unwrap_or([f64::NAN; 2]) } else { group.errors() }
        };
        let numbers =
            self.groups.iter().flat_map(|group| group.values.iter().copied().chain(bar(group)));
        let axis = Axis::covering(numbers, false).padded(0.13, 0.07);
        let names: Vec<String> = self.groups.iter().map(|group| group.name.clone()).collect();
        let meaning = if given { "mean, 95% interval" } else { "mean ± standard error" };
        let key =
            Key::new(meaning, |canvas, [x, y]| whiskers(canvas, [x, y], [y - 5.0, y + 5.0], 8.0));
        let frame = Frame {
            title: &self.title,
            keys: vec![key],
            x: Side::named("", &names, ((width - 130.0) / 14.0) as usize, false, width.max(760.0)),
            y: Side::vertical(&self.label, axis),
            height: usual_height(width),
            gutter: (width - 102.0 - WIDEST_STRIP * names.len().max(1) as f64).max(0.0),
        };
        frame.around(width, |canvas, area| {
            let room = 0.8 * (area.right - area.left) / names.len() as f64;
            let height = |value: f64| area.at([0.0, axis.share(value)])[1];
            for (rank, group) in self.groups.iter().enumerate() {
                let [x, _] = area.at([(rank as f64 + 0.5) / names.len() as f64, 0.0]);
                let dots = swarm(x, group.values.iter().copied().map(height), room);
                Marker::Dot.draw(canvas, dots.into_iter(), Colour::series(rank).lightened(0.3));
                let count = group.values.len();
                let fits = |text: &String| font::width(text, 10.0) < room;
                if let Some(text) =
                    [format!("n = {count}"), count.to_string()].into_iter().find(fits)
                {
                    canvas.styled_text(text, [x, area.bottom - 5.0], Anchor::Middle, |text| {
                        text.size = 10.0
                    });
                }
                let reach = (room / 2.0).min(22.0);
                whiskers(canvas, [x, height(group.mean())], bar(group).map(height), reach);
            }
            if self.groups.iter().all(|group| group.values.is_empty()) {
                area.say(canvas, "no values");
            }
        })
    }
}

/// A level line through `mean` that reaches so far to each side, and a bar between two heights.
fn whiskers(canvas: &mut Canvas, [x, mean]: Point, ends: [f64; 2], reach: f64) {
    if mean.is_finite() {
        canvas.draw(
            Path::line([[x - reach, mean], [x + reach, mean]]),
            Paint::Solid(Colour::INK, 2.0),
        );
    }
    if ends.iter().all(|end| end.is_finite()) {
        let mut bar = Path::line(ends.map(|y| [x, y]));
        ends.iter().for_each(|&y| bar.add_line([[x - reach / 2.0, y], [x + reach / 2.0, y]]));
        canvas.draw(bar, Paint::Solid(Colour::INK, 1.2));
    }
}

/// Dots at these heights, side by side around `x` where they would overlap, within `room`.
fn swarm(x: f64, heights: impl Iterator<Item = f64>, room: f64) -> Vec<Point> {
    let mut layers = BTreeMap::<i64, Vec<f64>>::new();
    heights.for_each(|y| layers.entry((y / SPACING) as i64).or_default().push(y));
    let fullest = layers.values().map(Vec::len).max().unwrap_or(1);
    let step = SPACING.min(room / fullest as f64);
    let spread = |layer: Vec<f64>| {
        let first = x - step * (layer.len() - 1) as f64 / 2.0;
        layer.into_iter().enumerate().map(move |(rank, y)| [first + step * rank as f64, y])
    };
    layers.into_values().flat_map(spread).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_that_of_the_mean_of_what_is_drawn() {
        let strips = Strips::new("").group("", &[1.0, f64::NAN, 5.0]);
        assert_eq!(strips.groups[0].errors(), [1.0, 5.0]);
    }

    #[test]
    fn equal_values_lie_side_by_side() {
        assert_eq!(
            swarm(50.0, [9.0; 3].into_iter(), 90.0),
            [[43.0, 9.0], [50.0, 9.0], [57.0, 9.0]]
        );
    }
}
