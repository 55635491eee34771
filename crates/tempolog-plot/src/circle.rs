//! Phases on the face of a clock.

use std::f64::consts::TAU;

use crate::axis::{Axis, label, round_step};
use crate::canvas::{Anchor, Canvas, Paint, Path, Point, TEXT};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::frame::Frame;
use crate::{Figure, Marker, font};

/// Phases by group, clockwise from 0 at the top.
///
/// A group's arrow points at its circular mean, in which radii have no weight. It reaches the rim
/// if all phases agree, and shrinks to nothing as they spread evenly.
///
/// ```
/// use tempolog_plot::Circle;
///
/// let phases = Circle::new("Phase", 24.0).unit("h").group("WT", &[23.0, 1.5, 0.5], &[]);
/// assert!(phases.figure().to_svg().contains("18 h"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Circle {
    title: String,
    period: f64,
    unit: String,
    radius_label: String,
    groups: Vec<Group>,
}

#[derive(Clone, Debug)]
struct Group {
    name: String,
    /// The share of a turn, and the radius if there is one.
    points: Vec<(f64, Option<f64>)>,
}

impl Circle {
    /// An empty circle, one turn of which is `period`. Unless that is positive, no phase is drawn.
    pub fn new(title: impl Into<String>, period: f64) -> Self {
        let period = if (1e-290..1e290).contains(&period) { period } else { f64::NAN };
        let (unit, radius_label) = Default::default();
        Self { title: title.into(), period, unit, radius_label, groups: Vec::new() }
    }

