//! The search for a state in which two cases of one rule both hold.

use std::collections::{BTreeSet, HashSet};

use tempolog_text::Diagnostic;

use crate::{Condition, Error, Level, Node};

/// How many thresholds the search may visit for one pair of cases.
const MAX_WORK: usize = 10_000_000;

/// Refuses a rule that gives two targets in one state, and names that state.
pub(crate) fn check_cases(node: &Node, nodes: &[Node]) -> Result<(), Error> {
    let cases = node.rule().map_or(&[][..], |rule| rule.cases());
    for (index, (high, first)) in cases.iter().enumerate() {
        for (low, second) in &cases[..index] {
            if excludes(first, second) || excludes(second, first) {
                continue;
            }
            let name = node.name();
            let both = Condition::all([first.clone(), second.clone()]);
            let too_hard = || Error::limit(format!("the cases of `{name}` are too large to check"));
            let Some(levels) = satisfying(both).ok_or_else(too_hard)? else { continue };
            let levels: Vec<_> =
                levels.iter().map(|&(at, level)| format!("{}={level}", nodes[at].name())).collect();
            let place = if levels.is_empty() { "always".into() } else { levels.join(" & ") };
            let message = format!("the cases of `{name}` for levels {low} and {high} contradict");
            return Err(Diagnostic::new(message).with_help(format!("both hold: {place}")).into());
        }
    }
    Ok(())
}

/// Whether `case` is written as `… & !other`, the usual way to keep cases apart.
fn excludes(case: &Condition, other: &Condition) -> bool {
    let opposite = !other.clone();
    *case == opposite || matches!(case, Condition::And(parts) if parts.contains(&opposite))
}

type Assignment = Vec<(usize, Level)>;

/// Levels that make `condition` true, if there are any; the outer `None` if the search gave up.
fn satisfying(condition: Condition) -> Option<Option<Assignment>> {
    let (mut seen, mut work) = (HashSet::new(), 0);
    let mut path = Assignment::new();
    let mut pending = vec![(0, None, condition)];
    while let Some((depth, choice, condition)) = pending.pop() {
        path.truncate(depth);
        path.extend(choice);
        let Some((node, _)) = condition.thresholds().next() else {
            if condition.holds(&[]) {
                return Some(Some(path));
            }
            continue;
        };
        if seen.contains(&condition) {
            continue;
        }
        let read = condition.thresholds().filter(|threshold| threshold.0 == node);
        let levels: BTreeSet<Level> = read.map(|threshold| threshold.1).chain([0]).collect();
        work += levels.len() * condition.thresholds().count();
        if work > MAX_WORK {
            return None;
        }
        let branch = |level| (path.len(), Some((node, level)), condition.given(node, level));
        pending.extend(levels.into_iter().map(branch));
        seen.insert(condition);
    }
    Some(None)
}
