//! Turning a formula's constants into variables, so that it has degrees.
//!
//! Putting the objective's values back in the place of the new variables gives the old formula.

use rustc_hash::{FxHashMap, FxHashSet};
use tempolog_syntax::ltl::{Comparator, Derivative, Formula, FormulaKind, Term, TermKind};

use crate::degrees::Objective;
use crate::stack::{depth_of, with_stack_for};

/// Replaces each constant that is a whole side of a comparison by a new variable `c1`, `c2`, …,
/// and gives the objective that those take their old values.
///
/// The 0 compared with a slope, the `c` of `Time = c` and the ends of a window stay, since they set
/// no level.
///
/// ```
/// let formula = tempolog_solver::parse("F([A] > 20 & d([A])/dt < 0)")?;
/// let (pattern, objective) = tempolog_solver::abstract_constants(&formula);
/// assert_eq!(pattern.free_variables(), ["c1"]);
/// assert!(objective.goals().eq([("c1", 20.0)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn abstract_constants(formula: &Formula) -> (Formula, Objective) {
    let mut taken: FxHashSet<&str> = formula.signals().into_iter().map(|signal| signal.0).collect();
    for part in formula.subformulas() {
        if let FormulaKind::Exists(names, _) | FormulaKind::Forall(names, _) = part.kind() {
            taken.extend(names.iter().map(String::as_str));
        }
    }
    taken.extend(formula.free_variables());
    let mut state =
        Abstraction { taken, tried: 0, goals: Vec::new(), by_place: FxHashMap::default() };
    let pattern = with_stack_for(depth_of(formula), || state.formula(formula));
    (pattern, Objective::new(state.goals))
}

/// The state of one walk over a formula.
struct Abstraction<'a> {
    /// The names that the formula already uses.
    taken: FxHashSet<&'a str>,
    /// How many of `c1`, `c2`, … have been used or found taken.
    tried: usize,
    goals: Vec<(String, f64)>,
    /// A constant that is written once stays one variable, though a macro or a chain repeats it.
    by_place: FxHashMap<(usize, u64), usize>,
}

impl Abstraction<'_> {
    fn formula(&mut self, formula: &Formula) -> Formula {
        use FormulaKind::*;
        let mut inner = |operand: &Formula| Box::new(self.formula(operand));
        let kind = match formula.kind() {
            Compare(left, comparator, right) => {
                let sides = [(left, right), (right, left)];
                let [left, right] =
                    sides.map(|(side, other)| Box::new(self.side(side, *comparator, other)));
                Compare(left, *comparator, right)
            }
            Not(a) => Not(inner(a)),
            Next(a) => Next(inner(a)),
            Eventually(a) => Eventually(inner(a)),
            Always(a) => Always(inner(a)),
            And(all) => And(all.iter().map(|a| *inner(a)).collect()),
            Or(all) => Or(all.iter().map(|a| *inner(a)).collect()),
            Implies(a, b) => Implies(inner(a), inner(b)),
            Iff(a, b) => Iff(inner(a), inner(b)),
            Until(a, b) => Until(inner(a), inner(b)),
            WeakUntil(a, b) => WeakUntil(inner(a), inner(b)),
            EventuallyWithin(window, a) => EventuallyWithin(window.clone(), inner(a)),
            AlwaysWithin(window, a) => AlwaysWithin(window.clone(), inner(a)),
            UntilWithin(window, a, b) => UntilWithin(window.clone(), inner(a), inner(b)),
            Exists(names, a) => Exists(names.clone(), inner(a)),
            Forall(names, a) => Forall(names.clone(), inner(a)),
            other => other.clone(),
        };
        Formula::new(kind, formula.span())
    }

    /// One side of a comparison: a variable if it is a constant that sets a level, else unchanged.
    fn side(&mut self, side: &Term, comparator: Comparator, other: &Term) -> Term {
        let sets_a_level = |&value: &f64| match other.kind() {
            TermKind::Time => !matches!(comparator, Comparator::Equal | Comparator::NotEqual),
            TermKind::Signal(_, Derivative::First | Derivative::Second) => value != 0.0,
            _ => true,
        };
        let Some(value) = literal(side).filter(sets_a_level) else { return side.clone() };
        let at = *self
            .by_place
            .entry((side.span().start(), value.to_bits()))
            .or_insert(self.goals.len());
        // A constant not seen before gets the first name that is free.
        while at == self.goals.len() {
            self.tried += 1;
            let name = format!("c{}", self.tried);
            if !self.taken.contains(name.as_str()) {
                self.goals.push((name, value));
            }
        }
        Term::new(TermKind::Variable(self.goals[at].0.clone()), side.span())
    }
}

fn literal(term: &Term) -> Option<f64> {
    match term.kind() {
        TermKind::Number(value) => Some(*value),
        TermKind::Negate(inner) => literal(inner).map(|value| -value),
        _ => None,
    }
}
