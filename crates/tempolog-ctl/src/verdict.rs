//! Questions in CTL, and their answers.

use tempolog_syntax::ctl::{Formula, Quantifier, Query};
use tempolog_text::Diagnostic;

use crate::bdd::{Bdd, Limit, Outcome};
use crate::checker::System;
use crate::evaluate::{Evaluator, is_about_endless_paths};
use crate::{Checker, Count, Path, States, path};

/// The work that a second look at a verdict may always take. It may also take as much as the first.
const SECOND_LOOK: u64 = 200_000;

/// The answer to a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    holds: bool,
    initial: Count,
    satisfying: Count,
    path: Option<Path>,
}

impl Verdict {
    /// Whether the formula is true in all initial states, or in some for a query with `Ei`.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// The number of initial states.
    pub fn initial(&self) -> &Count {
        &self.initial
    }

    /// The number of initial states in which the formula is true.
    pub fn satisfying(&self) -> &Count {
        &self.satisfying
    }

    /// From [`Checker::explain`], a witness if the query holds and a counterexample if not.
    ///
    /// There is none where the answer rests on every path from every initial state.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_ref()
    }
}

impl Checker {
    /// The states in which `formula` is true.
    pub fn states(&mut self, formula: &Formula) -> Result<States, Diagnostic> {
        self.states_among(formula, &self.all_states())
    }

    /// The states of `among` in which `formula` is true. Only what they lead to is looked at.
    pub fn states_among(
        &mut self,
        formula: &Formula,
        among: &States,
    ) -> Result<States, Diagnostic> {
        self.system.vocabulary.check(formula)?;
        let (among, fair) = (self.own(among)?, self.options.fair);
        self.run(|system| {
            let System { bdd, dynamics, vocabulary, .. } = system;
            let set = match among.is_empty() {
                true => among.clone(),
                false => Evaluator::new(bdd, vocabulary, dynamics, among, fair)?
                    .satisfying_among(formula, among)?,
            };
            Ok(system.states(set))
        })
    }

    /// Whether `query` holds on the fair paths, if they may differ and that is quick to tell.
    ///
    /// This at most doubles the work that the checker has done.
    pub fn holds_if_fair(
        &mut self,
        query: &Query,
        initial: &States,
    ) -> Result<Option<bool>, Diagnostic> {
        self.system.vocabulary.check(query.formula())?;
        let initial = self.own(initial)?;
        if self.options.fair || !is_about_endless_paths(query.formula()) {
            return Ok(None);
        }
        self.run(|System { bdd, dynamics, vocabulary, .. }| {
            bdd.begin_attempt(bdd.steps().max(SECOND_LOOK));
            let mut look = || -> Outcome<bool> {
                let satisfying = Evaluator::new(bdd, vocabulary, dynamics, initial, true)?
                    .satisfying(query.formula())?;
                Ok(holds(query, &bdd.and(&satisfying, initial)?, initial))
            };
            let outcome = look().map_err(|_| Limit::Attempt);
            bdd.end_attempt(outcome)
        })
    }

    /// Asks `query` of the states in `initial`, of which there must be one.
    pub fn check(&mut self, query: &Query, initial: &States) -> Result<Verdict, Diagnostic> {
        self.answer(query, initial, false)
    }

    /// As [`Checker::check`], with a shortest witness or counterexample.
    pub fn explain(&mut self, query: &Query, initial: &States) -> Result<Verdict, Diagnostic> {
        self.answer(query, initial, true)
    }

    fn answer(
        &mut self,
        query: &Query,
        initial: &States,
        explain: bool,
    ) -> Result<Verdict, Diagnostic> {
        self.system.vocabulary.check(query.formula())?;
        let initial = self.own(initial)?;
        if initial.is_empty() {
            return Err(Diagnostic::new("there is no initial state"));
        }
        let fair = self.options.fair;
        self.run(|system| {
            let System { bdd, dynamics, vocabulary, .. } = system;
            let mut evaluator = Evaluator::new(bdd, vocabulary, dynamics, initial, fair)?;
            let satisfying = evaluator.satisfying_among(query.formula(), initial)?;
            let holds = holds(query, &satisfying, initial);
            let path = match explain {
                true => path::explain(&mut evaluator, &vocabulary.encoding, query, holds, initial)?,
                false => None,
            };
            let (initial, satisfying) = (system.count(initial), system.count(&satisfying));
            Ok(Verdict { holds, initial, satisfying, path })
        })
    }
}

fn holds(query: &Query, satisfying: &Bdd, initial: &Bdd) -> bool {
    match query.scope() {
        Some(Quantifier::Exists) => !satisfying.is_empty(),
        _ => satisfying == initial,
    }
}
