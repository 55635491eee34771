//! Questions to one model.

use tempolog_ctl::{Checker, Options, States, Verdict};
use tempolog_syntax::ctl::{Formula, Query};
use tempolog_text::Diagnostic;

use super::{LogicalModel, in_text};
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

    pub(super) fn nonempty(&mut self, formula: &Formula) -> Result<States, Diagnostic> {
        let states = self.satisfying(formula)?;
        if !states.is_empty() {
            return Ok(states);
        }
        let network = self.model.network();
        let held = formula.atoms().into_iter().find(|atom| {
            let node = network.index_of(atom.name()).map(|index| &network.nodes()[index]);
            node.is_ok_and(|node| node.levels() != (0..=node.max()))
        });
        let help = held.map(|atom| format!("`{}` is perturbed, so leave it out", atom.name()));
        Err(Diagnostic::new("there is no initial state").with_optional_help(help))
    }

    pub(super) fn answer(
        &mut self,
        query: &Query,
        initial: &States,
        path: bool,
    ) -> Result<Verdict, Diagnostic> {
        let query = Query::new(query.scope(), self.model.resolve(query.formula()));
        if path {
            self.checker.explain(&query, initial)
        } else {
            self.checker.check(&query, initial)
        }
    }
}
