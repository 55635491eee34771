//! From a formula to a program, which depends on no trace.
//!
//! 1. `lower` turns the syntax tree into a tree of `node`s, with negations and `X` at the leaves.
//!    On the way, `linear` and `terms` normalise comparisons, `definitions` expands relations, and
//!    `quantify` moves each quantifier as deep as it can go. There `windows` finds the windows, and
//!    `frozen` lets a negation through.
//! 2. `reshape` rewrites nodes for which the run has a quicker way, and `schedule` puts each
//!    conjunction in the order of a good join.
//!
//! No step changes the validity domain, at any point of any trace.

mod definitions;
mod frozen;
mod linear;
mod lower;
pub(crate) mod node;
mod quantify;
mod reshape;
mod schedule;
mod scope;
pub(crate) mod terms;
mod windows;

use tempolog_syntax::ltl::Formula;

use crate::Result;
pub(crate) use linear::mirrored;
use node::Node;
use terms::Terms;

/// What a run needs of a formula.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) root: Node,
    pub(crate) terms: Terms,
}

/// The free variables are numbered from 0, in the order of `variables`.
pub(crate) fn compile(
    formula: &Formula,
    variables: &[&str],
    generic_relations: bool,
) -> Result<Program> {
    let (mut root, terms) = lower::lower(formula, variables, generic_relations)?;
    schedule::schedule(&mut root, reshape::Use::Once);
    Ok(Program { root, terms })
}
