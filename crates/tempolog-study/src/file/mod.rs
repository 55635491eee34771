//! Study files.

mod schema;

use std::path::PathBuf;
use std::time::Duration;

use tempolog_model::SimulationOptions;
use tempolog_reaction::Model;
use tempolog_search::{Axis, Range};
use tempolog_simulate::Method;
use tempolog_text::Diagnostic;
use toml::Spanned;

use self::schema::{Entries, Setting, Values};
use super::{
    Bounds, Calibration, Condition, MAX_CONDITIONS, Named, Perturbations, Scan, Sensitivity, Study,
    limit, parse_axis,
};
use crate::{Error, Result, Source};
use tempolog_model as models;
use tempolog_source::versioned;

const VERSION: i64 = 1;
/// The formulas and objectives of all conditions together. One that they share counts for each.
const MAX_FORMULA_BYTES: usize = 8 << 20;

/// What a `STUDY.toml` holds: a study, and the settings of each analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyFile {
    /// The model and its conditions.
    pub study: Study,
    /// From `[vary]` and `[scan]`.
    pub scan: Scan,
    /// From `[search]` and `[calibrate]`.
    pub calibration: Calibration,
    /// From `[robustness]`.
    pub perturbations: Perturbations,
    /// From `[search]` and `[sensitivity]`.
    pub sensitivity: Sensitivity,
    /// The time limit to give the queue.
    pub timeout: Option<Duration>,
    /// The files that it named, which an output should not replace.
    pub inputs: Vec<PathBuf>,
    /// What was assumed in reading it, to tell the user.
    pub notes: Vec<String>,
}

impl StudyFile {
    /// Reads a study, with the model and formulas that it names. An unknown key is an error.
    pub fn read(source: &Source) -> Result<Self> {
        let text = versioned::text(source, "study")?;
        read(source, &text)
            .map_err(|error| error.map(|fault| fault.in_source(source.name(), &text)))
    }
}

impl From<Study> for StudyFile {
    /// A study without any settings.
    fn from(study: Study) -> Self {
        let (scan, calibration, perturbations, sensitivity, timeout, inputs, notes) =
            Default::default();
        Self { study, scan, calibration, perturbations, sensitivity, timeout, inputs, notes }
    }
}

fn read(source: &Source, text: &str) -> Result<StudyFile> {
    let file: schema::File = versioned::parse(text, "study", VERSION)?;
    let mut files = Files { study: source, paths: Vec::new(), notes: Vec::new() };
    let model = files.open(file.model.get_ref()).and_then(|file| models::load(&file));
    let model = model.map_err(place(&file.model))?;
    files.paths.extend_from_slice(model.loaded_files());
    let mut reader = Reader { files, model: &model, formula_bytes: 0 };

    let mut study =
        Study::new(model.clone(), reader.conditions(&file)?).seed(file.seed.unwrap_or(0));
    for (name, value) in reader.named(&file.set)? {
        study = study.set(name, *value);
    }
    if let Some(limit) = seconds(&file.evaluation_timeout)? {
        study = study.evaluation_limit(limit);
    }
    let searched = reader.searched(&file)?;
    Ok(StudyFile {
        study: study.read_with([source.notes(), reader.files.notes.clone()].concat()),
        scan: reader.scan(&file)?,
        calibration: Calibration {
            searched: searched.clone(),
            settings: file.calibrate,
            checkpoint: None,
        },
        perturbations: reader.perturbations(&file.robustness)?,
        sensitivity: Sensitivity { varied: searched, settings: file.sensitivity },
        timeout: seconds(&file.timeout)?,
        inputs: reader.files.paths,
        notes: reader.files.notes.iter().map(Diagnostic::to_string).collect(),
    })
}

struct Reader<'a> {
    files: Files<'a>,
    model: &'a Model,
    formula_bytes: usize,
}

/// Opens the files that a study names.
struct Files<'a> {
    study: &'a Source,
    paths: Vec<PathBuf>,
    notes: Vec<Diagnostic>,
}

impl Files<'_> {
    fn open(&mut self, path: &str) -> Result<Source> {
        let path = path.trim();
        if path.contains(char::is_control) {
            return Err(Error::input(
                "in double quotes, a `\\` and a letter stand for another character",
            )
            .with_help("write the path with `/`, or put it in single quotes"));
        }
        // A study that was written on Windows.
        let with_slashes =
            |error| self.study.open_beside(path.replace('\\', "/")).map_err(|_| error);
        let file = self.study.open_beside(path).or_else(with_slashes)?;
        // Every condition may name the same file.
        let mut notes = file.notes();
        notes.retain(|note| !self.notes.contains(note));
        self.notes.extend(notes);
        self.paths.extend(file.path().map(PathBuf::from));
        Ok(file)
    }
}

