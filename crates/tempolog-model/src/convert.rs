//! The job that writes a model or a network in another format.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;
use tempolog_source::job::{Face, JobResult, Log, Remark, ResultTable, write_json_line};

use crate::{Result, Source, left_behind, load_logged, write};

/// Converts a reaction model or a logical network. It writes no file.
#[derive(Clone, Debug)]
#[must_use]
pub struct ConvertJob {
    source: Source,
    target: PathBuf,
    #[cfg(feature = "networks")]
    perturbation: Option<Source>,
    #[cfg(feature = "networks")]
    config: Option<Source>,
}

/// The content of the new file. Its table and JSON give the two names and its size.
#[derive(Clone, Debug)]
pub struct Converted {
    source: String,
    target: String,
    bytes: Vec<u8>,
    remarks: Vec<Remark>,
}

impl ConvertJob {
    /// Converts `source` to the format that the extension of `target` names.
    pub fn new(source: Source, target: impl Into<PathBuf>) -> Self {
        Self {
            source,
            target: target.into(),
            #[cfg(feature = "networks")]
            perturbation: None,
            #[cfg(feature = "networks")]
            config: None,
        }
    }

    /// First fixes nodes of a logical network, as in `CycE=0,Rb=2`.
    #[cfg(feature = "networks")]
    pub fn perturb(self, list: impl Into<Option<Source>>) -> Self {
        Self { perturbation: list.into(), ..self }
    }

    /// Reads a MaBoSS `.bnd` with this `.cfg`.
    #[cfg(feature = "networks")]
    pub fn config(self, config: impl Into<Option<Source>>) -> Self {
        Self { config: config.into(), ..self }
    }

    /// Reads the source, and makes the new content. A warning lists what that leaves behind.
    ///
    /// # Errors
    ///
    /// The source is faulty, or has something that the new format cannot hold.
    pub fn run(&self, face: &dyn Face) -> Result<Converted> {
        let mut log = Log::new(face);
        let bytes = self.content(&mut log)?;
        let (source, target) = (self.source.name().to_owned(), self.target.display().to_string());
        Ok(Converted { source, target, bytes, remarks: log.finish() })
    }

    fn content(&self, log: &mut Log<'_>) -> Result<Vec<u8>> {
        #[cfg(feature = "networks")]
        if self.is_of_network() {
            let input = tempolog_verify::NetworkInput::from(self.source.clone())
                .config(self.config.clone());
            return input.perturb(self.perturbation.clone()).convert(&self.target, log);
        }
        log.read(&self.source)?;
        let model = load_logged(&self.source, log)?;
        let text = write(&model, &self.target)?;
        log.extend(left_behind(&model, &self.target));
        Ok(text.into_bytes())
    }

    /// Whether anything asks for a network. A reaction model then gets the error that it is none.
    #[cfg(feature = "networks")]
    fn is_of_network(&self) -> bool {
        use tempolog_verify::{LogicalModel, logical};

        let target_is_network = logical::Format::from_extension(&self.target).is_some()
            && tempolog_reaction::Format::from_extension(&self.target).is_none();
        target_is_network
            || self.perturbation.is_some()
            || self.config.is_some()
            || LogicalModel::format_of(&self.source).is_some()
    }
}

impl Converted {
    /// What to write to the new file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl JobResult for Converted {
    fn table(&self) -> Result<ResultTable> {
        Ok(ResultTable::of_fields([
            ("source", self.source.as_str().into()),
            ("target", self.target.as_str().into()),
            ("bytes", self.bytes.len().into()),
        ]))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { source, target, bytes, .. } = self;
        write_json_line(out, &json!({ "source": source, "target": target, "bytes": bytes.len() }))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
}
