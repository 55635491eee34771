//! The edits of a rule.

use std::ops::Range;

use tempolog_logical::{Condition, Level, Network, Node, Rule};

/// A network keeps no parentheses inside a chain of `&` or of `|`. In a chain this short, every
/// way to place them is tried; in a longer one, those that nest to the left or to the right.
const SHORT_CHAIN: usize = 6;

/// A rule while it is edited. It has a case for each level but the default, and the highest prevails.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Draft {
    /// From the highest level down.
    pub(super) cases: Vec<(Level, Condition)>,
    pub(super) default: Level,
}

/// One edit of a draft.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    case: usize,
    /// The number of a literal or a group in that case, in reading order.
    place: usize,
    change: Change,
}

#[derive(Clone, Debug)]
enum Change {
    Negate,
    Threshold(Level),
    /// Joins the operands from `span.start` up to `at` with the rest of the span by the other connective.
    Swap {
        span: Range<usize>,
        at: usize,
        conjunction: bool,
    },
    Drop,
    /// Joins a literal to some operands of a chain, or else to all that is at the place.
    Add {
        span: Option<Range<usize>>,
        conjunction: bool,
        literal: Literal,
    },
}

/// A node, a threshold, and whether the node is to reach it.
pub(super) type Literal = (usize, Level, bool);

fn as_literal(condition: &Condition) -> Option<Literal> {
    match condition {
        Condition::AtLeast(node, level) => Some((*node, *level, true)),
        Condition::Not(inner) => as_literal(inner).map(|(node, level, sign)| (node, level, !sign)),
        _ => None,
    }
}

fn of_literal((node, level, sign): Literal) -> Condition {
    if sign { Condition::AtLeast(node, level) } else { !Condition::AtLeast(node, level) }
}

fn operands(condition: &Condition) -> &[Condition] {
    match condition {
        Condition::And(parts) | Condition::Or(parts) | Condition::Xor(parts) => parts,
        Condition::Not(inner) if as_literal(inner).is_none() => std::slice::from_ref(inner),
        _ => &[],
    }
}

/// `parts` under the connective of `model`.
fn like(model: &Condition, parts: impl IntoIterator<Item = Condition>) -> Condition {
    match model {
        Condition::Or(_) => Condition::any(parts),
        Condition::Xor(_) => Condition::odd(parts),
        Condition::Not(_) => !Condition::all(parts),
        _ => Condition::all(parts),
    }
}

fn joined(conjunction: bool, parts: [Condition; 2]) -> Condition {
    if conjunction { Condition::all(parts) } else { Condition::any(parts) }
}

/// The literals and groups of `condition` in reading order, each with the group that it is in.
fn places(condition: &Condition) -> impl Iterator<Item = (&Condition, Option<&Condition>)> {
    let mut pending = vec![(condition, None)];
    std::iter::from_fn(move || {
        let (place, parent) = pending.pop()?;
        pending.extend(operands(place).iter().rev().map(|part| (part, Some(place))));
        Some((place, parent))
    })
}

impl Draft {
    /// The rule of the node at `index`. That of an input keeps its level.
    pub(super) fn of(nodes: &[Node], index: usize) -> Self {
        let node = &nodes[index];
        let default = node.rule().map_or(0, Rule::default_level);
        let case = |level| match node.rule() {
            Some(rule) => {
                let own = rule.cases().iter().find(|case| case.0 == level);
                (level, own.map_or(Condition::Constant(false), |case| case.1.clone()))
            }
            None => (level, Condition::AtLeast(index, level)),
        };
        let levels = (0..=node.max()).rev().filter(|&level| level != default);
        Self { cases: levels.map(case).collect(), default }
    }

    pub(super) fn rule(&self) -> Rule {
        Rule::new(self.cases.iter().rev().cloned(), self.default)
    }

    pub(super) fn target(&self, state: &[Level]) -> Level {
        self.cases.iter().find(|case| case.1.holds(state)).map_or(self.default, |case| case.0)
    }

