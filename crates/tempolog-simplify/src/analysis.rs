//! Decides whether a kind of subtrace keeps a formula's domain, and what it has to watch.

use std::collections::BTreeSet;

use tempolog_syntax::ltl::{
    Comparator, Derivative, Formula, FormulaKind, Relation, RelationCall, Term, TermKind,
};

use crate::Method;
use crate::changes::{Comparison, Watch, accepted_signs};
use crate::facts::{Facts, Shape};
use crate::trend::{Column, Motion, may_be_undefined};

/// How many comparisons of a conjunction are tried as one side of an edge.
const EDGE_CANDIDATES: usize = 8;

/// What a subtrace of this method watches, and the innermost subformula that defeats the proof.
pub(crate) fn analyse(formula: &Formula, method: Method) -> (Watch, Option<&Formula>) {
    let mut analysis =
        Analysis { method, signals: BTreeSet::new(), comparisons: Vec::new(), obstacle: None };
    let exact = analysis.facts(formula).exact;
    let watch = Watch {
        signals: analysis.signals.into_iter().map(str::to_owned).collect(),
        comparisons: analysis.comparisons,
        both_sides: method == Method::Guards,
    };
    // The solver reports an undefined term, which it could not do at a dropped point.
    let fragile = formula.subformulas().find(|atom| {
        let watched = method != Method::Extrema && !atom.terms().any(Term::has_variables);
        let interpolated = |term: &Term| {
            matches!(
                term.kind(),
                TermKind::SignalAt(..) | TermKind::At(..) | TermKind::Integral(..)
            )
        };
        atom.terms()
            .any(|term| !watched && may_be_undefined(term) || term.subterms().any(interpolated))
    });
    (watch, fragile.or((!exact).then(|| analysis.obstacle.unwrap_or(formula))))
}

struct Analysis<'a> {
    method: Method,
    signals: BTreeSet<&'a str>,
    comparisons: Vec<Comparison>,
    obstacle: Option<&'a Formula>,
}

impl<'a> Analysis<'a> {
    fn facts(&mut self, formula: &'a Formula) -> Facts<'a> {
        let earlier = self.obstacle;
        let facts = self.derive(formula);
        self.obstacle = if facts.exact { earlier } else { self.obstacle.or(Some(formula)) };
        facts
    }

    fn derive(&mut self, formula: &'a Formula) -> Facts<'a> {
        match formula.kind() {
            FormulaKind::Constant(_) => Facts::exact(Shape::Flat),
            FormulaKind::Compare(left, comparator, right) => self.compare(left, *comparator, right),
            FormulaKind::Relation(call) => self.relation(call),
            FormulaKind::Not(operand) => self.facts(operand).not(),
            FormulaKind::And(_) => self.conjunction(formula),
            FormulaKind::Or(parts) => {
                parts.iter().fold(Facts::exact(Shape::Flat), |all, part| all.or(self.facts(part)))
            }
            FormulaKind::Implies(a, b) => self.facts(a).not().or(self.facts(b)),
            FormulaKind::Iff(a, b) => {
                let (a, b) = (self.facts(a), self.facts(b));
                a.and(b).or(a.not().and(b.not()))
            }
            FormulaKind::Next(operand) => self.facts(operand).next(),
            FormulaKind::Eventually(operand) => self.facts(operand).eventually(),
            FormulaKind::Always(operand) => self.facts(operand).always(),
            FormulaKind::Until(hold, goal) => self.until(hold, goal).1,
            FormulaKind::WeakUntil(hold, goal) => {
                let (hold, until) = self.until(hold, goal);
                until.or(hold.always())
            }
            FormulaKind::Exists(_, body) => self.facts(body).exists(),
            FormulaKind::Forall(_, body) => self.facts(body).not().exists().not(),
            // A window reads the points at some delay, and those need not be kept ones.
            _ => {
                for operand in formula.operands() {
                    self.facts(operand);
                }
                Facts::NOTHING
            }
        }
    }

    /// The shape of whatever changes only where something watched does.
    fn watched(&self) -> Shape<'a> {
        if self.method == Method::Guards { Shape::Flat } else { Shape::Steady }
    }

    /// Watches a comparison without variables, if the method can.
    fn watch(&mut self, left: &Term, comparator: Comparator, right: &Term) -> bool {
        if self.method != Method::Extrema {
            self.comparisons.push((left.clone(), comparator, right.clone()));
        }
        self.method != Method::Extrema
    }

    fn compare(&mut self, left: &'a Term, comparator: Comparator, right: &'a Term) -> Facts<'a> {
        let motion = Motion::of(left).plus(Motion::of(right).negated());
        if motion == Motion::Still {
            return Facts::exact(Shape::Flat);
        }
        if let Some(signal) = slope_against_zero(left, right) {
            self.signals.insert(signal);
            return Facts::exact(self.watched());
        }
        if !left.has_variables() && !right.has_variables() && self.watch(left, comparator, right) {
            return Facts::exact(self.watched());
        }
        let trend = match (motion, comparator) {
            (Motion::Along(trend), Comparator::Greater | Comparator::AtLeast) => trend,
            (Motion::Along(trend), Comparator::Less | Comparator::AtMost) => trend.reversed(),
            _ => return Facts::exact(Shape::Free),
        };
        if let Column::Signal(name) = trend.column {
            self.signals.insert(name);
        }
        Facts::exact(Shape::Monotone(trend))
    }

