//! Boxes joined by arrows, such as a regulatory graph or the moves between some states.

mod layers;
mod layout;

use layout::{Layout, Size};

use crate::canvas::{Anchor, Canvas, Paint, Path, Point, Shape, TEXT};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::{Error, Figure, font};

const LINE: f64 = 15.0;
const MARGIN: f64 = 16.0;
const NARROWEST: f64 = 360.0;
const SMALL_TEXT: f64 = 11.0;
/// How far the loop of a node that points at itself stands out.
const LOOP: f64 = 20.0;
/// In square pixels of the SVG. A PNG of this size takes 300 MB to draw.
const LARGEST: f64 = 25e6;

/// What an edge of a [`Graph`] means, which its colour and its head show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// A grey arrow.
    Plain,
    /// A green arrow.
    Activates,
    /// An orange line that ends in a bar.
    Inhibits,
    /// A blue line that ends in a dot, for an effect of either sign.
    Dual,
}

impl Link {
    fn colour(self) -> Colour {
        match self {
            Self::Plain => Colour::AXIS,
            Self::Activates => Colour::series(2),
            Self::Inhibits => Colour::series(1),
            Self::Dual => Colour::series(0),
        }
    }

    /// Draws a line whose last stretch is level or upright, and a head that ends at its last point.
    fn draw(self, canvas: &mut Canvas, mut points: Vec<Point>) {
        let [.., before, tip] = &mut points[..] else { return };
        let ([x, y], length) = (*tip, (tip[0] - before[0]).hypot(tip[1] - before[1]).max(1e-9));
        let [dx, dy] = [(x - before[0]) / length, (y - before[1]) / length];
        let at = |back: f64, aside: f64| [x - back * dx - aside * dy, y - back * dy + aside * dx];
        *tip = at(4.0, 0.0);
        let mut head = Path::default();
        match self {
            Self::Inhibits => {
                head.add_polygon([at(2.0, -4.5), at(2.0, 4.5), at(4.5, 4.5), at(4.5, -4.5)]);
            }
            Self::Dual => head.add_circle(at(4.0, 0.0), 3.5),
            _ => head.add_polygon([at(0.0, 0.0), at(8.0, -3.5), at(8.0, 3.5)]),
        }
        canvas.draw(Path::line(points), Paint::Solid(self.colour(), 1.2));
        canvas.draw(head, Paint::Fill(self.colour()));
    }
}

#[derive(Clone, Debug)]
struct Edge {
    ends: [usize; 2],
    link: Link,
    label: String,
}

/// A directed graph, drawn in layers from the top down (Sugiyama, Tagawa and Toda 1981).
///
/// ```
/// use tempolog_plot::{Graph, Link};
///
/// let graph = Graph::new("A clock").node("Per", false).node("Bmal", false);
/// let figure = graph.edge(1, 0, Link::Activates).edge(0, 1, Link::Inhibits).figure()?;
/// assert!(figure.to_svg().contains("inhibits"));
/// # Ok::<(), tempolog_plot::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Graph {
    title: String,
    caption: String,
    nodes: Vec<(String, bool)>,
    edges: Vec<Edge>,
    in_order: bool,
}

impl Graph {
    /// No nodes yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Sets some words to stand under the title.
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    /// Adds a node, which may be shaded. Nodes count from 0, and a long label is wrapped.
    pub fn node(mut self, label: impl Into<String>, shaded: bool) -> Self {
        self.nodes.push((label.into(), shaded));
        self
    }

    /// Adds an edge between two nodes. One to a node that is missing is not drawn.
    pub fn edge(mut self, from: usize, to: usize, link: Link) -> Self {
        self.edges.push(Edge { ends: [from, to], link, label: String::new() });
        self
    }

    /// Writes some words beside the latest edge, unless it leads from a node to itself.
    pub fn edge_label(mut self, label: impl Into<String>) -> Self {
        if let Some(edge) = self.edges.last_mut() {
            edge.label = label.into();
        }
        self
    }

    /// Makes just the edges to earlier nodes point up, whatever that costs in length.
    pub fn in_order(self) -> Self {
        Self { in_order: true, ..self }
    }

