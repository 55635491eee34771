//! The smallest sets of edits to a network's rules under which a suite passes.

mod edit;
mod evidence;
mod inquest;
mod recurrence;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod trials;
mod variants;

use tempolog_logical::{Network, Rule};
use tempolog_text::Diagnostic;

use crate::deadline::Deadline;
use crate::{Property, Suite};
use search::Search;
use trials::Trials;
pub(crate) use variants::Cost;

/// Which nodes an added literal may name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regulators {
    /// Only those that the rule reads already.
    Known,
    /// Any, but of the smallest repairs only those count that have the fewest new regulators.
    #[default]
    Fewest,
    /// Any. Repairs with fewer new regulators come first.
    Any,
}

/// A rule as a repair leaves it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MendedRule {
    /// The index of its node.
    pub node: usize,
    /// The new rule. Where its cases overlap, the highest level prevails.
    pub rule: Rule,
    /// The edits in order: `negate`, `drop`, `add`, `threshold` or `swap`, and the edit in words.
    pub edits: Vec<(&'static str, String)>,
    /// The indices of the nodes that it reads and the old rule did not.
    pub new_regulators: Vec<usize>,
}

/// What is to be mended, and how.
pub(crate) struct Repair<'a> {
    pub(crate) suite: &'a Suite,
    pub(crate) network: &'a Network,
    /// The properties that must pass, each with whether it fails now.
    pub(crate) properties: Vec<(&'a Property, bool)>,
    pub(crate) nodes: Vec<usize>,
    pub(crate) size: usize,
    pub(crate) regulators: Regulators,
}

pub(crate) struct Found {
    /// The most conservative first.
    pub(crate) list: Vec<Vec<MendedRule>>,
    /// The first limit that was met, and the cost at which that was.
    pub(crate) cut_short: Option<(Diagnostic, Cost)>,
    /// How many candidates the checker had to decide.
    pub(crate) checked: u64,
}

impl Repair<'_> {
    pub(crate) fn run(&self, deadline: &Deadline) -> Found {
        let trials = Trials::new(self.suite, self.network, &self.properties);
        let mut search = Search::new(self.network, &self.nodes, trials, deadline);
        let cut_short =
            self.by_rising_cost(&mut search).map(|(limit, cost)| (deadline.blame(limit), cost));
        let mut ranked: Vec<_> =
            search.found.iter().map(|repair| self.mended(repair, &search)).collect();
        ranked.sort_by_key(|(rank, rules)| {
            (*rank, rules.iter().map(|rule| rule.node).collect::<Vec<_>>())
        });
        Found {
            list: ranked.into_iter().map(|(_, rules)| rules).collect(),
            cut_short,
            checked: search.checked,
        }
    }

    fn by_rising_cost(&self, search: &mut Search<'_>) -> Option<(Diagnostic, Cost)> {
        let mut failing = (0..self.properties.len()).filter(|&index| self.properties[index].1);
        if let Err(limit) = failing.try_for_each(|index| search.begin_with(index)) {
            return Some((limit, Cost { edits: 1, new_regulators: 0 }));
        }
        let mut first_doubt = None;
        for edits in 1..=self.size {
            let most_new = if self.regulators == Regulators::Known { 0 } else { edits };
            let costs = (0..=most_new).map(|new_regulators| Cost { edits, new_regulators });
            // An input gets a rule only if nothing else of this size will do.
            for (inputs, cost) in [false, true]
                .into_iter()
                .flat_map(|inputs| costs.clone().map(move |cost| (inputs, cost)))
            {
                if let Err(limit) = search.try_cost(cost, inputs) {
                    return first_doubt.or(Some((limit, cost)));
                }
                first_doubt = first_doubt.or(search.doubt.take().map(|limit| (limit, cost)));
                if !search.found.is_empty()
                    && (self.regulators != Regulators::Any || cost.new_regulators == most_new)
                {
                    break;
                }
            }
            if !search.found.is_empty() {
                break;
            }
        }
        first_doubt
    }

    /// A repair's rules, and its rank: by new regulators, then new signs, then lost regulators.
    fn mended(
        &self,
        repair: &[(usize, Vec<edit::Edit>)],
        search: &Search<'_>,
    ) -> ([usize; 3], Vec<MendedRule>) {
        let (mut rank, mut rules) = ([0; 3], Vec::new());
        for (node, edits) in repair {
            let Some(variants) = &search.rules[*node] else { continue };
            let (old, new) = (&variants.original, variants.draft(edits));
            let new_regulators = lacking(new.regulators(), &old.regulators());
            rank[0] += new_regulators.len();
            rank[1] += lacking(new.signs(), &old.signs()).len();
            rank[2] += lacking(old.regulators(), &new.regulators()).len();
            let words = |done| variants.draft(&edits[..done]).describe(&edits[done], self.network);
            let edits = (0..edits.len()).map(words).collect();
            rules.push(MendedRule { node: *node, rule: new.rule(), edits, new_regulators });
        }
        (rank, rules)
    }
}

/// Those of `items` that are not among `others`.
fn lacking<T: PartialEq>(mut items: Vec<T>, others: &[T]) -> Vec<T> {
    items.retain(|item| !others.contains(item));
    items
}
