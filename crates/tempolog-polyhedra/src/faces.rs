//! Pieces with many faces on few variables, as a signal in a coefficient gives.
//!
//! A linear program for each face would take time in the square of their number, or more. One
//! [hull](crate::hull) tells whether the piece is empty, which faces it needs, and which of them
//! meet.

use crate::form::{Slab, Solutions, variables_of};
use crate::hull::{Cone, HalfSpaces, Intersection, MOST_VARIABLES};
use crate::polyhedron::{Contradiction, Polyhedron};
use crate::{Interval, Number, Op};

/// Up to this many oblique slabs, linear programs are quick enough.
pub(crate) const MANY_FACES: usize = 24;

/// One bound of the slab at `slab`, as a half-space over the variables that no equality gives.
struct Face {
    slab: usize,
    op: Op,
    bound: Number,
    /// The half-space's vector, for [`HalfSpaces`].
    vector: Vec<Number>,
}

impl Face {
    /// The vector of a slab that has one bound.
    fn vector(half: &Slab, variables: &[usize]) -> Vec<Number> {
        let weight = |&variable| half.form.coefficient(variable).cloned().unwrap_or_default();
        let limit = half.interval.comparisons().map(|(_, limit)| -limit);
        let vector = variables.iter().map(weight).chain(limit);
        let is_upper = half.interval.upper().is_some();
        vector.map(|entry| if is_upper { -&entry } else { entry }).collect()
    }

    fn is_strict(&self) -> bool {
        matches!(self.op, Op::Less | Op::Greater)
    }
}

/// The slab without the first variable of any of the equalities, unless nothing is left of it.
fn reduced(mut slab: Slab, equalities: &[Slab]) -> Result<Option<Slab>, Contradiction> {
    for equality in equalities {
        match slab.cancel(equality, equality.form.lead()) {
            Solutions::Slab(rest) => slab = rest,
            Solutions::Everywhere => return Ok(None),
            Solutions::Nowhere => return Err(Contradiction),
        }
    }
    Ok(Some(slab))
}

/// The faces of the slabs that are no equalities, strict ones first.
fn faces_of(slabs: &[Slab], variables: &[usize]) -> Result<Vec<Face>, Contradiction> {
    let mut equalities: Vec<Slab> = Vec::new();
    for slab in slabs.iter().filter(|slab| slab.is_equality()) {
        equalities.extend(reduced(slab.clone(), &equalities)?);
    }
    let mut faces = Vec::new();
    for (at, slab) in slabs.iter().enumerate().filter(|(_, slab)| !slab.is_equality()) {
        for (op, bound) in slab.interval.comparisons() {
            let half = Slab::new(slab.form.clone(), Interval::new(op, bound.clone()));
            if let Some(half) = reduced(half, &equalities)? {
                let vector = Face::vector(&half, variables);
                faces.push(Face { slab: at, op, bound: bound.clone(), vector });
            }
        }
    }
    faces.sort_by_key(|face| !face.is_strict());
    Ok(faces)
}

