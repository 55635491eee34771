//! Questions to one model.

use tempolog_ctl::{Checker, Cubes, Options, States, Verdict};
use tempolog_syntax::ctl::{Formula, Query};
use tempolog_text::Diagnostic;

use super::{LogicalModel, in_text};
use crate::held::overruled;
use crate::{Result, Source};

/// A model with its checker and its initial states.
#[derive(Debug)]
pub struct Analysis {
    model: LogicalModel,
    pub(super) checker: Checker,
    pub(super) initial: States,
}

impl Analysis {
    /// Starts from the model's own initial states, which for a network are all states.
    pub fn new(model: &LogicalModel, options: &Options) -> Result<Self> {
        Ok(Self::start(model, options)?)
    }

    pub(super) fn start(model: &LogicalModel, options: &Options) -> Result<Self, Diagnostic> {
        let (checker, initial) = model.checker(options)?;
        Ok(Self { model: model.clone(), checker, initial })
    }

    /// Makes the states that satisfy a formula the initial ones. There must be one.
    ///
    /// If a perturbation contradicts the formula, its nodes take the nearest levels that they can.
    pub fn start_from(&mut self, formula: &Source) -> Result<()> {
        self.initial = in_text(formula, |text| self.nonempty(&Formula::parse(text)?))?;
        Ok(())
    }

    /// The initial states.
    pub fn initial(&self) -> &States {
        &self.initial
    }

    /// The checker, for its counters and for other questions.
    pub fn checker(&mut self) -> &mut Checker {
        &mut self.checker
    }

    /// Asks a CTL query of the initial states.
    pub fn check(&mut self, query: &Source) -> Result<Verdict> {
        in_text(query, |text| self.answer(&Query::parse(text)?, &self.initial.clone(), false))
    }

    /// As [`Analysis::check`], with a shortest witness or counterexample.
    pub fn explain(&mut self, query: &Source) -> Result<Verdict> {
        in_text(query, |text| self.answer(&Query::parse(text)?, &self.initial.clone(), true))
    }

    pub(super) fn satisfying(&mut self, formula: &Formula) -> Result<States, Diagnostic> {
        self.checker.states(&self.model.resolve(formula))
    }

    /// The states of `formula`; or, if the perturbation leaves none, those of [`Analysis::moved`].
    pub(super) fn starting(&mut self, formula: &Formula) -> Result<States, Diagnostic> {
        let as_written = self.satisfying(formula)?;
        if as_written.is_empty() { self.moved(formula) } else { Ok(as_written) }
    }

    /// The states of `formula`, with each perturbed node at the nearest level that it can take.
    pub(super) fn moved(&mut self, formula: &Formula) -> Result<States, Diagnostic> {
        self.checker.states(&overruled(self.model.resolve(formula), self.model.network())?)
    }

    /// As [`Analysis::starting`], but there must be one.
    pub(super) fn nonempty(&mut self, formula: &Formula) -> Result<States, Diagnostic> {
        let states = self.starting(formula)?;
        if states.is_empty() {
            return Err(Diagnostic::new("there is no initial state"));
        }
        Ok(states)
    }

    /// The initial states in which a query's formula is true, as at most `limit` cubes.
    pub fn cubes(&mut self, query: &Source, limit: usize) -> Result<Cubes> {
        in_text(query, |text| {
            let formula = self.model.resolve(Query::parse(text)?.formula());
            let states = self.checker.states_among(&formula, &self.initial)?;
            self.checker.cubes(&states, limit)
        })
    }

    /// As [`Checker::holds_if_fair`].
    pub(super) fn holds_if_fair(&mut self, query: &Source) -> Result<Option<bool>> {
        in_text(query, |text| {
            let query = self.resolved(&Query::parse(text)?);
            self.checker.holds_if_fair(&query, &self.initial)
        })
    }

    /// As [`LogicalModel::resolve`].
    pub(super) fn resolve(&self, formula: &Formula) -> Formula {
        self.model.resolve(formula)
    }

    fn resolved(&self, query: &Query) -> Query {
        Query::new(query.scope(), self.model.resolve(query.formula()))
    }

    pub(super) fn answer(
        &mut self,
        query: &Query,
        initial: &States,
        path: bool,
    ) -> Result<Verdict, Diagnostic> {
        let query = self.resolved(query);
        if path {
            self.checker.explain(&query, initial)
        } else {
            self.checker.check(&query, initial)
        }
    }
}