    /// Lays the graph out. The figure is as wide as that takes.
    ///
    /// # Errors
    ///
    /// The picture would be too large to read.
    pub fn figure(&self) -> Result<Figure, Error> {
        let count = self.nodes.len();
        let edges = self.edges.iter().filter(|edge| edge.ends.iter().all(|&end| end < count));
        let (loops, edges): (Vec<_>, Vec<_>) = edges.partition(|edge| edge.ends[0] == edge.ends[1]);
        // Boxes side by side must be narrow, while those of a chain have the page to themselves.
        let room = if edges.len() > count { 130.0 } else { 300.0 };
        let boxes: Vec<_> = self.nodes.iter().map(|node| wrapped(&node.0, TEXT, room)).collect();
        let labels: Vec<_> = edges.iter().map(|e| wrapped(&e.label, SMALL_TEXT, room)).collect();
        let mut sizes: Vec<_> =
            boxes.iter().map(|lines| size_of(lines, TEXT, [16.0, 9.0])).collect();
        loops.iter().for_each(|edge| sizes[edge.ends[0]].beside = LOOP);
        let label_sizes = labels.iter().map(|lines| size_of(lines, SMALL_TEXT, [6.0, 0.0]));
        let ends: Vec<_> = edges.iter().map(|edge| edge.ends).zip(label_sizes).collect();
        let layout = Layout::new(&sizes, &ends, self.in_order)
            .filter(|layout| layout.size[0] * layout.size[1] <= LARGEST)
            .ok_or(Error::TooLarge)?;

        let mut body = Canvas { height: layout.size[1].ceil(), ..Canvas::new(layout.size[0]) };
        for (edge, route) in edges.iter().zip(&layout.routes) {
            edge.link.draw(&mut body, route.clone());
        }
        for (lines, &at) in labels.iter().zip(&layout.labels) {
            write_lines(&mut body, lines, [at[0] + 5.0, at[1]], Anchor::Start, SMALL_TEXT);
        }
        for edge in loops {
            let [[_, top], [right, bottom]] = layout.boxes[edge.ends[0]];
            edge.link.draw(&mut body, own_loop([right, (top + bottom) / 2.0]));
        }
        for ((lines, node), &[from, to]) in boxes.iter().zip(&self.nodes).zip(&layout.boxes) {
            let fill = if node.1 { Colour::series(0).lightened(0.8) } else { Colour::WHITE };
            body.draw(Path::rectangle(from, to), Paint::Fill(fill));
            body.draw(Path::rectangle(from, to), Paint::Solid(Colour::INK, 1.0));
            let middle = [0, 1].map(|side| (from[side] + to[side]) / 2.0);
            write_lines(&mut body, lines, middle, Anchor::Middle, TEXT);
        }
        let keys =
            [(Link::Activates, "activates"), (Link::Inhibits, "inhibits"), (Link::Dual, "either")];
        let keys = keys.into_iter().filter(|key| self.edges.iter().any(|edge| edge.link == key.0));
        let width = (body.width + 2.0 * MARGIN).max(NARROWEST).ceil();
        let (title, caption) = (self.title.clone(), self.caption.clone());
        let drawing = Drawing { title, caption, keys: keys.collect(), body };
        Ok(Figure::of(drawing).needing(width))
    }
}

/// A graph that has been laid out.
#[derive(Debug)]
struct Drawing {
    title: String,
    caption: String,
    keys: Vec<(Link, &'static str)>,
    body: Canvas,
}

impl Panel for Drawing {
    fn draw(&self, width: f64) -> Canvas {
        let (mut canvas, mut top) = (Canvas::new(width), 8.0);
        for (text, size) in [(&self.title, 14.0), (&self.caption, TEXT)] {
            for line in wrapped(text, size, width - 2.0 * MARGIN) {
                top += size + 4.0;
                canvas.styled_text(line, [MARGIN, top], Anchor::Start, |text| text.size = size);
            }
        }
        let mut left = MARGIN;
        top += if self.keys.is_empty() { 0.0 } else { 18.0 };
        for (link, name) in &self.keys {
            link.draw(&mut canvas, vec![[left, top - 4.0], [left + 26.0, top - 4.0]]);
            canvas.text(*name, [left + 31.0, top], Anchor::Start);
            left += font::width(name, TEXT) + 48.0;
        }
        let corner = [((width - self.body.width) / 2.0).round(), top + MARGIN];
        canvas.height = corner[1] + self.body.height + MARGIN;
        canvas.shapes.push(Shape::Inset(corner, self.body.clone()));
        canvas
    }
}

/// The words of `text` in lines no wider than `room`. A single word may take twice that.
fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        let word = font::abridged(word, size, 2.0 * room);
        match lines.last_mut() {
            Some(line) if font::width(&format!("{line} {word}"), size) <= room => {
                *line = format!("{line} {word}");
            }
            _ => lines.push(word),
        }
    }
    lines
}

fn size_of(lines: &[String], size: f64, padding: [f64; 2]) -> Size {
    let width = lines.iter().map(|line| font::width(line, size) + padding[0]).fold(0.0, f64::max);
    Size { width, height: LINE * lines.len() as f64 + padding[1], beside: 0.0 }
}

/// Writes lines whose middle is at the height of `at`.
fn write_lines(canvas: &mut Canvas, lines: &[String], [x, y]: Point, anchor: Anchor, size: f64) {
    for (rank, line) in lines.iter().enumerate() {
        let down = LINE * (rank as f64 - (lines.len() - 1) as f64 / 2.0) + 0.35 * size;
        canvas.styled_text(line, [x, y + down], anchor, |text| text.size = size);
    }
}

/// From a point on the right side of a box, round and back to it.
fn own_loop([x, y]: Point) -> Vec<Point> {
    const RADIUS: f64 = 6.0;
    let turn = (0..=8).map(|step| {
        let (sine, cosine) = (f64::from(step) * std::f64::consts::PI / 8.0).sin_cos();
        [x + LOOP - 2.0 - RADIUS * (1.0 - sine), y - RADIUS * cosine]
    });
    [[x, y - RADIUS]].into_iter().chain(turn).chain([[x, y + RADIUS]]).collect()
}