/// Puts a question to the hull of `faces`.
fn with_hull<T>(
    faces: &[Face],
    width: usize,
    ask: impl FnOnce(Intersection<'_>) -> Option<T>,
) -> Option<T> {
    let rough = faces.iter().flat_map(|face| &face.vector).map(Number::to_f64).collect();
    let exact = |at: usize| faces[at].vector.clone();
    let strict = faces.partition_point(Face::is_strict);
    ask(Cone::build(HalfSpaces::new(rough, &vec![0.0; width], strict, &exact)?))
}

/// The variables of `slabs`, if those are many and these few.
fn few_variables(slabs: &[Slab]) -> Option<Vec<usize>> {
    let slabs = (slabs.len() > MANY_FACES).then(|| slabs.iter().collect::<Vec<_>>())?;
    Some(variables_of(&slabs)).filter(|variables| variables.len() <= MOST_VARIABLES)
}

/// What a hull has shown of a piece.
pub(crate) enum Thinned {
    /// It has no point, and must be thrown away.
    Empty,
    /// Each implied equality is stated, and no other bound is redundant.
    Minimal,
    /// It has a point, but a strict bound that only touches it may be redundant.
    NearlyMinimal,
}

impl Polyhedron {
    /// Drops the redundant bounds of a piece that has many faces on few variables. Any other piece
    /// gets no answer. The set stays the same.
    pub(crate) fn thin(&mut self) -> Option<Thinned> {
        while self.slabs.len() > MANY_FACES {
            let oblique = self.slabs.partition_point(|slab| slab.form.is_axis());
            let variables = few_variables(&self.slabs[oblique..])?;
            let is_tied = |slab: &mut Slab| variables.contains(&slab.form.lead());
            let mut tied: Vec<Slab> = self.slabs.extract_if(.., is_tied).collect();
            let (slabs, outcome) = match thinned(&tied, &variables) {
                Some(Step::Done(slabs, outcome)) => (slabs, Some(outcome)),
                Some(Step::Flatten(at, equality)) => {
                    tied[at].interval = equality;
                    (tied, None)
                }
                None => return self.narrow_all(tied).err().map(|_| Thinned::Empty),
            };
            if self.narrow_all(slabs).and_then(|_| self.substitute_fixed()).is_err() {
                return Some(Thinned::Empty);
            }
            if outcome.is_some() {
                return outcome;
            }
        }
        None
    }
}

enum Step {
    /// These slabs describe the same set.
    Done(Vec<Slab>, Thinned),
    /// The slab at this position holds only on this one of its ends.
    Flatten(usize, Interval),
}

fn thinned(slabs: &[Slab], variables: &[usize]) -> Option<Step> {
    let empty = || Some(Step::Done(Vec::new(), Thinned::Empty));
    let Ok(faces) = faces_of(slabs, variables) else { return empty() };
    with_hull(&faces, variables.len() + 1, |intersection| match intersection {
        Intersection::Unknown => None,
        Intersection::Empty(_) => empty(),
        Intersection::Flat(at) if faces[at].is_strict() => empty(),
        Intersection::Flat(at) => {
            Some(Step::Flatten(faces[at].slab, Interval::new(Op::Equal, faces[at].bound.clone())))
        }
        Intersection::Solid(mut cone) => {
            let needed = cone.faces();
            let is_minimal = needed.iter().all(|&(_, surely)| surely);
            let half = |(at, _): (usize, bool)| {
                let Face { slab, op, bound, .. } = &faces[at];
                Slab::new(slabs[*slab].form.clone(), Interval::new(*op, bound.clone()))
            };
            let equalities = slabs.iter().filter(|slab| slab.is_equality()).cloned();
            let kept = needed.into_iter().map(half).chain(equalities).collect();
            Some(Step::Done(
                kept,
                if is_minimal { Thinned::Minimal } else { Thinned::NearlyMinimal },
            ))
        }
    })
}

/// The pairs of `slabs` whose cancelling of `variable` gives all that any pair's does, if a hull can
/// tell. They all use the variable, and none is an equality.
///
/// A face of the projection is the shadow of a ridge, where a face that bounds the variable from
/// above meets one that bounds it from below.
pub(crate) fn pairs_that_meet(slabs: &[Slab], variable: usize) -> Option<Vec<[usize; 2]>> {
    let variables = few_variables(slabs)?;
    let faces = faces_of(slabs, &variables).ok()?;
    let coordinate = variables.iter().position(|&other| other == variable)?;
    let is_upper = |face: &Face| face.vector[coordinate].is_negative();
    // An open face may take a corner from the shadow without being on any ridge of it.
    let is_mixed = |upper: bool| {
        let mut side = faces.iter().filter(|face| is_upper(face) == upper).map(Face::is_strict);
        side.next().is_some_and(|first| side.any(|other| other != first))
    };
    if is_mixed(true) || is_mixed(false) {
        return None;
    }
    with_hull(&faces, variables.len() + 1, |intersection| {
        let Intersection::Solid(cone) = intersection else { return None };
        let pairs = cone.neighbours().into_iter().map(|pair| pair.map(|at| &faces[at]));
        let opposed = pairs.filter(|[a, b]| is_upper(a) != is_upper(b) && a.slab != b.slab);
        Some(opposed.map(|pair| pair.map(|face| face.slab)).collect())
    })
}
