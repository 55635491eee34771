//! The outline of a piece inside the unit square, which stands for the plotting area.

use super::constraint::{Constraint, Relation};
use crate::axis::Axis;

type Point = [f64; 2];

/// Far less than a pixel, and far more than rounding.
const TOUCHING: f64 = 1e-7;
const SQUARE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Points that a picture of the piece must show: its corners, or else a point on each edge.
/// A coordinate that does not matter is NaN.
pub(super) fn landmarks(piece: &[Constraint]) -> Vec<Point> {
    let allows = |point: Point, Constraint { terms, relation, value }: &Constraint| {
        let size = (terms[0] * point[0]).abs() + (terms[1] * point[1]).abs() + value.abs();
        let excess = dot(*terms, point) - value;
        let on_the_right_side = match relation {
            Relation::Less | Relation::AtMost => excess < 0.0,
            Relation::Greater | Relation::AtLeast => excess > 0.0,
            Relation::Equal => false,
        };
        on_the_right_side || excess.abs() <= 1e-9 * size
    };
    let crossings = piece.iter().enumerate().flat_map(|(rank, first)| {
        piece[..rank].iter().map(move |second| {
            let ([a, b], [c, d]) = (first.terms, second.terms);
            [first.value * d - b * second.value, a * second.value - first.value * c]
                .map(|part| part / (a * d - b * c))
        })
    });
    let is_corner =
        |point: &Point| dot(*point, [0.0; 2]) == 0.0 && piece.iter().all(|c| allows(*point, c));
    let corners: Vec<Point> = crossings.filter(is_corner).collect();
    let intercepts = |c: &Constraint| match c.terms {
        [a, 0.0] => [[c.value / a, f64::NAN]; 2],
        [0.0, b] => [[f64::NAN, c.value / b]; 2],
        [a, b] => [[c.value / a, 0.0], [0.0, c.value / b]],
    };
    if corners.is_empty() { piece.iter().flat_map(intercepts).collect() } else { corners }
}

/// The points p with `normal · p <= offset`, or `<` if it is open. The normal has length 1.
#[derive(Clone, Copy)]
pub(super) struct Face {
    normal: Point,
    offset: f64,
    open: bool,
    /// Whether it is one of the two halves of an equality.
    half: bool,
}

impl Face {
    pub(super) fn all(piece: &[Constraint], axes: [Axis; 2]) -> Vec<Self> {
        let faces = piece.iter().flat_map(|&Constraint { terms, relation, value }| {
            let normal = [0, 1].map(|side| terms[side] * (axes[side].high - axes[side].low));
            let (offset, length) =
                (value - dot(terms, axes.map(|axis| axis.low)), normal[0].hypot(normal[1]));
            let (signs, open): (&[f64], _) = match relation {
                Relation::Less | Relation::AtMost => (&[1.0], relation == Relation::Less),
                Relation::Greater | Relation::AtLeast => (&[-1.0], relation == Relation::Greater),
                Relation::Equal => (&[1.0, -1.0], false),
            };
            signs.iter().map(move |sign| Self {
                normal: normal.map(|part| sign * part / length),
                offset: sign * offset / length,
                open,
                half: signs.len() == 2,
            })
        });
        faces.filter(|face| (dot(face.normal, [1.0; 2]) + face.offset).is_finite()).collect()
    }

    fn excess(self, point: Point) -> f64 {
        dot(self.normal, point) - self.offset
    }
}

/// The part of the square inside all the faces, by Sutherland and Hodgman's clipping.
pub(super) fn polygon(faces: &[Face]) -> Vec<Point> {
    faces.iter().fold(SQUARE.to_vec(), |corners, face| {
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let [start, end] = [from, to].map(|point| face.excess(point) - TOUCHING);
            if start <= 0.0 {
                kept.push(from);
            }
            if (start <= 0.0) != (end <= 0.0) {
                kept.push(
                    [0, 1].map(|side| from[side] + (to[side] - from[side]) * start / (start - end)),
                );
            }
        }
        kept
    })
}

/// A stretch of a face's border.
pub(super) struct Edge {
    face: Face,
    pub(super) open: bool,
    /// At each end, how far along the border it is, and whether the face that ends it is open.
    /// Where the edge leaves the square, there is no such face.
    span: [(f64, Option<bool>); 2],
}

