//! Reading a file with those that it loads.

use std::path::{Path, PathBuf};

use tempolog_text::{Diagnostic, ErrorKind};

use super::{Phrase, Rulebook};
use crate::error::Result;
use crate::limits::{BIOCHAM_BYTES, LOADS, NESTING};
use crate::{Format, Model, format};

const PATTERNS: &str = "patterns (their rules are written out)";

/// Opens the files that `load_biocham` and its like name, and refuses a file that loads itself.
#[derive(Debug, Default)]
pub struct Loader {
    open: Vec<PathBuf>,
    loaded: Vec<PathBuf>,
    bytes: usize,
    warnings: Vec<Diagnostic>,
    /// What the files hold that a model does not, in words.
    extras: Vec<String>,
}

impl Loader {
    /// The file that `argument` names, in the first of `folders` that has it.
    ///
    /// Its name may lack one of `extensions`, which the file may have in upper case.
    pub fn locate(argument: &Phrase, folders: &[PathBuf], extensions: &[&str]) -> Result<PathBuf> {
        let name = argument.unquoted();
        let endings = extensions
            .iter()
            .flat_map(|own| [format!(".{own}"), format!(".{}", own.to_uppercase())]);
        let endings: Vec<String> = std::iter::once(String::new()).chain(endings).collect();
        let mut paths = folders.iter().flat_map(|folder| {
            endings.iter().map(move |ending| folder.join(format!("{name}{ending}")))
        });
        paths
            .find(|path| path.is_file())
            .ok_or_else(|| argument.fault(format!("there is no file `{name}`")))
    }

    /// The extensions of models.
    pub const EXTENSIONS: &[&str] = &["bc", "xml", "sbml"];

    /// The text of the file at `path`. Call [`leave`](Self::leave) when its statements have run.
    pub fn enter(&mut self, argument: &Phrase, path: &Path) -> Result<Phrase> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&identity) {
            return Err(argument.fault(format!("`{}` loads itself", argument.unquoted())));
        }
        let bytes = tempolog_text::read_file(path)?;
        let text = self.text_of(&path.display().to_string(), &bytes)?;
        self.bytes += text.text().len();
        if self.open.len() == NESTING || self.loaded.len() == LOADS || self.bytes > BIOCHAM_BYTES {
            let size = BIOCHAM_BYTES >> 20;
            let message =
                format!("loads are limited to {NESTING} deep, {LOADS} files and {size} MiB in all");
            return Err(argument.fault(message).with_kind(ErrorKind::Limit));
        }
        self.open.push(identity.clone());
        self.loaded.push(identity);
        Ok(text)
    }

    /// Marks the end of the file that was entered last.
    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// The statements of a file's bytes. An SBML model is translated.
    pub fn text_of(&mut self, name: &str, bytes: &[u8]) -> Result<Phrase> {
        let text = format::decode(name, bytes)?;
        if !format::is_xml(&text) {
            return within_limit(name, &text);
        }
        let mut model = crate::sbml::read(name, &text)?;
        self.warnings.append(&mut model.warnings);
        let extras = model.document.as_deref().map(crate::sbml::extras);
        extras.iter().flatten().for_each(|extra| self.pass_over(extra));
        within_limit(name, &model.write(Format::Biocham).map_err(|error| error.in_file(name))?)
    }

    fn pass_over(&mut self, extra: &str) {
        if !self.extras.iter().any(|known| known == extra) {
            self.extras.push(extra.to_owned());
        }
    }

    /// A warning that lists what an export lacks of the SBML files that were translated.
    pub fn left_behind(&self) -> Option<Diagnostic> {
        format::left_behind(&self.extras)
    }

    /// Says that the model of the files so far has been replaced.
    pub fn forget_model(&mut self) {
        self.extras.clear();
    }

    /// What was doubtful in the SBML files read since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}

/// Reads the decoded `text` of the file `name` as a model: its commands are not run.
pub(crate) fn read(name: &str, text: &str) -> Result<Model> {
    let (mut rulebook, mut loader) = (Rulebook::default(), Loader::default());
    loader.open.extend(Path::new(name).canonicalize());
    loader.bytes = text.len();
    take(&within_limit(name, text)?, &mut rulebook, &mut loader)?;
    let mut model = rulebook.model()?;
    if model.quantities.is_empty() {
        let fault = Diagnostic::new("the file defines no rule, molecule or parameter");
        return Err(fault.in_file(name));
    }
    model.warnings.splice(0..0, rulebook.take_warnings());
    if !rulebook.declarations.is_empty() {
        loader.pass_over(PATTERNS);
    }
    (model.loaded, model.extras) = (loader.loaded, loader.extras);
    Ok(model)
}

fn within_limit(name: &str, text: &str) -> Result<Phrase> {
    if text.len() > BIOCHAM_BYTES {
        let message = format!("a BIOCHAM file is limited to {} MiB", BIOCHAM_BYTES >> 20);
        return Err(Diagnostic::limit(message).in_file(name));
    }
    Ok(Phrase::new(name, text))
}

fn take(file: &Phrase, rulebook: &mut Rulebook, loader: &mut Loader) -> Result<()> {
    if file.text().contains('%') {
        loader.pass_over("comments");
    }
    for statement in file.statements() {
        let statement = statement?;
        if statement.text().contains('$') {
            loader.pass_over(PATTERNS);
        }
        let Some(command) = rulebook.apply(&statement)? else { continue };
        match (command.name(), command.arguments()) {
            (name @ ("load_biocham" | "load_sbml" | "add_biocham" | "add_sbml"), arguments) => {
                let [argument] = arguments else {
                    return Err(command.misuse());
                };
                let path =
                    Loader::locate(argument, &[file.folder().to_owned()], Loader::EXTENSIONS)?;
                let inner = loader.enter(argument, &path)?;
                for warning in loader.take_warnings() {
                    rulebook.warnings.add(|| warning);
                }
                if name.starts_with("load") {
                    rulebook.clear();
                }
                take(&inner, rulebook, loader)?;
                loader.leave();
            }
            ("quit", _) => break,
            // In a script these show a value. In a model the value has been forgotten.
            ("parameter" | "macro", _) => {
                return Err(command.misuse());
            }
            _ if command.usage().is_some() => {
                loader.pass_over("commands that do not define the model")
            }
            _ => rulebook.warnings.add(|| command.skipped()),
        }
    }
    Ok(())
}
