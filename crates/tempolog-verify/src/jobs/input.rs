//! The network that a job is about.

use std::path::Path;

use tempolog_ctl::Options;
use tempolog_logical::Format;
use tempolog_source::job::{Log, Remark};

use crate::{Analysis, Error, LogicalModel, Result, Source};

/// A network, and what is done to it before any question. It comes [`From`] a file or a model.
#[derive(Clone, Debug)]
#[must_use]
pub struct NetworkInput {
    origin: Origin,
    perturbation: Option<Source>,
    initial: Option<Source>,
}

#[derive(Clone, Debug)]
enum Origin {
    Unread(Source),
    Read(LogicalModel),
}

impl From<Source> for NetworkInput {
    fn from(source: Source) -> Self {
        Self { origin: Origin::Unread(source), perturbation: None, initial: None }
    }
}

impl From<LogicalModel> for NetworkInput {
    fn from(model: LogicalModel) -> Self {
        Self { origin: Origin::Read(model), perturbation: None, initial: None }
    }
}

impl NetworkInput {
    /// Holds levels or cuts edges, as for [`LogicalModel::perturbed`].
    pub fn perturb(self, list: impl Into<Option<Source>>) -> Self {
        Self { perturbation: list.into(), ..self }
    }

    /// Starts from the states that satisfy a formula, and not from the model's own.
    pub fn init(self, formula: impl Into<Option<Source>>) -> Self {
        Self { initial: formula.into(), ..self }
    }

    /// The perturbed network in the format that the extension of `target` names.
    #[doc(hidden)]
    pub fn convert(&self, target: &Path, log: &mut Log<'_>) -> Result<Vec<u8>> {
        let format = Format::from_extension(target).ok_or_else(|| {
            Error::input(format!("a logical network cannot be written as {}", target.display()))
                .with_help("end the name with .bnet, .sbml, .xml, .ginml or .zginml")
        })?;
        let written = self.model(log)?.rules()?.write(format)?;
        log.extend(written.warnings.into_iter().map(Remark::warning));
        Ok(written.bytes)
    }

    /// The model under its perturbations.
    pub(super) fn model(&self, log: &mut Log<'_>) -> Result<LogicalModel> {
        let model = match &self.origin {
            Origin::Unread(source) => {
                log.read(source)?;
                LogicalModel::read(source)?
            }
            Origin::Read(model) => model.clone(),
        };
        log.extend(model.warnings().iter().cloned().map(Remark::warning));
        match &self.perturbation {
            Some(list) => model.perturbed(list),
            None => Ok(model),
        }
    }

    /// The formula of the initial states, if one was given.
    pub(super) fn initial(&self, log: &mut Log<'_>) -> Result<Option<&Source>> {
        if let Some(formula) = &self.initial {
            log.read(formula)?;
        }
        Ok(self.initial.as_ref())
    }

    /// A checker of [`model`](Self::model), with the initial states.
    pub(super) fn analysis(
        &self,
        model: &LogicalModel,
        options: &Options,
        log: &mut Log<'_>,
    ) -> Result<Analysis> {
        let mut analysis = Analysis::new(model, options)?;
        if let Some(formula) = self.initial(log)? {
            analysis.start_from(formula)?;
        }
        Ok(analysis)
    }
}