    /// The nodes that it reads, rising.
    pub(super) fn regulators(&self) -> Vec<usize> {
        let read = self.cases.iter().flat_map(|case| case.1.thresholds());
        let mut nodes: Vec<_> = read.map(|read| read.0).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The node of each literal, with whether it speaks for the case that it is in.
    pub(super) fn signs(&self) -> Vec<(usize, bool)> {
        let mut pending: Vec<_> = self.cases.iter().map(|case| (&case.1, true)).collect();
        let mut signs = Vec::new();
        while let Some((condition, sign)) = pending.pop() {
            match condition {
                Condition::AtLeast(node, _) => signs.push((*node, sign)),
                Condition::Not(inner) => pending.push((inner, !sign)),
                _ => pending.extend(operands(condition).iter().map(|part| (part, sign))),
            }
        }
        signs
    }

    /// Every edit, where a new literal is on one of `regulators`. Those that add nothing come first.
    pub(super) fn edits<'a>(
        &'a self,
        nodes: &'a [Node],
        regulators: &'a [usize],
    ) -> impl Iterator<Item = Edit> {
        let all = move || {
            self.cases.iter().enumerate().flat_map(|(case, (_, condition))| {
                places(condition).enumerate().map(move |(place, found)| (case, place, found))
            })
        };
        let literals = regulators.iter().flat_map(|&node| {
            (1..=nodes[node].max())
                .flat_map(move |level| [(node, level, true), (node, level, false)])
        });
        let changed = all().flat_map(|(case, place, (part, _))| {
            changes(part, nodes).into_iter().map(move |change| Edit { case, place, change })
        });
        let added = all().flat_map(move |(case, place, (part, parent))| {
            let literals = literals.clone();
            joints(part, parent).into_iter().flat_map(move |(span, conjunction)| {
                let add = move |literal| Change::Add { span: span.clone(), conjunction, literal };
                literals.clone().map(add).map(move |change| Edit { case, place, change })
            })
        });
        changed.chain(added)
    }

    /// The draft after `edit`. A case that loses its last literal never holds.
    pub(super) fn edited(&self, edit: &Edit) -> Self {
        let case = |(index, (level, condition)): (usize, &(Level, Condition))| match index
            == edit.case
        {
            true => (*level, edit.apply(condition, &mut 0).unwrap_or(Condition::Constant(false))),
            false => (*level, condition.clone()),
        };
        Self { cases: self.cases.iter().enumerate().map(case).collect(), default: self.default }
    }

    /// The kind of `edit`, and what it does to this draft in words.
    pub(super) fn describe(&self, edit: &Edit, network: &Network) -> (&'static str, String) {
        let text = |condition: &Condition| network.condition_text(condition);
        let whole = &self.cases[edit.case].1;
        let old = places(whole).nth(edit.place).map_or(whole, |place| place.0);
        let new = || edit.change.apply(old).as_ref().map(text).unwrap_or_default();
        match &edit.change {
            Change::Negate => ("negate", format!("negate {}", text(old))),
            Change::Threshold(_) => ("threshold", format!("change {} to {}", text(old), new())),
            Change::Swap { at, conjunction, .. } => {
                let next = operands(old).get(*at).into_iter().flat_map(places);
                let next = next.map(|place| place.0).find(|part| as_literal(part).is_some());
                let (new, next) =
                    (if *conjunction { '&' } else { '|' }, next.map(text).unwrap_or_default());
                ("swap", format!("swap for {new} before {next}"))
            }
            Change::Drop => ("drop", format!("drop {}", text(old))),
            Change::Add { literal, .. } => ("add", format!("add {}", text(&of_literal(*literal)))),
        }
    }
}

