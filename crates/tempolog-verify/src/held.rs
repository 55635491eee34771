//! A perturbation prevails over initial states that it contradicts.

use std::convert::Infallible;

use tempolog_logical::{Level, Network, Node};
use tempolog_syntax::ctl::{Atom, Comparison, Formula};
use tempolog_text::Diagnostic;

/// A formula can double with each perturbed node that it names.
const MAX_SUBFORMULAS: usize = 1_000_000;

/// The states of `formula`, with each perturbed node moved to the nearest level that it can take.
///
/// What a temporal operator says is about the mutant, and stays as it is.
pub(crate) fn overruled(formula: Formula, network: &Network) -> Result<Formula, Diagnostic> {
    overruled_by(formula, network, |_| true)
}

/// The same for those perturbed nodes alone whose indices are `chosen`.
pub(crate) fn overruled_by(
    mut formula: Formula,
    network: &Network,
    chosen: impl Fn(usize) -> bool,
) -> Result<Formula, Diagnostic> {
    if network.nodes().iter().all(|node| node.levels() == (0..=node.max())) {
        return Ok(formula);
    }
    let mut perturbed = Vec::new();
    for atom in formula.atoms() {
        let Ok(index) = network.index_of(atom.name()) else { continue };
        let node = &network.nodes()[index];
        if node.levels() != (0..=node.max()) && chosen(index) {
            perturbed.push(index);
        }
    }
    // Folding could hide a misspelt name, so the atoms that may be lost stay in a part that is false.
    let atoms = formula.atoms().into_iter().cloned().map(Formula::Atom);
    let mentioned = Formula::And(atoms.chain([Formula::Constant(false)]).collect());
    perturbed.sort_unstable();
    perturbed.dedup();
    for &index in &perturbed {
        formula = moved(&formula, &network.nodes()[index], &|atom| is_node(atom, network, index));
        if formula.subformulas().count() > MAX_SUBFORMULAS {
            let cause = "the initial states say too much about perturbed nodes";
            return Err(Diagnostic::limit(cause).with_help("leave those nodes out"));
        }
    }
    Ok(if perturbed.is_empty() { formula } else { Formula::Or(vec![formula, mentioned]) })
}

fn is_node(atom: &Atom, network: &Network, index: usize) -> bool {
    let (name, node) = (atom.name(), &network.nodes()[index]);
    name == node.name()
        || (node.title() == Some(name) && network.index_of(name).is_ok_and(|own| own == index))
}

fn moved(formula: &Formula, node: &Node, is_it: &impl Fn(&Atom) -> bool) -> Formula {
    let names_it = |part: &Formula| part.atoms().into_iter().any(is_it);
    match formula {
        _ if !names_it(formula) => formula.clone(),
        Formula::Or(parts) => chain(parts.iter().map(|part| moved(part, node, is_it)), false),
        Formula::And(parts) if !parts.iter().all(names_it) => {
            let (own, mut rest): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(names_it);
            rest.push(moved(&chain(own, true), node, is_it));
            chain(rest, true)
        }
        _ => {
            let (low, high) = node.levels().into_inner();
            let from = |level: Level| {
                let atom = Atom::new(node.name(), Comparison::Equal, level.clamp(low, high).into());
                let there = (low < high).then_some(Formula::Atom(atom));
                chain(there.into_iter().chain([given(formula, is_it, level)]), true)
            };
            let mut parts: Vec<_> = (0..=node.max()).map(from).collect();
            parts.dedup();
            chain(parts, false)
        }
    }
}

/// What is left of `formula` in a state that has a node at `level`.
fn given(formula: &Formula, is_it: &impl Fn(&Atom) -> bool, level: Level) -> Formula {
    let Ok(rest) = in_first_state::<Infallible>(formula, &mut |atom| {
        Ok(is_it(atom).then(|| Formula::Constant(atom.holds_at(level.into()))))
    });
    rest
}

