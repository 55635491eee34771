//! Whether simplifying a trace can save the solver more than it costs.
//!
//! The solver answers most formulas that can be simplified in about one pass over the trace, which
//! is also what finding the subtrace takes.

use tempolog_simplify::{Method, Simplifier};
use tempolog_syntax::ltl::{Formula, FormulaKind, Relation, Term};

/// The automatic simplifier of a formula, unless the whole trace is as quick to solve.
pub(super) fn worthwhile(formula: &Formula, generic_relations: bool) -> Option<Simplifier> {
    let dense = formula.subformulas().any(builds_a_piece_at_each_point);
    let on_peaks = formula.subformulas().any(|part| match part.kind() {
        FormulaKind::Next(after) => after.subformulas().any(is_open),
        FormulaKind::Relation(call) => {
            use Relation::*;
            generic_relations && !matches!(call.relation, Min | Max | Amplitude | Reached | MinAmpl)
        }
        _ => false,
    });
    let simplifier = (dense || on_peaks).then(|| Simplifier::new(Method::Auto, formula))?;
    // Looking for peaks among the extrema saves little, and less than watching a comparison costs.
    let watches_comparisons = matches!(simplifier.method(), Method::Crossings | Method::Guards);
    let cheap_to_watch = || !formula.subformulas().any(is_closed_arithmetic);
    (!watches_comparisons || dense && cheap_to_watch()).then_some(simplifier)
}

/// Bounding a sum or a product at each point is slower than solving.
fn is_closed_arithmetic(atom: &Formula) -> bool {
    !is_open(atom) && atom.terms().any(|term| term.operands().next().is_some())
}

fn is_open(atom: &Formula) -> bool {
    atom.terms().any(Term::has_variables)
}

/// `F` distributes over `|`, and `G` over `&`. What is left of one comparison is a running extreme.
fn builds_a_piece_at_each_point(formula: &Formula) -> bool {
    match formula.kind() {
        FormulaKind::Eventually(goal)
        | FormulaKind::Until(_, goal)
        | FormulaKind::WeakUntil(_, goal) => bounds_per_piece(goal, true) > 1,
        FormulaKind::Always(invariant) => bounds_per_piece(invariant, false) > 1,
        _ => false,
    }
}

/// The most comparisons with variables in one conjunct, of the formula or else of its negation.
fn bounds_per_piece(formula: &Formula, positive: bool) -> usize {
    let combine = |conjunction: bool, parts: &mut dyn Iterator<Item = usize>| {
        if conjunction == positive { parts.sum() } else { parts.max().unwrap_or(0) }
    };
    let mut operands = formula.operands().map(|operand| bounds_per_piece(operand, positive));
    match formula.kind() {
        FormulaKind::Compare(..) => usize::from(is_open(formula)),
        FormulaKind::Not(operand) => bounds_per_piece(operand, !positive),
        FormulaKind::And(_) => combine(true, &mut operands),
        FormulaKind::Or(_) => combine(false, &mut operands),
        FormulaKind::Implies(a, b) => combine(
            false,
            &mut [bounds_per_piece(a, !positive), bounds_per_piece(b, positive)].into_iter(),
        ),
        FormulaKind::Iff(..) | FormulaKind::Exists(..) | FormulaKind::Forall(..) => operands.sum(),
        _ => 0,
    }
}
