//! Whether simplifying a trace can save the solver more than it costs.

use tempolog_syntax::ltl::{Formula, FormulaKind, Term};

/// Finding the extrema is one pass over the trace. So is a dedicated solver, a formula without
/// variables, or the `F` or `G` of a single comparison: those gain nothing.
pub(super) fn may_pay(formula: &Formula, generic_relations: bool) -> bool {
    use FormulaKind::*;
    let is_open = |part: &Formula| part.terms().any(Term::has_variables);
    let mut waiting = vec![formula];
    while let Some(part) = waiting.pop() {
        match part.kind() {
            Relation(_) if generic_relations => return true,
            Eventually(inner) | Always(inner) if matches!(inner.kind(), Compare(..)) => {}
            Eventually(_) | Always(_) | Until(..) | WeakUntil(..) => {
                if part.subformulas().any(is_open) {
                    return true;
                }
            }
            _ => waiting.extend(part.operands()),
        }
    }
    false
}
