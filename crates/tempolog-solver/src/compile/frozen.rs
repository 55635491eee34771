//! Quantifiers that only *freeze* a value for later use, as in `Exists([v], [A] = v & F([A] > v))`.
//!
//! Such a variable has exactly one value at each point, which allows some rewritings.

use tempolog_polyhedra::Op;

use super::node::{Atom, Kind, Node, Normal, is_upper};

impl Node {
    /// The atom `variable = term`, if that is what it is.
    pub(super) fn freezing(&self, variable: usize) -> Option<&Atom> {
        let is_equality =
            |atom: &&Atom| atom.op == Op::Equal && matches!(atom.normal, Normal::Fixed(_));
        self.only_atom().filter(is_equality).filter(|_| self.variables == [variable])
    }

    /// The negation, without a complement if it can go through every quantifier on its way down:
    /// `!Exists(v, v = T & φ)` is `Exists(v, v = T & !φ)`.
    pub(super) fn negated(self) -> Self {
        if self.negates_inside() { self.negated_inside() } else { self.not() }
    }

    fn negates_inside(&self) -> bool {
        match &self.kind {
            _ if self.is_closed() => true,
            Kind::Relation(_) => false,
            Kind::All(parts) | Kind::Any(parts) => parts.iter().all(Self::negates_inside),
            Kind::Exists(bound, body) => {
                let Kind::All(parts) = &body.kind else { return false };
                let is_frozen = |&at: &usize| parts.iter().any(|part| part.freezing(at).is_some());
                bound.iter().all(is_frozen) && body.negates_inside()
            }
            _ => true,
        }
    }

    fn negated_inside(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated_inside).collect();
        match self.kind {
            _ if self.is_closed() => self.not(),
            Kind::All(parts) => Self::any(each(parts)),
            Kind::Any(parts) => Self::all(each(parts)),
            Kind::Atoms(atoms) => Self::any(atoms.iter().flat_map(opposites).collect()),
            Kind::Exists(bound, body) => {
                let Kind::All(mut parts) = body.kind else {
                    return Self::exists(&bound, *body).not();
                };
                let mut kept = Vec::new();
                for &variable in &bound {
                    let at = parts.iter().position(|part| part.freezing(variable).is_some());
                    kept.extend(at.map(|at| parts.remove(at)));
                }
                kept.push(Self::any(each(parts)));
                Self::new(Kind::Exists(bound, Box::new(Self::all(kept))))
            }
            _ => self.not(),
        }
    }

    /// Whether it holds for a greater `variable` wherever it holds for a smaller one, if `rises`; or
    /// else the reverse. It says no where its shape does not show that.
    pub(super) fn is_monotone(&self, variable: usize, rises: bool) -> bool {
        match &self.kind {
            _ if !self.uses(variable) => true,
            Kind::Atoms(atoms) => atoms.iter().all(|atom| match &atom.normal {
                Normal::Fixed(form) => form.terms().filter(|term| term.0 == variable).all(|term| {
                    atom.op != Op::Equal && (is_upper(atom.op) == term.1.is_negative()) == rises
                }),
                Normal::Varying(weights) => weights.iter().all(|weight| weight.0 != variable),
            }),
            Kind::Relation(_) => false,
            Kind::Not(inner) => inner.is_monotone(variable, !rises),
            Kind::Window(window) => window.operand.is_monotone(variable, rises != window.negated),
            Kind::Sweep(sweep) => {
                sweep.reach.is_monotone(variable, rises)
                    && sweep.avoid.is_monotone(variable, !rises)
            }
            kind => kind.operands().all(|part| part.is_monotone(variable, rises)),
        }
    }
}

/// The atoms of which one holds wherever this one does not.
fn opposites(atom: &Atom) -> impl Iterator<Item = Node> {
    let ops: &[Op] = match atom.op {
        Op::Less => &[Op::AtLeast],
        Op::AtMost => &[Op::Greater],
        Op::Equal => &[Op::Less, Op::Greater],
        Op::AtLeast => &[Op::Less],
        Op::Greater => &[Op::AtMost],
    };
    ops.iter().map(|&op| Node::new(Kind::Atoms(vec![Atom { op, ..atom.clone() }])))
}

/// Loosens `v = T` to `v <= T` among the conjuncts under `Exists(v, …)`, if a greater `v` never makes
/// the others false; and likewise for a smaller one.
///
/// The set is the same. But an equality pairs each point with every piece that lasts over it, where
/// under `F` an inequality lets each piece look up its one best point.
pub(super) fn loosen(variable: usize, parts: &mut [Node]) {
    let Some(at) = parts.iter().position(|part| part.freezing(variable).is_some()) else { return };
    let others = || parts[..at].iter().chain(&parts[at + 1..]);
    let is_used_later = others().any(|part| part.uses(variable) && !part.is_local());
    let is_monotone = |rises: &bool| others().all(|part| part.is_monotone(variable, *rises));
    if let Some(rises) = [true, false].into_iter().filter(|_| is_used_later).find(is_monotone)
        && let Kind::Atoms(atoms) = &mut parts[at].kind
    {
        atoms[0].op = if rises { Op::AtMost } else { Op::AtLeast };
    }
}

/// Takes in the quantifier of a conjunct that freezes further values beside one of `bound`.
///
/// On its own it would list a staircase at each point. With all its values frozen at once, each
/// point looks up one step.
pub(super) fn freeze_together(bound: &mut Vec<usize>, parts: &mut Vec<Node>) {
    let freezes = |bound: &[usize], parts: &[Node]| {
        bound.iter().all(|&variable| parts.iter().any(|part| part.freezing(variable).is_some()))
    };
    let is_inner = |part: &Node| match &part.kind {
        Kind::Exists(own, body) if let Kind::All(inner) = &body.kind => {
            part.variables.len() > 1 && !part.is_local() && freezes(own, inner)
        }
        _ => false,
    };
    if let Some(at) = parts.iter().position(is_inner).filter(|_| freezes(bound, parts))
        && let Kind::Exists(own, body) = parts.remove(at).kind
    {
        bound.extend(own);
        parts.push(*body);
    }
}
