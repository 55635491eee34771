//! One way in which a state can change.

use std::sync::Arc;

use crate::bdd::{Bdd, Manager, Outcome, Step, Variable};

/// With the transitions, or against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// A guarded change of a few variables.
#[derive(Clone)]
pub(crate) struct Move {
    forward: Step,
    backward: Step,
    /// The states that it can change.
    pub(crate) active: Bdd,
    /// The variables that decide whether it is possible.
    pub(crate) reads: Arc<[Variable]>,
    pub(crate) writes: Arc<[Variable]>,
}

impl Move {
    /// The flip of `variable` in the states of `guard`, if there are any.
    pub(super) fn flip(bdd: &mut Manager, variable: Variable, guard: Bdd) -> Outcome<Option<Self>> {
        if guard.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self {
            forward: Step::Flip { variable, guard: bdd.flip(&guard, variable)? },
            backward: Step::Flip { variable, guard: guard.clone() },
            reads: bdd.support(&guard).into(),
            writes: [variable].into(),
            active: guard,
        }))
    }

    /// In the states of `guard`, if there are any, `writes` take any values that satisfy `result`.
    ///
    /// `result` is a cube.
    pub(super) fn rewrite(
        bdd: &mut Manager,
        guard: Bdd,
        writes: Arc<[Variable]>,
        result: Bdd,
    ) -> Outcome<Option<Self>> {
        if guard.is_empty() {
            return Ok(None);
        }
        let touched = bdd.variables(writes.iter().copied())?;
        let leaves_a_choice = bdd.support(&result).len() < writes.len();
        Ok(Some(Self {
            active: if leaves_a_choice { guard.clone() } else { bdd.minus(&guard, &result)? },
            reads: bdd.support(&guard).into(),
            writes,
            forward: Step::Rewrite {
                known: guard.clone(),
                touched: touched.clone(),
                added: result.clone(),
            },
            backward: Step::Rewrite { known: result, touched, added: guard },
        }))
    }

    pub(super) fn step(&self, direction: Direction) -> &Step {
        match direction {
            Direction::Forward => &self.forward,
            Direction::Backward => &self.backward,
        }
    }

    /// The states in which the move is possible.
    pub(crate) fn guard(&self) -> &Bdd {
        let (Step::Flip { guard, .. } | Step::Rewrite { added: guard, .. }) = &self.backward;
        guard
    }

    /// For each way in which it can go, the states in which it is possible and has work to do.
    pub(super) fn due(&self, bdd: &mut Manager) -> Outcome<Vec<Bdd>> {
        Ok(match &self.backward {
            Step::Flip { variable, guard } => {
                let high = bdd.variables([*variable])?;
                vec![bdd.minus(guard, &high)?, bdd.and(guard, &high)?]
            }
            Step::Rewrite { known: result, added: guard, .. } => vec![bdd.minus(guard, result)?],
        })
    }

    /// The same change under another guard, unless that is empty.
    pub(crate) fn with_guard(&self, bdd: &mut Manager, guard: Bdd) -> Outcome<Option<Self>> {
        match &self.backward {
            _ if guard == *self.guard() => Ok(Some(self.clone())),
            Step::Flip { variable, .. } => Self::flip(bdd, *variable, guard),
            Step::Rewrite { known: result, .. } => {
                Self::rewrite(bdd, guard, self.writes.clone(), result.clone())
            }
        }
    }

    /// Those of `moves` that are possible in the cube `space`, with its constants put into their guards.
    pub(super) fn all_inside(bdd: &mut Manager, moves: &[Self], space: &Bdd) -> Outcome<Vec<Self>> {
        let mut inside = Vec::new();
        for each in moves {
            let guard = bdd.cofactor(each.guard(), space)?;
            inside.extend(each.with_guard(bdd, guard)?);
        }
        Ok(inside)
    }

    /// The variables with a value in `held` that the move can change, in a state with those values.
    pub(super) fn disturbed(
        &self,
        bdd: &mut Manager,
        held: &[Option<bool>],
    ) -> Outcome<Vec<Variable>> {
        let literal = |&variable: &Variable| Some((variable, held[variable]?));
        let mut disturbed = Vec::new();
        for (variable, value) in self.writes.iter().filter_map(literal) {
            let known = bdd.cube(self.reads.iter().filter_map(literal))?;
            let possible = match &self.backward {
                Step::Flip { guard, .. } => !bdd.and(guard, &known)?.is_empty(),
                Step::Rewrite { known: result, added: guard, .. } => {
                    let other_value = bdd.cube([(variable, !value)])?;
                    !bdd.and(guard, &known)?.is_empty()
                        && !bdd.and(result, &other_value)?.is_empty()
                }
            };
            if possible {
                disturbed.push(variable);
            }
        }
        Ok(disturbed)
    }

    /// `set`, and the states that this move leads to from it.
    pub(crate) fn extend(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let steps = std::slice::from_ref(&self.forward);
        Ok(bdd.saturate(steps, set, &Bdd::constant(true), u64::MAX)?.0)
    }

    /// Takes each state of `set` to one successor, or leaves it if the move is not possible there.
    ///
    /// Where the move leaves a choice, `choose` makes it.
    pub(crate) fn advance(
        &self,
        bdd: &mut Manager,
        set: &Bdd,
        mut choose: impl FnMut() -> bool,
    ) -> Outcome<Bdd> {
        match &self.backward {
            Step::Flip { variable, guard } => bdd.advance(set, guard, *variable),
            Step::Rewrite { known: result, touched, added: guard } => {
                let fixed = bdd.support(result);
                let open = self.writes.iter().filter(|variable| !fixed.contains(variable));
                let choice = bdd.cube(open.map(|&variable| (variable, choose())))?;
                let (result, rest) =
                    (bdd.and(result, &choice)?, bdd.and_exists(set, guard, touched)?);
                let (moved, stayed) = (bdd.and(&rest, &result)?, bdd.minus(set, guard)?);
                bdd.or(&moved, &stayed)
            }
        }
    }
}
