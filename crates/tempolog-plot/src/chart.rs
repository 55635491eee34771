//! Lines, bands and markers over two axes.

use std::collections::HashMap;

use crate::Figure;
use crate::axis::Axis;
use crate::canvas::{Canvas, Paint, Path, Point};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::frame::{Area, Frame, Key, Side, usual_height};
use crate::thin::{is_visible, scattered, stretches};

/// The share of white in what lies under a curve.
const FAINT: f64 = 0.55;

/// How a single point is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// A filled circle.
    Dot,
    /// A triangle that points down at it.
    Peak,
    /// An empty circle.
    Ring,
    /// A diagonal cross.
    Cross,
    /// A small pale dot, for measurements under a curve.
    Faint,
}

impl Marker {
    pub(crate) fn draw(
        self,
        canvas: &mut Canvas,
        points: impl Iterator<Item = Point>,
        colour: Colour,
    ) {
        let mut path = Path::default();
        for [x, y] in scattered(points) {
            match self {
                Self::Dot => path.add_circle([x, y], 3.0),
                Self::Faint => path.add_circle([x, y], 1.8),
                Self::Ring => path.add_circle([x, y], 3.5),
                Self::Peak => {
                    path.add_polygon([[x, y - 3.0], [x - 4.5, y - 11.0], [x + 4.5, y - 11.0]])
                }
                Self::Cross => [-5.0, 5.0].into_iter().for_each(|rise| {
                    path.add_line([[x - 5.0, y - rise], [x + 5.0, y + rise]]);
                }),
            }
        }
        let paint = match self {
            Self::Dot | Self::Peak => Paint::Fill(colour),
            Self::Faint => Paint::Fill(colour.lightened(FAINT)),
            Self::Ring => Paint::Solid(colour, 1.3),
            Self::Cross => Paint::Solid(colour, 2.2),
        };
        canvas.draw(path, paint);
    }

    pub(crate) fn key(self, name: &str, colour: Colour) -> Key {
        let lower = if self == Self::Peak { 7.0 } else { 0.0 };
        Key::new(name, move |canvas, [x, y]| {
            self.draw(canvas, [[x, y + lower]].into_iter(), colour)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Line,
    FaintLine,
    /// Its points are the lower edge, then the upper.
    Band,
    Points(Marker),
    Level,
    /// Its points are, for each bar, two opposite corners.
    Columns,
}

#[derive(Clone, Debug)]
struct Mark {
    /// The rank of its name.
    series: usize,
    kind: Kind,
    points: Vec<[f64; 2]>,
}

/// Series over two axes. Marks of one name share a colour and an entry in the legend.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Chart {
    title: String,
    labels: [String; 2],
    log: [bool; 2],
    names: Vec<String>,
    ranks: HashMap<String, usize>,
    marks: Vec<Mark>,
}

fn pairs<'a>(xs: &'a [f64], ys: &'a [f64]) -> impl Iterator<Item = [f64; 2]> + 'a {
    xs.iter().zip(ys).map(|(&x, &y)| [x, y])
}

impl Chart {
    /// An empty chart with these labels on its axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self { labels: [x_label.into(), y_label.into()], ..Self::default() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Makes the horizontal axis logarithmic. Values that are not positive are left out.
    pub fn log_x(self) -> Self {
        Self { log: [true, self.log[1]], ..self }
    }

    /// Makes the vertical axis logarithmic. Values that are not positive are left out.
    pub fn log_y(self) -> Self {
        Self { log: [self.log[0], true], ..self }
    }

    /// A line through the points, broken wherever one is not finite.
    pub fn line(self, name: impl AsRef<str>, xs: &[f64], ys: &[f64]) -> Self {
        self.mark(name.as_ref(), Kind::Line, pairs(xs, ys).collect())
    }

    /// A thin pale line, for measurements under a curve of the same name that is added after it.
    pub fn faint_line(self, name: impl AsRef<str>, xs: &[f64], ys: &[f64]) -> Self {
        self.mark(name.as_ref(), Kind::FaintLine, pairs(xs, ys).collect())
    }

    /// A line that holds each value until the next.
    pub fn steps(self, name: impl AsRef<str>, xs: &[f64], ys: &[f64]) -> Self {
        let ends = xs.iter().skip(1).chain(xs.last());
        let corners = pairs(xs, ys).zip(ends).flat_map(|(start, &end)| [start, [end, start[1]]]);
        self.mark(name.as_ref(), Kind::Line, corners.collect())
    }

    /// A shaded range at each x.
    pub fn band(self, name: impl AsRef<str>, xs: &[f64], lows: &[f64], highs: &[f64]) -> Self {
        let xs = &xs[..xs.len().min(lows.len()).min(highs.len())];
        self.mark(name.as_ref(), Kind::Band, pairs(xs, lows).chain(pairs(xs, highs)).collect())
    }

    /// A marker at each point.
    pub fn points(self, name: impl AsRef<str>, xs: &[f64], ys: &[f64], marker: Marker) -> Self {
        self.mark(name.as_ref(), Kind::Points(marker), pairs(xs, ys).collect())
    }

    /// A dashed horizontal line, such as a target.
    pub fn level(self, name: impl AsRef<str>, y: f64) -> Self {
        self.mark(name.as_ref(), Kind::Level, vec![[f64::NAN, y]])
    }

    pub(crate) fn mark(mut self, name: &str, kind: Kind, points: Vec<[f64; 2]>) -> Self {
        let series = *self.ranks.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        });
        self.marks.push(Mark { series, kind, points });
        self
    }

