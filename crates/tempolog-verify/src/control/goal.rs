//! What a closed subspace says about a CTL formula, with no look at its transitions.

use tempolog_logical::{Condition, Network};
use tempolog_syntax::ctl::{Formula, Quantifier};
use tempolog_text::Diagnostic;

use super::space::{Span, chain, value};

/// A formula, with only those distinctions that a subspace can make.
pub(crate) enum Goal {
    State(Condition),
    Not(Box<Goal>),
    /// A conjunction or a disjunction, with the value of a part that decides it.
    Chain(Vec<Goal>, bool),
    Odd(Vec<Goal>),
    /// True where the operand is sure to come within reach: `EF`, or `AF` if no path is unfair.
    Eventually(Box<Goal>),
    /// Any other temporal operator. It has the value that the operand has everywhere.
    Later(Box<Goal>),
}

impl Goal {
    /// `fair` says whether every path that counts is fair, as synchronous ones are.
    pub(crate) fn new(
        formula: &Formula,
        network: &Network,
        fair: bool,
    ) -> Result<Self, Diagnostic> {
        use Quantifier::{All, Exists};
        if formula.is_propositional() {
            return network.condition(formula).map(Self::State);
        }
        let each = |part: &Formula| Self::new(part, network, fair);
        let all = || formula.operands().into_iter().map(each).collect::<Result<Vec<_>, _>>();
        let not = |goal| Self::Not(Box::new(goal));
        Ok(match formula {
            Formula::Not(p) => not(each(p)?),
            Formula::And(_) => Self::Chain(all()?, false),
            Formula::Or(_) => Self::Chain(all()?, true),
            Formula::Implies(p, q) => Self::Chain(vec![not(each(p)?), each(q)?], true),
            Formula::Xor(_) => Self::Odd(all()?),
            Formula::Iff(..) => not(Self::Odd(all()?)),
            Formula::Finally(paths, p) if fair || *paths == Exists => {
                Self::Eventually(each(p)?.into())
            }
            Formula::Globally(paths, p) if fair || *paths == All => {
                not(Self::Eventually(not(each(p)?).into()))
            }
            Formula::Until(_, p, q) => each(p).and(each(q)).map(|q| Self::Later(q.into()))?,
            _ => Self::Later(Self::Chain(all()?, true).into()),
        })
    }

    /// The value in all states of the closed `space`, if that is plain. `core` is its percolation.
    pub(crate) fn value(&self, space: &[Span], core: &[Span]) -> Option<bool> {
        match self {
            Self::State(condition) => value(condition, space),
            Self::Not(inner) => inner.value(space, core).map(|value| !value),
            Self::Chain(parts, decisive) => {
                chain(parts.iter().map(|part| part.value(space, core)), *decisive)
            }
            Self::Odd(parts) => {
                parts.iter().try_fold(false, |odd, part| Some(odd ^ part.value(space, core)?))
            }
            Self::Eventually(inner) => match inner.value(core, core) {
                Some(false) if !std::ptr::eq(space, core) => inner.value(space, core),
                in_the_core => in_the_core,
            },
            Self::Later(inner) => inner.value(space, core),
        }
    }

    /// If it plainly has the value `wanted` all over the closed `space`, few of the `named` nodes
    /// whose spans give it that. The others can have their `whole` spans.
    pub(crate) fn reasons(
        &self,
        space: &[Span],
        wanted: bool,
        named: &[usize],
        whole: &[Span],
    ) -> Option<Vec<usize>> {
        (self.value(space, space)? == wanted).then_some(())?;
        let (mut wider, mut needed) = (space.to_vec(), Vec::new());
        for &node in named {
            wider[node] = whole[node];
            if self.value(&wider, &wider) != Some(wanted) {
                wider[node] = space[node];
                needed.push(node);
            }
        }
        Some(needed)
    }
}

/// The operand of `AG`, if that is what the formula is.
pub(super) fn invariant(formula: &Formula) -> Option<&Formula> {
    match formula {
        Formula::Globally(Quantifier::All, p) => Some(p),
        _ => None,
    }
}

/// Whether the formula holds all over a closed subspace as soon as it does in the percolation.
pub(super) fn is_about_the_long_run(formula: &Formula, fair: bool) -> bool {
    match formula {
        Formula::Globally(Quantifier::All, p) => is_about_the_long_run(p, fair),
        Formula::And(parts) => parts.iter().all(|part| is_about_the_long_run(part, fair)),
        Formula::Finally(paths, _) => fair || *paths == Quantifier::Exists,
        _ => false,
    }
}

/// Whether the asynchronous moves of nodes that never affect its atoms can change the formula.
///
/// They can where it counts steps, or where they can go on for ever in place of the others.
pub(crate) fn feels_every_move(formula: &Formula, fair: bool) -> bool {
    use Quantifier::{All, Exists};
    formula.subformulas().any(|part| match part {
        Formula::Next(..) => true,
        Formula::Globally(Exists, _)
        | Formula::Finally(All, _)
        | Formula::Until(All, ..)
        | Formula::WeakUntil(Exists, ..) => !fair,
        _ => false,
    })
}