    /// Sets the unit of the period and the phases, which the ticks show.
    pub fn unit(self, unit: impl Into<String>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Says what the radii are, such as amplitudes.
    pub fn radius_label(self, label: impl Into<String>) -> Self {
        Self { radius_label: label.into(), ..self }
    }

    /// Adds phases, in the unit of the period and of any turn. With no `radii` they lie near the rim.
    ///
    /// A point is left out if its phase or its radius is not finite, or its radius is negative.
    pub fn group(mut self, name: impl Into<String>, phases: &[f64], radii: &[f64]) -> Self {
        let point = |(rank, phase): (usize, &f64)| {
            let turn = phase.rem_euclid(self.period) / self.period;
            let radius =
                radii.get(rank).copied().filter(|radius| (0.0..f64::INFINITY).contains(radius));
            (turn.is_finite() && (radii.is_empty() || radius.is_some())).then_some((turn, radius))
        };
        let points = phases.iter().enumerate().filter_map(point).collect();
        self.groups.push(Group { name: name.into(), points });
        self
    }

    /// Draws the circle.
    pub fn figure(&self) -> Figure {
        Figure::of(self.clone())
    }

    fn points(&self) -> impl Iterator<Item = (f64, Option<f64>)> + Clone {
        self.groups.iter().flat_map(|group| group.points.iter().copied())
    }

    /// Spokes at round times, but for one that would crowd 0.
    fn draw_times(&self, canvas: &mut Canvas, face: Face) {
        let (step, mut spokes) = (round_step(self.period / 13.0), Path::default());
        let times = (0..13).map(|rank| f64::from(rank) * step);
        for time in times.take_while(|time| time + 0.7 * step < self.period) {
            let turn = time / self.period;
            spokes.add_line([face.centre, face.at(turn, 1.0)]);
            let [x, y] = face.at(turn, 1.0 + 12.0 / face.radius);
            let anchor = match (TAU * turn).sin() {
                ..-0.2 => Anchor::End,
                0.2.. => Anchor::Start,
                _ => Anchor::Middle,
            };
            let text = format!("{} {}", label(time, 12), self.unit);
            canvas.text(font::fitted(text.trim_end(), TEXT, 80.0), [x, y + 4.0], anchor);
        }
        canvas.draw(spokes, Paint::Solid(Colour::GRID, 1.0));
    }

    /// Rings at round radii, labelled in the direction that is furthest from any point.
    fn draw_radii(&self, canvas: &mut Canvas, face: Face, axis: Axis) {
        let crowding = |turn: &f64| -> f64 {
            self.points().map(|point| (4.0 * (TAU * (point.0 - turn)).cos()).exp()).sum()
        };
        // Labels along a level spoke would run into each other.
        let turns = [0.04, 0.125, 0.375, 0.46, 0.54, 0.625, 0.875, 0.96].into_iter();
        let turn = turns.min_by(|a, b| crowding(a).total_cmp(&crowding(b))).unwrap_or(0.0);
        for (share, text) in axis.ticks(4).into_iter().filter(|tick| tick.0 > 0.0) {
            face.ring(canvas, share, Colour::GRID);
            let [x, y] = face.at(turn, share - 9.0 / face.radius);
            canvas.styled_text(text, [x, y + 4.0], Anchor::Middle, |text| {
                (text.size, text.colour) = (10.0, Colour::AXIS);
            });
        }
    }
}

impl Group {
    /// The direction of the mean of unit vectors, as a share of a turn, and its length.
    fn mean(&self) -> (f64, f64) {
        let mean = |of: fn(f64) -> f64| {
            self.points.iter().map(|point| of(TAU * point.0)).sum::<f64>()
                / self.points.len() as f64
        };
        let (sine, cosine) = (mean(f64::sin), mean(f64::cos));
        (sine.atan2(cosine) / TAU, sine.hypot(cosine))
    }
}

/// When the colours run out, rings and dashes tell a second round of groups from the first.
fn style(rank: usize) -> (Colour, Marker, Paint) {
    let colour = Colour::series(rank);
    match rank / Colour::SERIES_COUNT % 2 {
        0 => (colour, Marker::Dot, Paint::Solid(colour, 2.0)),
        _ => (colour, Marker::Ring, Paint::Dashed(colour, 2.0)),
    }
}

impl Panel for Circle {
    fn draw(&self, width: f64) -> Canvas {
        let key = |(rank, group): (usize, &Group)| {
            let (colour, marker, _) = style(rank);
            let name = font::abridged(&group.name, TEXT, 190.0);
            marker.key(&format!("{name} (n = {})", group.points.len()), colour)
        };
        let keys = self.groups.iter().enumerate().map(key).collect();
        let mut canvas = Canvas::new(width);
        let top = Frame { title: &self.title, keys, ..Frame::default() }.head(&mut canvas, 40.0);
        let radius = (0.25 * width).min(170.0).round();
        let face = Face { centre: [width / 2.0, top + 24.0 + radius], radius };
        let radii = self.points().filter_map(|point| point.1);
        let axis = Axis::covering(radii.clone().chain([0.0]), false);
        let axis = Axis::covering([0.0, axis.high].into_iter(), false).padded(0.0, 0.06);
        let mut captions = vec!["Arrow: mean phase, up to the rim if all agree".to_owned()];
        self.draw_times(&mut canvas, face);
        if radii.count() > 0 {
            self.draw_radii(&mut canvas, face, axis);
            captions.extend(
                (!self.radius_label.is_empty()).then(|| format!("Radius: {}", self.radius_label)),
            );
        }
        face.ring(&mut canvas, 1.0, Colour::AXIS);
        for (rank, group) in self.groups.iter().enumerate() {
            // Each group has a track of its own, so that none hides another.
            let track = 0.95 - rank as f64 * (0.5 / self.groups.len() as f64).min(0.06);
            let place = |&(turn, radius): &(f64, Option<f64>)| {
                face.at(turn, radius.map_or(track, |radius| axis.share(radius)))
            };
            let (colour, marker, _) = style(rank);
            marker.draw(&mut canvas, group.points.iter().map(place), colour.lightened(0.3));
        }
        for (rank, group) in
            self.groups.iter().enumerate().filter(|group| !group.1.points.is_empty())
        {
            let (colour, _, shaft) = style(rank);
            face.arrow(&mut canvas, group.mean(), colour, shaft);
        }
        if self.points().next().is_none() {
            canvas.text("no values", face.centre, Anchor::Middle);
            captions.clear();
        }
        canvas.height = face.centre[1] + radius + 36.0;
        for caption in captions {
            let at = [width / 2.0, canvas.height + 6.0];
            canvas.text(font::fitted(&caption, TEXT, width - 20.0), at, Anchor::Middle);
            canvas.height += 18.0;
        }
        canvas
    }
}

#[derive(Clone, Copy)]
struct Face {
    centre: Point,
    radius: f64,
}

impl Face {
    /// The pixel at these shares of a turn and of the radius.
    fn at(self, turn: f64, share: f64) -> Point {
        let ((sine, cosine), reach) = ((TAU * turn).sin_cos(), share * self.radius);
        [self.centre[0] + reach * sine, self.centre[1] - reach * cosine]
    }

    fn ring(self, canvas: &mut Canvas, share: f64, colour: Colour) {
        let mut ring = Path::default();
        ring.add_circle(self.centre, (share * self.radius * 10.0).round() / 10.0);
        canvas.draw(ring, Paint::Solid(colour, 1.0));
    }

    fn arrow(self, canvas: &mut Canvas, (turn, length): (f64, f64), colour: Colour, shaft: Paint) {
        let head = (10.0 / self.radius).min(length);
        let neck = Self { centre: self.at(turn, length - head), ..self };
        canvas.draw(Path::line([self.centre, neck.centre]), shaft);
        let mut tip = Path::default();
        tip.add_polygon(
            [(0.0, 1.0), (0.25, 0.45), (-0.25, 0.45)]
                .map(|(by, size)| neck.at(turn + by, size * head)),
        );
        canvas.draw(tip, Paint::Fill(colour));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_goes_the_short_way_round() {
        let circle = Circle::new("", 24.0).group("", &[-3.0, 51.0, f64::NAN], &[1.0, 9.0, 1.0]);
        let (turn, length) = circle.groups[0].mean();
        assert!(turn.abs() < 1e-12 && (length - 0.5_f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn time_runs_clockwise_from_the_top() {
        let face = Face { centre: [0.0; 2], radius: 10.0 };
        assert_eq!(
            [0.0, 0.25].map(|turn| face.at(turn, 1.0).map(f64::round)),
            [[0.0, -10.0], [10.0, 0.0]]
        );
    }
}