impl Reader<'_> {
    /// The entries, once each key is known to be in the model.
    fn named<'e, T>(&self, entries: &'e Entries<T>) -> Result<Vec<(&'e str, &'e T)>> {
        let check = |(name, value): &'e (Spanned<String>, T)| {
            models::find(self.model, name.get_ref()).map_err(place(name))?;
            Ok((name.get_ref().as_str(), value))
        };
        entries.0.iter().map(check).collect()
    }

    fn conditions(&mut self, file: &schema::File) -> Result<Vec<Condition>> {
        if let Some(variable) = file.unused_objective() {
            return Err(fault(
                variable,
                "no condition takes this objective, since each has its own formula",
            ));
        }
        limit(file.condition.len(), MAX_CONDITIONS, "conditions of a study")?;
        if file.condition.is_empty() {
            return Ok(vec![self.condition(file.complete(schema::Condition::default()))?]);
        }
        let one = |own: &Spanned<schema::Condition>| {
            self.condition(file.complete(own.get_ref().clone())).map_err(place(own))
        };
        file.condition.iter().map(one).collect()
    }

    fn condition(&mut self, given: schema::Condition) -> Result<Condition> {
        let missing = |key: &str| Error::input(format!("`{key}` is missing"));
        let text = given.formula.as_ref().ok_or_else(|| missing("formula"))?;
        let formula = match text.get_ref().strip_prefix('@') {
            Some(path) => self.files.open(path).map_err(place(text))?,
            None => {
                let owner =
                    given.name.as_ref().map(|name| format!(" of `{name}`")).unwrap_or_default();
                Source::new(
                    format!("{}, formula{owner}", self.files.study.name()),
                    text.get_ref().as_str(),
                )
            }
        };
        let objective = given.objective.0.iter().map(|(name, _)| name.get_ref().len() + 8);
        self.formula_bytes += formula.bytes().len() + objective.sum::<usize>();
        if self.formula_bytes > MAX_FORMULA_BYTES {
            let most = MAX_FORMULA_BYTES >> 20;
            return Err(Error::limit(format!(
                "the formulas of all conditions are limited to {most} MiB"
            )));
        }

        let mut options = SimulationOptions::default()
            .time(positive(&given.time)?.ok_or_else(|| missing("time"))?)
            .step(positive(&given.step)?)
            .longest_step(positive(&given.longest_step)?)
            .resolution(positive(&given.resolution)?)
            .rtol(positive(&given.rtol)?)
            .atol(positive(&given.atol)?)
            .scale(positive(&given.scale)?);
        if let Some(method) = &given.method {
            options = options.method(method.get_ref().parse::<Method>().map_err(place(method))?);
        }
        let options = options.for_model(self.model)?;

        let mut condition =
            Condition::new(formula, options).weight(positive(&given.weight)?.unwrap_or(1.0));
        for (variable, value) in &given.objective.0 {
            condition = condition.objective(variable.get_ref(), *value);
        }
        for (name, setting) in self.named(&given.set)? {
            condition = match setting {
                Setting::Number(value) => condition.set(name, *value),
                Setting::Name(leader) => condition.follow(name, leader),
            };
        }
        Ok(Condition { name: given.name, ..condition })
    }

    fn searched(&self, file: &schema::File) -> Result<Named<Bounds>> {
        let one = |(name, values): (&str, &Spanned<Values>)| {
            let bounds = match values.get_ref() {
                Values::Text(text) => text.parse(),
                Values::List(ends) if ends.len() == 2 => {
                    Range::linear(ends[0], ends[1]).map(Bounds::from).map_err(Error::from)
                }
                Values::List(_) => Err(Error::input("a range has two ends")),
            };
            Ok((name.to_owned(), bounds.map_err(place(values))?))
        };
        self.named(&file.search)?.into_iter().map(one).collect()
    }

    fn scan(&self, file: &schema::File) -> Result<Scan> {
        let mut scan = Scan::default().separately(file.scan.separately);
        for (name, values) in self.named(&file.vary)? {
            let axis = match values.get_ref() {
                Values::Text(text) => parse_axis(text),
                Values::List(values) => Axis::listed(values.clone()).map_err(Error::from),
            };
            scan = scan.vary(name, axis.map_err(place(values))?);
        }
        Ok(scan)
    }

    fn perturbations(&self, table: &schema::Robustness) -> Result<Perturbations> {
        let mut all = Perturbations::default().log_normal(table.log_normal);
        for (name, variation) in self.named(&table.cv)? {
            all = all.vary(name, *variation);
        }
        for case in &table.case {
            let values =
                self.named(&case.set)?.into_iter().map(|(name, value)| (name.to_owned(), *value));
            all = all.case(values, case.weight.unwrap_or(1.0));
        }
        if let Some(count) = table.samples {
            all = all.samples(count);
        }
        Ok(all)
    }
}

fn positive(number: &Option<Spanned<f64>>) -> Result<Option<f64>> {
    let check = |number: &Spanned<f64>| {
        let value = Some(*number.get_ref()).filter(|value| value.is_finite() && *value > 0.0);
        value.ok_or_else(|| fault(number, "expected a number above 0"))
    };
    number.as_ref().map(check).transpose()
}

fn seconds(number: &Option<Spanned<f64>>) -> Result<Option<Duration>> {
    Ok(positive(number)?
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)))
}

fn fault<T>(item: &Spanned<T>, cause: impl Into<String>) -> Error {
    place(item)(Error::input(cause))
}

/// Points an error at `item`, unless it has a place already.
fn place<T, E: Into<Error>>(item: &Spanned<T>) -> impl FnOnce(E) -> Error + use<T, E> {
    let span = versioned::span(item);
    move |error| {
        error.into().map(|fault| if fault.span().is_some() { fault } else { fault.at(span) })
    }
}