    /// Draws the chart.
    pub fn figure(&self) -> Figure {
        Figure::of(self.clone())
    }

    fn keys(&self) -> Vec<Key> {
        if self.names.len() == 1 && self.names[0] == self.labels[1] {
            return Vec::new();
        }
        // A name shows its first line, or else its first mark.
        let mut shown: Vec<Option<&Mark>> = vec![None; self.names.len()];
        for mark in self.marks.iter().filter(|mark| mark.kind == Kind::Line).chain(&self.marks) {
            shown[mark.series].get_or_insert(mark);
        }
        let key = |(series, name): (usize, &String)| {
            let mark = shown[series]?;
            Some(match mark.kind {
                Kind::Points(marker) => marker.key(name, Colour::series(series)),
                _ => Key::swatch(name, mark.paint()),
            })
        };
        self.names.iter().enumerate().filter(|(_, name)| !name.is_empty()).filter_map(key).collect()
    }
}

impl Panel for Chart {
    fn draw(&self, width: f64) -> Canvas {
        let [x, y] = [0, 1].map(|side| {
            let points = self.marks.iter().flat_map(|mark| &mark.points);
            Axis::covering(points.map(|point| point[side]), self.log[side])
        });
        let counts = self.marks.iter().any(|mark| mark.kind == Kind::Columns);
        let (x, y) = (x.padded(0.02, 0.02), y.padded(if counts { 0.0 } else { 0.05 }, 0.06));
        let mut vertical = Side::vertical(&self.labels[1], y);
        if counts {
            vertical.ticks = y.count_ticks(8);
        }
        let (title, horizontal) = (&self.title, Side::horizontal(&self.labels[0], x, width));
        let frame = Frame {
            title,
            keys: self.keys(),
            x: horizontal,
            y: vertical,
            height: usual_height(width),
            gutter: 0.0,
        };
        frame.around(width, |canvas, area| {
            let before = canvas.shapes.len();
            // Many lines share the detail that one would get.
            let detail = (self.marks.len() as f64 / 8.0).clamp(0.5, 20.0);
            self.marks.iter().for_each(|mark| mark.draw(canvas, area, [x, y], detail));
            if canvas.shapes.len() == before {
                area.say(canvas, "no values");
            }
        })
    }
}

impl Mark {
    fn paint(&self) -> Paint {
        let colour = Colour::series(self.series);
        // When the colours run out, dashes tell a second round of lines from the first.
        let second_round = self.series / Colour::SERIES_COUNT == 1;
        match self.kind {
            Kind::Line if !second_round => Paint::Solid(colour, 1.6),
            Kind::Line | Kind::Level => Paint::Dashed(colour, 1.6),
            Kind::FaintLine => Paint::Solid(colour.lightened(FAINT), 0.9),
            Kind::Band => Paint::Wash(colour),
            Kind::Columns | Kind::Points(_) => Paint::Fill(colour),
        }
    }

    fn draw(&self, canvas: &mut Canvas, area: Area, [x, y]: [Axis; 2], detail: f64) {
        let place = |point: &[f64; 2]| area.at([x.share(point[0]), y.share(point[1])]);
        let (points, colour) = (self.points.iter().map(place), Colour::series(self.series));
        let mut path = Path::default();
        match self.kind {
            Kind::Points(marker) => marker.draw(canvas, points, colour),
            Kind::Level => points.filter(|point| point[1].is_finite()).for_each(|[_, height]| {
                path.add_line([[area.left, height], [area.right, height]]);
            }),
            Kind::Line | Kind::FaintLine => {
                let (lone, lines): (Vec<_>, Vec<_>) =
                    stretches(points, detail).into_iter().partition(|stretch| stretch.len() == 1);
                let marker = if self.kind == Kind::Line { Marker::Dot } else { Marker::Faint };
                marker.draw(canvas, lone.into_iter().flatten(), colour);
                lines.into_iter().for_each(|line| path.add_line(line));
            }
            Kind::Band => {
                let (lows, highs) = self.points.split_at(self.points.len() / 2);
                let edge = |own: &[[f64; 2]], other: &[[f64; 2]]| {
                    let both = own.iter().map(place).zip(other.iter().map(place));
                    stretches(
                        both.map(|(own, other)| if is_visible(&other) { own } else { other }),
                        detail,
                    )
                };
                for (low, high) in edge(lows, highs).into_iter().zip(edge(highs, lows)) {
                    match (&low[..], &high[..]) {
                        (&[[x, low]], &[[_, high]]) => {
                            path.add_rectangle([x - 2.0, low], [x + 2.0, high])
                        }
                        _ => path.add_polygon(low.into_iter().chain(high.into_iter().rev())),
                    }
                }
            }
            Kind::Columns => {
                for corners in self.points.chunks_exact(2).filter(|corners| corners[1][1] > 0.0) {
                    let ([left, _], [right, top]) = (place(&corners[0]), place(&corners[1]));
                    if is_visible(&[left, right]) {
                        path.add_rectangle([left + 0.5, area.bottom], [right - 0.5, top]);
                    }
                }
            }
        }
        canvas.draw(path, self.paint());
    }
}
