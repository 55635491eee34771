//! Pieces that differ in two bounds at most.
//!
//! Each is then a *corner*: how far it reaches on either side. The pieces that no other includes,
//! sorted by one side, run the opposite way on the other, like the steps of a staircase. So sorting
//! prunes them, and what they leave out has one piece between each two steps.

use smallvec::SmallVec;

use crate::form::{Form, Slab, variables_of};
use crate::polyhedron::Polyhedron;
use crate::{Bound, Interval, Number, Op};

/// How far a piece reaches on one side. A greater one holds more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// To this upper bound, or to the negative of this lower one; and whether that is included.
    To(Number, bool),
    /// As far as the piece around them all.
    Unbounded,
}

/// Some pieces, each as the part of an outer one that is within its corner.
#[derive(Debug)]
pub struct Staircase {
    /// The form of each side, and whether it is bounded from above.
    sides: SmallVec<[(Form, bool); 2]>,
    corners: Vec<[Reach; 2]>,
}

impl Staircase {
    /// The pieces as far as they lie in `outer`, if they bound it on two sides at most between them.
    pub fn within<'a>(
        outer: &Polyhedron,
        pieces: impl Iterator<Item = &'a Polyhedron>,
    ) -> Option<Self> {
        let mut staircase = Self { sides: SmallVec::new(), corners: Vec::new() };
        for piece in pieces {
            let mut corner = [Reach::Unbounded, Reach::Unbounded];
            for Slab { form, interval } in &piece.slabs {
                let [lower, upper] = interval.ends_within(outer.interval_of(form));
                for (end, is_upper) in [(lower, false), (upper, true)] {
                    let Some(Bound { value, strict }) = end else { continue };
                    let value = if is_upper { value.clone() } else { -value };
                    corner[staircase.side(form, is_upper)?] = Reach::To(value, !strict);
                }
            }
            staircase.corners.push(corner);
        }
        Some(staircase)
    }

    /// The pieces themselves, if they differ in two bounds at most.
    pub(crate) fn of(pieces: &[Polyhedron]) -> Option<Self> {
        let variables = variables_of(&pieces.first()?.slabs.iter().collect::<Vec<_>>());
        Self::within(&Polyhedron::hull(pieces.iter(), &variables), pieces.iter())
    }

    fn side(&mut self, form: &Form, is_upper: bool) -> Option<usize> {
        self.sides.iter().position(|side| side.1 == is_upper && side.0 == *form).or_else(|| {
            let at = Some(self.sides.len()).filter(|&at| at < 2)?;
            self.sides.push((form.clone(), is_upper));
            Some(at)
        })
    }

    /// Whether its sides are the two ends of one form's interval.
    pub(crate) fn is_of_intervals(&self) -> bool {
        matches!(&self.sides[..], [a, b] if a.0 == b.0)
    }

    /// The corner of each piece, in the order given.
    pub fn corners(&self) -> &[[Reach; 2]] {
        &self.corners
    }

    /// Those of `pieces`, from which it was made, that no other includes.
    pub(crate) fn steps(self, mut pieces: Vec<Polyhedron>) -> Vec<Polyhedron> {
        let mut corners: Vec<_> = self.corners.into_iter().zip(0..).collect();
        corners.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        corners.dedup_by(|later, kept| later.0[1] <= kept.0[1]);
        corners.into_iter().map(|(_, at): (_, usize)| std::mem::take(&mut pieces[at])).collect()
    }

    /// The part of `outer` that is beyond both reaches, where each is on the side of its position.
    pub fn beyond(&self, outer: &Polyhedron, reaches: [Option<&Reach>; 2]) -> Option<Polyhedron> {
        let mut slabs = SmallVec::<[Slab; 2]>::new();
        for (at, reach) in reaches.into_iter().enumerate() {
            let Some(reach) = reach else { continue };
            let (Reach::To(value, is_closed), (form, is_upper)) = (reach, self.sides.get(at)?)
            else {
                return None;
            };
            slabs.push(Slab::new(
                form.clone(),
                match (is_upper, is_closed) {
                    (true, true) => Interval::new(Op::Greater, value.clone()),
                    (true, false) => Interval::new(Op::AtLeast, value.clone()),
                    (false, true) => Interval::new(Op::Less, -value),
                    (false, false) => Interval::new(Op::AtMost, -value),
                },
            ));
        }
        outer.and(slabs.into_iter())
    }
}