/// `formula` with some atoms replaced, of those that stand under no temporal operator.
pub(crate) fn in_first_state<E>(
    formula: &Formula,
    replace: &mut impl FnMut(&Atom) -> Result<Option<Formula>, E>,
) -> Result<Formula, E> {
    let mut each = |part: &Formula| in_first_state(part, replace);
    let mut all = |parts: &[Formula]| parts.iter().map(&mut each).collect::<Result<Vec<_>, E>>();
    Ok(match formula {
        Formula::And(parts) => chain(all(parts)?, true),
        Formula::Or(parts) => chain(all(parts)?, false),
        Formula::Xor(parts) => Formula::Xor(all(parts)?),
        Formula::Not(p) => match each(p)? {
            Formula::Constant(value) => Formula::Constant(!value),
            other => !other,
        },
        Formula::Implies(p, q) => chain([each(&!(**p).clone())?, each(q)?], false),
        Formula::Iff(p, q) => Formula::Iff(Box::new(each(p)?), Box::new(each(q)?)),
        Formula::Atom(atom) => replace(atom)?.unwrap_or_else(|| formula.clone()),
        _ => formula.clone(),
    })
}

/// The conjunction or the disjunction, without constants.
fn chain(parts: impl IntoIterator<Item = Formula>, conjunction: bool) -> Formula {
    let mut kept = Vec::new();
    for part in parts {
        match part {
            Formula::Constant(value) if value == conjunction => {}
            Formula::Constant(_) => return part,
            part => kept.push(part),
        }
    }
    match kept.len() {
        0 | 1 => kept.pop().unwrap_or(Formula::Constant(conjunction)),
        _ if conjunction => Formula::And(kept),
        _ => Formula::Or(kept),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use tempolog_ctl::Options;

    use super::*;
    use crate::dice::{Dice, cases};
    use crate::{LogicalModel, Source, Status, Suite};

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn each_initial_state_moves_to_the_nearest_that_the_mutant_has(seed: u64) {
            let mut dice = Dice::new(seed, 5);
            let (network, formula) = (dice.network(1), Formula::parse(&dice.condition(4))?);
            let mutant = network.perturbed(&format!("n0=1..max,n1={}", dice.below(2)))?;
            let states = network.nodes().iter().fold(vec![Vec::new()], |states: Vec<Vec<Level>>, node| {
                node.levels().flat_map(|level| states.iter().map(move |state| [&state[..], &[level]].concat())).collect()
            });
            let nearest = |state: &Vec<Level>| -> Vec<Level> {
                let levels = state.iter().zip(mutant.nodes());
                levels.map(|(&level, node)| level.clamp(*node.levels().start(), *node.levels().end())).collect()
            };
            let (before, after) = (network.condition(&formula)?, mutant.condition(&overruled(formula, &mutant)?)?);
            let wanted: Vec<_> = states.iter().filter(|state| before.holds(state)).map(nearest).collect();
            for state in states.iter().map(nearest) {
                prop_assert_eq!(after.holds(&state), wanted.contains(&state));
            }
        }
    }

    #[test]
    fn it_prevails_over_a_set_as_init_and_hides_no_misspelt_name() {
        let model = LogicalModel::read(&Source::new("n.bnet", "A, A\nB, A")).unwrap();
        let suite = "version = 1\n[[set]]\nname = 'rest'\nstates = 'A & !B'\n[[property]]\nname = 'p'\n\
                     perturb = 'B=1'\ninit = 'rest'\nformula = 'A & B & !rest'";
        let suite = Suite::read(&Source::new("suite.toml", suite)).unwrap();
        assert!(
            !suite
                .verify(std::slice::from_ref(&model), &Options::default())
                .unwrap()
                .has(Status::Failed)
        );
        let mutant = model.perturbed(&Source::new("list", "B=1")).unwrap();
        assert!(mutant.condition(&Source::new("init", "B | typo")).is_err());
    }
}
