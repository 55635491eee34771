//! Unions of polyhedra in one or two variables.

mod constraint;
mod geometry;

pub use constraint::{Constraint, Relation};
use geometry::{Edge, Face, polygon};

use crate::axis::Axis;
use crate::canvas::{Canvas, Paint, Path};
use crate::colour::Colour;
use crate::figure::Panel;
use crate::frame::{Area, Frame, Key, Side};
use crate::thin::{is_visible, scattered};
use crate::{Figure, Marker};

/// With more pieces than this, edges inside the union are painted over rather than worked out.
const MOST_MERGED: usize = 600;

/// A domain: a union of pieces, each the points that meet some constraints.
///
/// Edges and end points that belong to it are solid, and the others dashed or hollow.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Region {
    title: String,
    x: String,
    y: Option<String>,
    pieces: Vec<Vec<Constraint>>,
    objective: Option<[f64; 2]>,
    nearest: Option<[f64; 2]>,
}

impl Region {
    /// An empty domain of one variable.
    pub fn line(variable: impl Into<String>) -> Self {
        Self { x: variable.into(), ..Self::default() }
    }

    /// An empty domain of two variables.
    pub fn plane(x: impl Into<String>, y: impl Into<String>) -> Self {
        Self { y: Some(y.into()), ..Self::line(x) }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a piece, which is not empty. With no constraint, it is everything.
    pub fn piece(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        let flat = self.y.is_none();
        let flatten =
            |c: Constraint| if flat { Constraint { terms: [c.terms[0], 0.0], ..c } } else { c };
        self.pieces.push(constraints.into_iter().map(flatten).collect());
        self
    }

    /// Marks the values that were aimed at. On a line, the second is ignored.
    pub fn objective(self, point: [f64; 2]) -> Self {
        Self { objective: Some(point), ..self }
    }

    /// Marks the point of the domain that is nearest to the objective.
    pub fn nearest(self, point: [f64; 2]) -> Self {
        Self { nearest: Some(point), ..self }
    }

    /// Draws the domain, with room around all its corners.
    pub fn figure(&self) -> Figure {
        Figure::of(self.clone())
    }

    fn draw_pieces(&self, canvas: &mut Canvas, area: Area, axes: [Axis; 2]) {
        let pieces: Vec<Vec<Face>> =
            self.pieces.iter().map(|piece| Face::all(piece, axes)).collect();
        let merged = pieces.len() <= MOST_MERGED;
        let (mut inside, mut closed, mut open) =
            (Path::default(), Path::default(), Path::default());
        let (mut dots, mut rings) = (Vec::new(), Vec::new());
        let mut drawn = std::collections::HashSet::new();
        for (rank, faces) in pieces.iter().enumerate() {
            let outline: Vec<_> =
                polygon(faces).into_iter().map(|shares| area.at(shares)).collect();
            let pixels: Vec<_> =
                outline.iter().map(|point| point.map(|at| (at / 2.0) as i32)).collect();
            if !merged && !drawn.insert(pixels) {
                continue;
            }
            let thin =
                self.pieces[rank].iter().any(|constraint| constraint.relation == Relation::Equal);
            inside.add_polygon(outline.into_iter().filter(|_| !thin));
            let others = || {
                pieces
                    .iter()
                    .enumerate()
                    .filter(|other| merged && other.0 != rank)
                    .map(|other| &other.1[..])
            };
            for edge in Edge::all(faces, thin) {
                for (end, included) in edge.ends().filter(|_| thin) {
                    if included { &mut dots } else { &mut rings }.push(area.at(end));
                }
                for part in edge.uncovered(others().filter(|_| !thin)) {
                    if edge.open { &mut open } else { &mut closed }
                        .add_line(part.map(|shares| area.at(shares)));
                }
            }
        }
        let colour = Colour::series(0);
        let mut layers = [
            (inside, Paint::Fill(shade())),
            (closed, Paint::Solid(colour, 1.8)),
            (open, Paint::Dashed(colour, 1.8)),
        ];
        layers.rotate_left(usize::from(!merged));
        layers.into_iter().for_each(|(path, paint)| canvas.draw(path, paint));
        Marker::Dot.draw(canvas, scattered(rings.iter().copied()).into_iter(), Colour::WHITE);
        Marker::Ring.draw(canvas, rings.into_iter(), colour);
        Marker::Dot.draw(canvas, dots.into_iter(), colour);
    }
}

impl Panel for Region {
    fn draw(&self, width: f64) -> Canvas {
        let corners = self.pieces.iter().flat_map(|piece| geometry::landmarks(piece));
        let landmarks: Vec<[f64; 2]> = corners.chain(self.objective).chain(self.nearest).collect();
        let axes = [0, 1].map(|side| {
            Axis::covering(landmarks.iter().map(|at| at[side]), false).padded(0.2, 0.2)
        });
        let marks = [
            ("nearest point", self.nearest, Marker::Dot, 6),
            ("objective", self.objective, Marker::Cross, 1),
        ];
        let mut keys = vec![Key::swatch("domain", Paint::Fill(shade()))];
        let is_strict = |c: &Constraint| matches!(c.relation, Relation::Less | Relation::Greater);
        let open = self.pieces.iter().flatten().any(is_strict);
        if open {
            keys.push(Key::swatch("edge not included", Paint::Dashed(Colour::series(0), 1.8)));
        }
        let shown = marks.iter().rev().filter(|mark| mark.1.is_some());
        keys.extend(shown.map(|&(name, _, marker, rank)| marker.key(name, Colour::series(rank))));
        let frame = Frame {
            title: &self.title,
            keys,
            x: Side::horizontal(&self.x, axes[0], width),
            y: self.y.as_ref().map_or_else(Side::default, |label| Side::vertical(label, axes[1])),
            height: if self.y.is_some() { 420.0 } else { 70.0 },
            gutter: 0.0,
        };
        frame.around(width, |canvas, area| {
            self.draw_pieces(canvas, area, axes);
            let place = |[x, y]: [f64; 2]| {
                area.at([axes[0].share(x), if self.y.is_some() { axes[1].share(y) } else { 0.5 }])
            };
            let way =
                [self.objective, self.nearest].into_iter().flatten().map(place).filter(is_visible);
            canvas.draw(Path::line(way), Paint::Solid(Colour::AXIS, 1.0));
            for (_, point, marker, rank) in marks {
                marker.draw(canvas, point.into_iter().map(place), Colour::series(rank));
            }
            if self.pieces.is_empty() {
                Area { bottom: area.top + 40.0, ..area }.say(canvas, "the domain is empty");
            }
        })
    }
}

fn shade() -> Colour {
    Colour::series(0).lightened(0.75)
}