    fn relation(&mut self, call: &'a RelationCall) -> Facts<'a> {
        use Relation::*;
        // An expression turns where none of its signals need do.
        if call.expressions.iter().any(Option::is_some) {
            return Facts::NOTHING;
        }
        self.signals.extend(call.signals.iter().map(|(name, _)| name.as_str()));
        let term = |kind| Term::new(kind, Default::default());
        let starts_on_a_kept_point = call.transient.is_none_or(|time| {
            self.watch(&term(TermKind::Time), Comparator::Greater, &term(TermKind::Number(time)))
        });
        let shape = match (call.relation, call.signals.as_slice()) {
            // Every point of a plateau is a time of the extreme.
            (Min | Max, _) if call.arguments.len() > 1 => None,
            (Min | Max | Amplitude | Reached | MinAmpl, _) => Some(Shape::Free),
            (Cross, [(a, _), (b, _)]) => {
                let [a, b] =
                    [a, b].map(|name| term(TermKind::Signal(name.clone(), Derivative::None)));
                (self.watch(&a, Comparator::Less, &b) && self.watch(&a, Comparator::Greater, &b))
                    .then(|| self.watched())
            }
            (
                Peak | PeakAmplitude | IncrInterv | DistancePeaks | DistanceSuccPeaks
                | DetailedSuccPeaks | MaxDiffDistancePeaks | MaxDiffAmplPeaks
                | MaxDiffAmplSuccPeaks | Period | Phase | PeriodErrors | Oscil | HasPeriod
                | PhaseShift,
                _,
            ) => Some(self.watched()),
            _ => None,
        };
        shape.filter(|_| starts_on_a_kept_point).map_or(Facts::NOTHING, Facts::exact)
    }

    /// An *edge*, `c & X(c' & …)` where `c'` excludes `c`, holds only just before a kept point.
    fn conjunction(&mut self, formula: &'a Formula) -> Facts<'a> {
        let parts = conjuncts(formula);
        let guards: Vec<_> = self.steady_comparisons(&parts).collect();
        let (mut others, mut edges) = (Facts::exact(Shape::Flat), None);
        for part in parts {
            match part.kind() {
                FormulaKind::Next(after) if self.excludes_one_of(after, &guards) => {
                    edges = Some(self.facts(after).exact & edges.unwrap_or(true));
                }
                _ => others = others.and(self.facts(part)),
            }
        }
        match edges {
            None => others,
            // That point is kept too, and the edge is false all along each gap.
            Some(true) if self.method == Method::Guards && others.exact => {
                Facts { true_at_an_end: true, exact_under_f: true, ..Facts::exact(Shape::Free) }
            }
            // On the subtrace it holds at the start of the gap instead, which `F` cannot tell.
            Some(exact) => Facts { exact_under_f: exact && others.is_steady(), ..Facts::NOTHING },
        }
    }

    /// The facts of `hold`, and of `hold U goal`.
    fn until(&mut self, hold: &'a Formula, goal: &'a Formula) -> (Facts<'a>, Facts<'a>) {
        let (held, reached) = (self.facts(hold), self.facts(goal));
        let general = held.until(reached);
        // A goal that excludes what holds until then is met at once or at a kept point.
        let guards: Vec<_> = self.steady_comparisons(&conjuncts(hold)).collect();
        let abrupt = held.is_steady() && reached.exact && self.excludes_one_of(goal, &guards);
        (held, if abrupt && !general.exact { Facts::exact(Shape::Free) } else { general })
    }

    fn steady_comparisons(&self, parts: &[&'a Formula]) -> impl Iterator<Item = Sides<'a>> {
        let steady = |part: &&'a Formula| match part.kind() {
            FormulaKind::Compare(left, comparator, right) => {
                let closed = !left.has_variables() && !right.has_variables();
                let watched = closed && self.method != Method::Extrema;
                (watched || slope_against_zero(left, right).is_some()).then_some((
                    &**left,
                    *comparator,
                    &**right,
                ))
            }
            _ => None,
        };
        parts.iter().filter_map(steady).take(EDGE_CANDIDATES)
    }

    fn excludes_one_of(&self, formula: &'a Formula, guards: &[Sides<'a>]) -> bool {
        self.steady_comparisons(&conjuncts(formula))
            .any(|own| guards.iter().any(|&guard| exclusive(own, guard)))
    }
}

type Sides<'a> = (&'a Term, Comparator, &'a Term);

fn exclusive((a, first, b): Sides<'_>, (c, second, d): Sides<'_>) -> bool {
    let mut theirs = accepted_signs(second);
    if (a, b) == (d, c) {
        theirs.reverse();
    } else if (a, b) != (c, d) {
        return false;
    }
    accepted_signs(first).into_iter().zip(theirs).all(|(own, theirs)| !(own && theirs))
}

/// The operands of nested `&`, or the formula alone.
fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    let (mut found, mut waiting) = (Vec::new(), vec![formula]);
    while let Some(formula) = waiting.pop() {
        match formula.kind() {
            FormulaKind::And(parts) => waiting.extend(parts.iter().rev()),
            _ => found.push(formula),
        }
    }
    found
}

fn slope_against_zero<'a>(left: &'a Term, right: &'a Term) -> Option<&'a str> {
    match (left.kind(), right.kind()) {
        (TermKind::Signal(name, Derivative::First), TermKind::Number(0.0))
        | (TermKind::Number(0.0), TermKind::Signal(name, Derivative::First)) => Some(name),
        _ => None,
    }
}