impl Edge {
    /// The edges of a piece. One that is `thin`, a segment or a point, has only one.
    pub(super) fn all(faces: &[Face], thin: bool) -> impl Iterator<Item = Self> {
        let borders = faces.iter().filter(move |face| face.half == thin).take(if thin {
            1
        } else {
            usize::MAX
        });
        borders.filter_map(|&face| {
            let mut edge = Self { face, open: face.open, span: [(-2.0, None), (2.0, None)] };
            for (normal, offset) in
                [([1.0, 0.0], 1.0), ([0.0, 1.0], 1.0), ([-1.0, 0.0], 0.0), ([0.0, -1.0], 0.0)]
            {
                edge.clip(Face { normal, offset, open: false, half: false }, None)?;
            }
            faces.iter().try_for_each(|other| edge.clip(*other, Some(other.open)))?;
            Some(edge)
        })
    }

    fn at(&self, along: f64) -> Point {
        let Face { normal: [x, y], offset, .. } = self.face;
        [offset * x - along * y, offset * y + along * x]
    }

    /// Keeps what `face` allows, its border included. `None` if that is nothing.
    fn clip(&mut self, face: Face, end: Option<bool>) -> Option<()> {
        let start = face.excess(self.at(0.0));
        let slope = face.excess(self.at(1.0)) - start;
        if slope.abs() < TOUCHING {
            return (start <= TOUCHING).then_some(());
        }
        let (crossing, side) = (-start / slope, usize::from(slope > 0.0));
        if slope * (self.span[side].0 - crossing) > 0.0 {
            self.span[side] = (crossing, end);
        }
        (self.span[0].0 <= self.span[1].0 + TOUCHING).then_some(())
    }

    /// The ends that are inside the square, each with whether it belongs to the piece.
    pub(super) fn ends(&self) -> impl Iterator<Item = (Point, bool)> {
        self.span.into_iter().filter_map(|(along, open)| Some((self.at(along), !open?)))
    }

    /// The parts that still bound the union with `others`.
    pub(super) fn uncovered<'a>(
        &self,
        others: impl Iterator<Item = &'a [Face]>,
    ) -> Vec<[Point; 2]> {
        let mut covered: Vec<[f64; 2]> =
            others.filter_map(|faces| self.covered_by(faces)).collect();
        covered.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut parts, mut from) = (Vec::new(), self.span[0].0);
        for [start, end] in covered.into_iter().chain([[self.span[1].0; 2]]) {
            if start - from > TOUCHING {
                parts.push([self.at(from), self.at(start)]);
            }
            from = from.max(end);
        }
        parts
    }

    fn covered_by(&self, faces: &[Face]) -> Option<[f64; 2]> {
        let mut part = Self { ..*self };
        for face in faces {
            if [0.0, 1.0].iter().all(|&along| face.excess(self.at(along)).abs() < TOUCHING) {
                // Pieces on either side of one border join, unless it belongs to neither. Of two
                // on the same side, the closed one shows.
                let opposite = dot(face.normal, self.face.normal) < 0.0 && !face.half;
                let hidden =
                    if opposite { !(self.open && face.open) } else { self.open && !face.open };
                hidden.then_some(())?;
            }
            part.clip(*face, None)?;
        }
        Some(part.span.map(|end| end.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many edges of two half-planes that meet at x = 0.5 are drawn.
    fn seams(left: Relation, right: Relation) -> usize {
        let axes = [Axis::covering([0.0, 1.0].into_iter(), false); 2];
        let [a, b] = [left, right]
            .map(|relation| Face::all(&[Constraint::new([2.0, 0.0], relation, 1.0)], axes));
        let parts = |own: &[Face], other: &[Face]| -> usize {
            Edge::all(own, false).map(|edge| edge.uncovered([other].into_iter()).len()).sum()
        };
        parts(&a, &b) + parts(&b, &a)
    }

    #[test]
    fn a_seam_shows_only_if_it_is_missing_from_the_union() {
        assert_eq!(seams(Relation::AtMost, Relation::Greater), 0);
        assert_eq!(seams(Relation::Less, Relation::Greater), 2);
        assert_eq!(seams(Relation::Less, Relation::AtMost), 1);
    }

    #[test]
    fn landmarks_are_the_corners() {
        let at_most = |terms, value| Constraint::new(terms, Relation::AtMost, value);
        let piece = [at_most([1.0, 0.0], 2.0), at_most([0.0, 1.0], 2.0), at_most([1.0, 1.0], 3.0)];
        assert_eq!(landmarks(&piece), [[2.0, 1.0], [1.0, 2.0]]);
    }
}
