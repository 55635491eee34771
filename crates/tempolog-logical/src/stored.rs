//! What a file keeps beside its rules: perturbations, states and priority classes, each by name.

use std::sync::Arc;

use tempolog_syntax::ctl::{Atom, Comparison, Formula};
use tempolog_text::{Diagnostic, did_you_mean};

use crate::list::{items, quoted, some_of, split_once};
use crate::{Condition, Level, Network, RunSettings};

/// The name of the levels that a file gives its nodes to start from.
pub(crate) const INITIAL: &str = "initial";

const OTHERS: &str = "others";

/// Names, each with a list as a person would type it.
///
/// A list is checked when it is used, since files often keep some that name a deleted node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stored {
    pub(crate) perturbations: Vec<(String, String)>,
    pub(crate) states: Vec<(String, String)>,
    pub(crate) priorities: Vec<(String, String)>,
    pub(crate) settings: Option<RunSettings>,
    /// What else the file has, which a conversion must own up to losing.
    pub(crate) unread: Vec<&'static str>,
}

/// Some nodes, each with the levels that it may have.
pub(crate) type Levels = Vec<(usize, Vec<Level>)>;

pub(crate) fn pairs(lists: &[(String, String)]) -> impl Iterator<Item = (&str, &str)> {
    lists.iter().map(|(name, list)| (name.as_str(), list.as_str()))
}

impl Network {
    pub(crate) fn stored_mut(&mut self) -> &mut Stored {
        Arc::make_mut(&mut self.stored)
    }

    pub(crate) fn store_initial(&mut self, levels: Levels) {
        let item = |(node, levels): (usize, Vec<Level>)| {
            let levels: Vec<_> = levels.iter().map(Level::to_string).collect();
            format!("{}={}", quoted(self.nodes[node].name()), levels.join("|"))
        };
        let list = levels.into_iter().map(item).collect::<Vec<_>>().join(",");
        self.stored_mut().states.push((INITIAL.to_owned(), list));
    }

    /// The states that came with the network's file: each name, and a list such as `A=1,B=0|1`.
    ///
    /// A formula can use such a name as an atom. Initial levels go by the name `initial`.
    pub fn stored_states(&self) -> impl Iterator<Item = (&str, &str)> {
        pairs(&self.stored.states)
    }

    /// The levels of the stored state of this name. A file's only state is also its initial one.
    pub(crate) fn stored_state(&self, name: &str) -> Option<Result<Levels, Diagnostic>> {
        let only = || self.stored_states().next().filter(|_| self.stored.states.len() == 1);
        let named = self.stored_states().find(|state| state.0 == name);
        let (name, list) = named.or_else(|| only().filter(|_| name == INITIAL))?;
        Some(self.listed_levels(list).map_err(|error| {
            Diagnostic::new(format!("the stored state `{name}` is faulty: {}", error.message()))
        }))
    }

    pub(crate) fn listed_levels(&self, list: &str) -> Result<Levels, Diagnostic> {
        let mut levels = Levels::new();
        for (item, _) in items(list, ",", 0) {
            let malformed = || Diagnostic::new(format!("`{item}` gives no level"));
            let (name, choices) = split_once(item, "=").ok_or_else(malformed)?;
            let node = self.index_of(name.trim())?;
            let choices = choices.split('|').map(|level| self.level(node, level));
            levels.push((node, choices.collect::<Result<_, _>>()?));
        }
        Ok(levels)
    }

    /// The one level that the file gives each of some nodes to start from.
    pub fn initial_levels(&self) -> Vec<(usize, Level)> {
        let levels = self.stored_state(INITIAL).and_then(Result::ok).unwrap_or_default();
        levels.into_iter().filter(|entry| entry.1.len() == 1).map(|(n, one)| (n, one[0])).collect()
    }

    /// The meaning of an atom that names no node. A perturbed node takes its nearest level.
    pub(crate) fn state_atom(&self, atom: &Atom) -> Result<Condition, Diagnostic> {
        let name = atom.name();
        let levels = self.stored_state(name).ok_or_else(|| self.unknown_atom(name))??;
        if atom.level() > 1 {
            return Err(Diagnostic::new(format!("`{name}` is a state, and has no level above 1")));
        }
        let mut parts: Vec<_> =
            levels.iter().map(|(node, choices)| self.among(*node, choices)).collect();
        // The only state beside run settings is `initial`, whose nodes may be drawn together.
        let draws = self.run_settings().into_iter().flat_map(|settings| &settings.draws);
        for draw in draws.filter(|draw| draw.nodes.len() > 1) {
            parts.push(Condition::any(draw.outcomes.iter().map(|(_, levels)| {
                Condition::all(draw.nodes.iter().zip(levels).map(|(&n, &l)| self.among(n, &[l])))
            })));
        }
        let inside = Condition::all(parts);
        Ok(match (atom.holds_at(0), atom.holds_at(1)) {
            (false, true) => inside,
            (true, false) => !inside,
            (always, _) => Condition::Constant(always),
        })
    }

