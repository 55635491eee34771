//! Cases of one rule that hold in the same state.

use std::collections::BTreeMap;

use tempolog_text::Diagnostic;

use crate::diagram::{Diagram, MAX_WORK};
use crate::{Condition, Level, Node};

/// Two cases that hold at once: the level that prevails, the one that yields, and such a state.
pub(crate) struct Overlap {
    pub(crate) prevails: Level,
    pub(crate) yields: Level,
    state: String,
}

impl Overlap {
    /// The news that the cases of `node` do what `verb` says.
    pub(crate) fn told(&self, node: &Node, verb: &str) -> Diagnostic {
        let (low, high) = (self.prevails.min(self.yields), self.prevails.max(self.yields));
        let cause = format!("the cases of `{}` for levels {low} and {high} {verb}", node.label());
        let help = (!self.state.is_empty()).then(|| format!("both hold when {}", self.state));
        Diagnostic::new(cause).with_optional_help(help)
    }
}

/// Keeps cases apart, within one budget of work for a whole network.
pub(crate) struct Separator(usize);

impl Default for Separator {
    fn default() -> Self {
        Self(5 * MAX_WORK)
    }
}

impl Separator {
    /// Takes from each of the `cases` of `node` the states that an earlier one gives another level.
    ///
    /// A case that meets no other keeps its form. The first overlap is returned.
    pub(crate) fn separate(
        &mut self,
        node: &Node,
        cases: &mut [(Level, Condition)],
        nodes: &[Node],
    ) -> Result<Option<Overlap>, Diagnostic> {
        let mut first = None;
        // Going backwards compares each case with the others as they were written.
        for index in (1..cases.len()).rev() {
            let (earlier, later) = cases.split_at_mut(index);
            first = self.cut(node, &mut later[0], earlier, nodes)?.or(first);
        }
        Ok(first)
    }

    /// Takes from `case` the states that one of the `stronger` cases gives another level.
    pub(crate) fn cut(
        &mut self,
        node: &Node,
        (level, case): &mut (Level, Condition),
        stronger: &[(Level, Condition)],
        nodes: &[Node],
    ) -> Result<Option<Overlap>, Diagnostic> {
        let too_large =
            || Diagnostic::limit(format!("the cases of `{}` are too large to check", node.label()));
        let mut first = None;
        for (other_level, other) in stronger.iter().filter(|other| other.0 != *level) {
            if excludes(case, other) || excludes(other, case) {
                continue;
            }
            let both = Condition::all([other.clone(), case.clone()]);
            let both = Diagram::new(both, |index| nodes[index].levels().collect(), &mut self.0)
                .ok_or_else(too_large)?;
            if both.is_empty() {
                continue;
            }
            self.0 = self.0.checked_sub(5 * other.thresholds().count()).ok_or_else(too_large)?;
            first.get_or_insert_with(|| {
                let state: BTreeMap<_, _> = both.path(|| 0.0).collect();
                let state = state.into_iter().map(|(at, l)| format!("{}={l}", nodes[at].label()));
                let state = state.collect::<Vec<_>>().join(" & ");
                Overlap { prevails: *other_level, yields: *level, state }
            });
            *case = Condition::all([case.clone(), !other.clone()]);
        }
        Ok(first)
    }
}

/// Whether `case` is written as `… & !other`, the usual way to keep cases apart.
fn excludes(case: &Condition, other: &Condition) -> bool {
    let negates =
        |a: &Condition, b: &Condition| matches!(a, Condition::Not(inner) if **inner == *b);
    let opposite = |part: &Condition| negates(part, other) || negates(other, part);
    opposite(case) || matches!(case, Condition::And(parts) if parts.iter().any(opposite))
}
