//! Room on the stack for deep formulas.
//!
//! Compiling and running recurse along the formula. Its depth is measured first, without recursion,
//! so that no formula can overflow the caller's stack.

use tempolog_syntax::ltl::Formula;

/// Formulas up to this depth are safe on any thread's stack.
const SHALLOW: usize = 48;
const STACK_PER_LEVEL: usize = 64 << 10;

/// How deep operators nest, in formulas and terms together.
pub(crate) fn depth_of(formula: &Formula) -> usize {
    let (mut formulas, mut terms) = (vec![(formula, 1)], Vec::new());
    let mut deepest = 0;
    while let Some((formula, depth)) = formulas.pop() {
        deepest = deepest.max(depth);
        formulas.extend(formula.operands().map(|operand| (operand, depth + 1)));
        terms.extend(formula.terms().map(|term| (term, depth + 1)));
        while let Some((term, depth)) = terms.pop() {
            deepest = deepest.max(depth);
            terms.extend(term.operands().map(|operand| (operand, depth + 1)));
        }
    }
    deepest
}

/// Runs work that recurses along a formula of this depth.
pub(crate) fn with_stack_for<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    if depth <= SHALLOW { work() } else { stacker::grow(depth * STACK_PER_LEVEL, work) }
}