/// The runs of two operands or more that parentheses may have grouped in a chain of `count`.
fn groups(count: usize) -> impl Iterator<Item = Range<usize>> {
    let all = (0..count).flat_map(move |start| (start + 2..=count).map(move |end| start..end));
    all.filter(move |span| {
        count <= SHORT_CHAIN || span.len() == 2 || span.start == 0 || span.end == count
    })
}

/// The changes of a literal or a group that add nothing to it.
fn changes(part: &Condition, nodes: &[Node]) -> Vec<Change> {
    if let Some((node, own, _)) = as_literal(part) {
        let others = (1..=nodes[node].max()).filter(|&level| level != own).map(Change::Threshold);
        return others.chain([Change::Drop, Change::Negate]).collect();
    }
    let (count, mut swaps) = (operands(part).len(), Vec::new());
    for span in groups(count) {
        let is_plausible = |&at: &usize| {
            let nests = (span.start == 0 && at + 1 == span.end)
                || (span.end == count && at == span.start + 1);
            count <= SHORT_CHAIN || nests || span.len() == 2 || span.len() == count
        };
        for at in (span.start + 1..span.end).filter(is_plausible) {
            let others =
                [true, false].into_iter().filter(|&conjunction| !is_chain(part, conjunction));
            swaps.extend(others.map(|conjunction| Change::Swap {
                span: span.clone(),
                at,
                conjunction,
            }));
        }
    }
    swaps
}

fn is_chain(condition: &Condition, conjunction: bool) -> bool {
    matches!((condition, conjunction), (Condition::And(_), true) | (Condition::Or(_), false))
}

/// Where a literal can be joined to `part`, and whether by `&`, but for what its group has too.
fn joints(part: &Condition, parent: Option<&Condition>) -> Vec<(Option<Range<usize>>, bool)> {
    let (count, mut joints) = (operands(part).len(), Vec::new());
    for conjunction in [true, false] {
        if !parent.is_some_and(|parent| is_chain(parent, conjunction)) {
            joints.push((None, conjunction));
        }
        if !is_chain(part, conjunction) && count <= SHORT_CHAIN {
            let inner = groups(count).filter(|span| span.len() < count);
            joints.extend(inner.map(|span| (Some(span), conjunction)));
        }
    }
    joints
}

impl Edit {
    pub(super) fn adds(&self) -> bool {
        matches!(self.change, Change::Add { .. })
    }

    /// What is left of `condition`, before which `passed` places stand.
    fn apply(&self, condition: &Condition, passed: &mut usize) -> Option<Condition> {
        *passed += 1;
        if *passed == self.place + 1 {
            return self.change.apply(condition);
        }
        if *passed > self.place || operands(condition).is_empty() {
            return Some(condition.clone());
        }
        let parts: Vec<_> =
            operands(condition).iter().filter_map(|part| self.apply(part, passed)).collect();
        (!parts.is_empty()).then(|| like(condition, parts))
    }
}

impl Change {
    fn apply(&self, old: &Condition) -> Option<Condition> {
        let parts = operands(old);
        let group = |span: Range<usize>| like(old, parts[span].iter().cloned());
        let with = |span: &Range<usize>, new: Condition| {
            let (before, after) =
                (parts[..span.start].iter().cloned(), parts[span.end..].iter().cloned());
            like(old, before.chain([new]).chain(after))
        };
        Some(match self {
            Self::Negate => !old.clone(),
            Self::Drop => return None,
            Self::Threshold(level) => {
                as_literal(old).map(|(node, _, sign)| of_literal((node, *level, sign)))?
            }
            Self::Swap { span, at, conjunction } => {
                with(span, joined(*conjunction, [group(span.start..*at), group(*at..span.end)]))
            }
            Self::Add { span: None, conjunction, literal } => {
                joined(*conjunction, [old.clone(), of_literal(*literal)])
            }
            Self::Add { span: Some(span), conjunction, literal } => {
                with(span, joined(*conjunction, [group(span.clone()), of_literal(*literal)]))
            }
        })
    }
}
