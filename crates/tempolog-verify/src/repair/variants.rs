//! The distinct functions that a few edits make of one rule.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use tempolog_logical::Node;
use tempolog_text::Diagnostic;

use super::edit::{Draft, Edit};
use super::table::Table;
use crate::deadline::Deadline;

/// The most functions of one rule that are kept.
const MAX_VARIANTS: usize = 500_000;

/// What a repair spends: edits, and regulators that a rule did not have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cost {
    pub(crate) edits: usize,
    pub(crate) new_regulators: usize,
}

/// A node's rule, and the functions that edits have made of it so far.
pub(super) struct Variants {
    pub(super) original: Draft,
    known: Vec<usize>,
    seen: HashSet<u128>,
}

impl Variants {
    pub(super) fn new(original: Draft, nodes: &[Node]) -> Self {
        let mut variants = Self { known: original.regulators(), original, seen: HashSet::new() };
        variants.seen.extend(variants.fingerprint(&variants.original, &[], nodes));
        variants
    }

    /// The rule after some edits, each made to the result of the last.
    pub(super) fn draft(&self, edits: &[Edit]) -> Draft {
        let Some((first, rest)) = edits.split_first() else { return self.original.clone() };
        rest.iter().fold(self.original.edited(first), |draft, edit| draft.edited(edit))
    }

    /// For each function of this cost that is new, the first edits that give it.
    pub(super) fn of_cost(
        &mut self,
        cost: Cost,
        nodes: &[Node],
        deadline: &Deadline,
    ) -> Result<Vec<Vec<Edit>>, Diagnostic> {
        let mut walk = Walk { cost, nodes, deadline, edits: Vec::new(), found: Vec::new() };
        let original = self.original.clone();
        self.extend(&original, &mut walk)?;
        Ok(walk.found)
    }

    fn extend(&mut self, draft: &Draft, walk: &mut Walk<'_>) -> Result<(), Diagnostic> {
        let mut new = draft.regulators();
        new.retain(|node| !self.known.contains(node));
        let (edits_left, lacking) =
            (walk.cost.edits - walk.edits.len(), walk.cost.new_regulators - new.len());
        if lacking > edits_left {
            return Ok(());
        }
        if edits_left == 0 {
            if self
                .fingerprint(draft, &new, walk.nodes)
                .is_some_and(|print| self.seen.insert(print))
            {
                walk.found.push(walk.edits.clone());
            }
            return Ok(());
        }
        if self.seen.len() > MAX_VARIANTS {
            return Err(Diagnostic::limit(format!("a rule has more than {MAX_VARIANTS} variants")));
        }
        let is_allowed = |node: &usize| match self.known.contains(node) || new.contains(node) {
            true => lacking < edits_left,
            false => lacking > 0,
        };
        let regulators: Vec<_> = (0..walk.nodes.len()).filter(is_allowed).collect();
        for edit in draft.edits(walk.nodes, &regulators) {
            walk.deadline.check()?;
            let edited = draft.edited(&edit);
            walk.edits.push(edit);
            self.extend(&edited, walk)?;
            walk.edits.pop();
        }
        Ok(())
    }

    /// A number that tells functions apart, or for a wide rule its ways of being written.
    ///
    /// There is none if the last of the `new` regulators has no effect.
    fn fingerprint(&self, draft: &Draft, new: &[usize], nodes: &[Node]) -> Option<u128> {
        let read = |new: &[usize]| Table::new(self.known.iter().chain(new).copied(), nodes);
        let mut hasher = DefaultHasher::new();
        new.hash(&mut hasher);
        if let Some(table) = read(new) {
            let without = new.split_last().and_then(|(_, others)| read(others));
            let mut matters = without.is_none();
            for rows in table.words() {
                let states = rows.states();
                rows.targets(draft).for_each(|(_, own)| hasher.write_u64(own & states));
                if let Some(without) = without.as_ref().filter(|_| !matters) {
                    let mut pairs = rows.targets(draft).zip(rows.in_table(without).targets(draft));
                    matters = pairs.any(|(with, without)| (with.1 ^ without.1) & states != 0);
                }
            }
            matters.then_some(())?;
        } else {
            draft.hash(&mut hasher);
        }
        let low = hasher.finish();
        hasher.write_u8(1);
        Some(u128::from(hasher.finish()) << 64 | u128::from(low))
    }
}

struct Walk<'a> {
    cost: Cost,
    nodes: &'a [Node],
    deadline: &'a Deadline,
    edits: Vec<Edit>,
    found: Vec<Vec<Edit>>,
}
