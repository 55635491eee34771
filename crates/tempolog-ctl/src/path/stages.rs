//! What a path must do to show a formula's value, as a small automaton over sets of states.

use rustc_hash::FxHashMap;
use tempolog_syntax::ctl::Formula;

use crate::bdd::{Bdd, Outcome};
use crate::evaluate::{Claim, Evaluator};

/// A part of a path.
pub(super) struct Stage {
    /// The states that the path may be in.
    pub(super) states: Bdd,
    /// Those of them from which it may move.
    pub(super) movable: Bdd,
    pub(super) kind: Kind,
    /// The stages that may follow, all with smaller indices.
    pub(super) next: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The path may end here.
    End,
    /// The next stage begins in the same state.
    Branch,
    /// The next stage begins after exactly one transition.
    Step,
    /// Any number of moves, after which the next stage begins in the same state.
    Travel,
    /// Any number of moves, and then a loop.
    Loop,
}

/// The stages that show `formula` to have `value`. A path begins with the last.
pub(super) fn stages<'a>(
    evaluator: &mut Evaluator<'a>,
    formula: &'a Formula,
    value: bool,
) -> Outcome<Vec<Stage>> {
    let mut builder = Builder { evaluator, stages: Vec::new(), built: FxHashMap::default() };
    builder.show(formula, value)?;
    Ok(builder.stages)
}

/// Whether some transition can help to show that `formula` has `value`.
pub(super) fn needs_moves(formula: &Formula, value: bool) -> bool {
    match Claim::of(formula) {
        Some((shown, _)) => shown == value,
        None if matches!(formula, Formula::Xor(_) | Formula::Iff(..)) => {
            !formula.is_propositional()
        }
        None => reasons(formula, value).1.into_iter().any(|(part, value)| needs_moves(part, value)),
    }
}

/// The values of operands that give a connective its `value`, and whether all are needed or any.
fn reasons(formula: &Formula, value: bool) -> (bool, Vec<(&Formula, bool)>) {
    let operands = formula.operands().into_iter();
    match formula {
        Formula::Not(p) => (true, vec![(p, !value)]),
        Formula::Implies(p, q) => (!value, vec![(p, !value), (q, value)]),
        Formula::And(_) => (value, operands.map(|part| (part, value)).collect()),
        Formula::Or(_) => (!value, operands.map(|part| (part, value)).collect()),
        _ => {
            let temporal = operands.filter(|part| !part.is_propositional());
            (false, temporal.flat_map(|part| [(part, true), (part, false)]).collect())
        }
    }
}

struct Builder<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    stages: Vec<Stage>,
    built: FxHashMap<(*const Formula, bool), usize>,
}

impl<'a> Builder<'_, 'a> {
    fn push(&mut self, states: Bdd, kind: Kind, next: Vec<usize>) -> usize {
        self.stages.push(Stage { movable: states.clone(), states, kind, next });
        self.stages.len() - 1
    }

    fn show(&mut self, formula: &'a Formula, value: bool) -> Outcome<usize> {
        let key = (std::ptr::from_ref(formula), value);
        if let Some(&stage) = self.built.get(&key) {
            return Ok(stage);
        }
        let states = self.evaluator.having(formula, value)?;
        let stage = match Claim::of(formula) {
            _ if !needs_moves(formula, value) => self.push(states, Kind::End, Vec::new()),
            Some((_, claim)) => self.show_claim(states, claim, value)?,
            None => match reasons(formula, value) {
                (true, parts) => self.show_all(states, &parts)?,
                (false, parts) => {
                    let next = parts.into_iter().map(|(part, value)| self.show(part, value));
                    let next = next.collect::<Outcome<_>>()?;
                    self.push(states, Kind::Branch, next)
                }
            },
        };
        self.built.insert(key, stage);
        Ok(stage)
    }

    /// One path cannot show several claims, so it follows the first.
    fn show_all(&mut self, states: Bdd, parts: &[(&'a Formula, bool)]) -> Outcome<usize> {
        Ok(match parts.iter().find(|&&(part, value)| needs_moves(part, value)) {
            Some(&(part, value)) => {
                let next = self.show(part, value)?;
                self.push(states, Kind::Branch, vec![next])
            }
            None => self.push(states, Kind::End, Vec::new()),
        })
    }

    fn show_claim(&mut self, states: Bdd, claim: Claim<'a>, value: bool) -> Outcome<usize> {
        let (through, goal, for_ever) = match claim {
            Claim::Next(goal) => {
                let next = self.show(goal, value)?;
                return Ok(self.push(states, Kind::Step, vec![next]));
            }
            Claim::Until { through, goal, for_ever } => (through, goal, for_ever),
        };
        if goal.is_empty() {
            return Ok(self.push(states, Kind::Loop, Vec::new()));
        }
        let arrived = self.evaluator.all_having(&goal, value)?;
        let parts: Vec<_> = goal.into_iter().map(|part| (part, value)).collect();
        let end = self.show_all(arrived.clone(), &parts)?;
        let through = self.evaluator.all_having(through.as_slice(), value)?;
        let staying = for_ever.then(|| self.evaluator.staying(&through)).transpose()?;
        let passed = self.evaluator.bdd.or(&through, &arrived)?;
        let travel = self.push(passed, Kind::Travel, vec![end]);
        self.stages[travel].movable = through;
        let looping = staying.map(|staying| self.push(staying, Kind::Loop, Vec::new()));
        Ok(self.push(states, Kind::Branch, [travel].into_iter().chain(looping).collect()))
    }
}
