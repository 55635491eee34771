//! Making the declared conservation laws hold.

use rustc_hash::FxHashMap;

use crate::{Expr, Kind, Law, Model, Symbol};

/// Coefficients such as 0.1 and 0.3 cancel only up to rounding.
const TOLERANCE: f64 = 1e-12;

/// For each law that the reactions do not keep, computes one member from the others.
///
/// Returns the index of each such law, with that member if one was left to take.
pub(super) fn enforce(model: &mut Model) -> Vec<(usize, Option<Symbol>)> {
    let broken = broken_laws(model);
    let mut uses: FxHashMap<Symbol, usize> = FxHashMap::default();
    for (symbol, _) in broken.iter().flat_map(|&law| &model.conservations[law].members) {
        *uses.entry(*symbol).or_default() += 1;
    }
    let eliminate = |law: usize| {
        let members = model.conservations[law].members.clone();
        // A member of no other law cannot make two laws depend on each other.
        let free = members.iter().filter_map(|&(symbol, weight)| match &model[symbol].law {
            Law::Initial(initial) => Some((symbol, weight, initial.clone())),
            _ => None,
        });
        let (chosen, weight, initial) = free.min_by_key(|(symbol, ..)| uses[symbol])?;
        let others = || {
            let others = members.iter().filter(|(symbol, _)| *symbol != chosen);
            others.map(|&(symbol, weight)| {
                Expr::product([Expr::Number(weight), Expr::Symbol(symbol)])
            })
        };
        let at_start = Expr::sum(others().chain([Expr::product([Expr::Number(weight), initial])]));
        let total =
            model.add(format!("total({})", law + 1), Kind::Parameter, Law::Initial(at_start));
        let rest = Expr::sum([Expr::Symbol(total)].into_iter().chain(others().map(Expr::negated)));
        model.quantity_mut(chosen).law = Law::Assigned(rest.over(Expr::Number(weight)));
        Some(chosen)
    };
    broken.iter().copied().zip(broken.iter().copied().map(eliminate)).collect()
}

/// A reaction keeps a sum, whatever the volumes, if it keeps the part in each location.
fn broken_laws(model: &Model) -> Vec<usize> {
    let mut weights: FxHashMap<Symbol, Vec<(usize, f64)>> = FxHashMap::default();
    for (law, conservation) in model.conservations.iter().enumerate() {
        for &(symbol, weight) in &conservation.members {
            weights.entry(symbol).or_default().push((law, weight));
        }
    }
    let mut is_broken = vec![false; model.conservations.len()];
    for reaction in model.reactions.iter().filter(|_| !weights.is_empty()) {
        let mut balances: FxHashMap<(usize, Option<Symbol>), [f64; 2]> = FxHashMap::default();
        for (side, participants) in
            [&reaction.reactants, &reaction.products].into_iter().enumerate()
        {
            for participant in participants {
                let size =
                    (model.species_of(participant.species).and_then(|species| species.compartment))
                        .filter(|&size| model[size].law != Law::Initial(Expr::Number(1.0)));
                let coefficient = participant.coefficient.as_number().unwrap_or_default();
                for &(law, weight) in weights.get(&participant.species).into_iter().flatten() {
                    balances.entry((law, size)).or_default()[side] += weight * coefficient;
                }
            }
        }
        for ((law, _), [taken, given]) in balances {
            is_broken[law] |= (taken - given).abs() > TOLERANCE * (taken.abs() + given.abs());
        }
    }
    (0..is_broken.len()).filter(|&law| is_broken[law]).collect()
}