    fn among(&self, index: usize, choices: &[Level]) -> Condition {
        let node = &self.nodes[index];
        let chosen = |level| choices.iter().any(|&choice| node.nearest(choice) == level);
        Condition::levels(index, node.max(), chosen)
            .substituted(&|at, level| node.at_least(at, level))
    }

    fn unknown_atom(&self, name: &str) -> Diagnostic {
        let states = || self.stored_states().map(|state| state.0);
        match name {
            INITIAL if self.stored.states.is_empty() => {
                Diagnostic::new("the file stores no initial levels")
            }
            INITIAL => Diagnostic::new("the file stores several states, and none as `initial`")
                .with_help(format!("name one: {}", some_of(states()))),
            OTHERS => Diagnostic::new("`others=0` can only stand beside nodes and stored states")
                .with_help("write `A & B=2 & others=0`"),
            _ => match did_you_mean(name, states()) {
                Some(help) if did_you_mean(name, self.spellings()).is_none() => {
                    self.unknown(name).with_help(help)
                }
                _ => self.unknown(name),
            },
        }
    }

    /// The nodes that an atom speaks of: one, or those of a stored state. `None` if it is unknown.
    pub fn nodes_named(&self, atom: &Atom) -> Option<Vec<usize>> {
        if let Some(index) = self.find(atom.name()) {
            return Some(vec![index]);
        }
        Some(self.stored_state(atom.name())?.ok()?.into_iter().map(|entry| entry.0).collect())
    }

    /// The formula with each `others=0` written out.
    ///
    /// That atom puts at its lowest level every node which the conjunction around it does not name.
    /// Operands with a temporal operator speak of other states, so their nodes do not count.
    ///
    /// ```
    /// use tempolog_logical::{Network, syntax::ctl::Formula};
    ///
    /// let network = Network::read("chain.bnet", b"a, 1\nb, a\nc, b")?;
    /// let formula = network.written_out(&Formula::parse("EF (b & others=0)")?);
    /// assert_eq!(formula.to_string(), "EF (b & (a=0 & c=0))");
    /// # Ok::<(), tempolog_logical::Diagnostic>(())
    /// ```
    pub fn written_out(&self, formula: &Formula) -> Formula {
        if self.find(OTHERS).is_some() || !formula.atoms().into_iter().any(is_others) {
            return formula.clone();
        }
        self.with_others(formula, formula)
    }

    /// `whole` is the largest conjunction of which `part` is a member, or else `part` itself.
    fn with_others(&self, part: &Formula, whole: &Formula) -> Formula {
        match part {
            Formula::Atom(atom) if is_others(atom) => {
                self.others(whole, atom).unwrap_or_else(|| part.clone())
            }
            Formula::And(_) => part.map_operands(|inner| match inner {
                Formula::And(_) | Formula::Atom(_) => self.with_others(inner, whole),
                _ => self.with_others(inner, inner),
            }),
            _ => part.map_operands(|inner| self.with_others(inner, inner)),
        }
    }

    fn others(&self, conjunction: &Formula, place: &Atom) -> Option<Formula> {
        let (mut named, mut pending) = (vec![false; self.nodes.len()], vec![conjunction]);
        while let Some(part) = pending.pop() {
            if let Formula::And(parts) = part {
                pending.extend(parts);
            } else if part.is_propositional() {
                for atom in part.atoms().into_iter().filter(|atom| !is_others(atom)) {
                    self.nodes_named(atom)?.into_iter().for_each(|node| named[node] = true);
                }
            }
        }
        let others = self.nodes.iter().zip(named).filter(|(_, named)| !named);
        let lowest = others.map(|(node, _)| {
            let level = (*node.levels().start()).into();
            Formula::Atom(Atom::new(node.name(), Comparison::Equal, level).at(place.span()))
        });
        Some(Formula::And(lowest.collect()))
    }
}

fn is_others(atom: &Atom) -> bool {
    (atom.name(), atom.comparison(), atom.level()) == (OTHERS, Comparison::Equal, 0)
}
