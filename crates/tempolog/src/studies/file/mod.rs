//! Study files.

mod schema;

use std::path::PathBuf;
use std::time::Duration;

use serde::de::DeserializeOwned;
use tempolog_reaction::Model;
use tempolog_search::{Axis, Range};
use tempolog_simulate::Options;
use tempolog_text::{Diagnostic, Span, plain_char};
use toml::Spanned;

use self::schema::{Entries, Setting, Values};
use super::{Bounds, Calibration, Condition, Perturbations, Scan, Sensitivity, Study, parse_axis};
use crate::{Error, Result, Source};

const VERSION: i64 = 1;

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
}

impl StudyFile {
    /// The largest file that is read.
    pub const MAX_BYTES: usize = 4 << 20;

    /// Reads a study, with the model and formulas that it names. An unknown key is an error.
    pub fn read(source: &Source) -> Result<Self> {
        if source.bytes().len() > Self::MAX_BYTES {
            let (name, limit) = (source.name(), Self::MAX_BYTES >> 20);
            return Err(Error::limit(format!("{name}: a study file is limited to {limit} MiB")));
        }
        let mut text = source.text().into_owned();
        // Pasted text has curly quotes and the like, but a file that is sound keeps its own.
        if parse::<schema::Header>(&text).is_err() {
            text = text.chars().map(plain_char).collect();
        }
        read(source, &text)
            .map_err(|error| error.map(|fault| fault.in_source(source.name(), &text)))
    }
}

impl From<Study> for StudyFile {
    /// A study without any settings.
    fn from(study: Study) -> Self {
        let (scan, calibration, perturbations, sensitivity, timeout, inputs) = Default::default();
        Self { study, scan, calibration, perturbations, sensitivity, timeout, inputs }
    }
}

fn read(source: &Source, text: &str) -> Result<StudyFile> {
    let version = parse::<schema::Header>(text)?.version.ok_or_else(|| {
        Error::input("this is not a study, or it lacks its version")
            .with_help("start it with `version = 1`")
    })?;
    if *version.get_ref() != VERSION {
        return Err(fault(
            &version,
            format!("this tempolog reads studies of version {VERSION} only"),
        ));
    }
    let file: schema::File = parse(text)?;
    let model_file = source.open_beside(file.model.get_ref()).map_err(place(&file.model))?;
    let model = crate::models::load(&model_file).map_err(place(&file.model))?;
    let mut reader = Reader { source, model: &model, inputs: model.loaded_files().to_vec() };
    reader.inputs.extend(model_file.path().map(PathBuf::from));

    let mut study =
        Study::new(model.clone(), reader.conditions(&file)?).seed(file.seed.unwrap_or(0));
    for (name, value) in reader.named(&file.set)? {
        study = study.set(name, *value);
    }
    study = seconds(&file.evaluation_timeout)?.into_iter().fold(study, Study::evaluation_limit);
    let searched = reader.searched(&file)?;
    Ok(StudyFile {
        study,
        scan: reader.scan(&file)?,
        calibration: calibration(&file.calibrate, &searched),
        perturbations: reader.perturbations(&file.robustness)?,
        sensitivity: sensitivity(&file.sensitivity, &searched),
        timeout: seconds(&file.timeout)?,
        inputs: reader.inputs,
    })
}

struct Reader<'a> {
    source: &'a Source,
    model: &'a Model,
    inputs: Vec<PathBuf>,
}

impl Reader<'_> {
    /// The entries, once each key is known to be in the model.
    fn named<'e, T>(&self, entries: &'e Entries<T>) -> Result<Vec<(&'e str, &'e T)>> {
        let check = |(name, value): &'e (Spanned<String>, T)| {
            self.model.find(name.get_ref()).map_err(place(name))?;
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
        Study::check_size(file.condition.len())?;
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
            Some(path) => self.source.open_beside(path).map_err(place(text))?,
            None => {
                let owner =
                    given.name.as_ref().map(|name| format!(" of `{name}`")).unwrap_or_default();
                Source::new(
                    format!("{}, formula{owner}", self.source.name()),
                    text.get_ref().as_str(),
                )
            }
        };
        self.inputs.extend(formula.path().map(PathBuf::from));

        let mut options = Options::new(positive(&given.time)?.ok_or_else(|| missing("time"))?);
        if let Some(method) = &given.method {
            options = options.method(method.get_ref().parse().map_err(place(method))?);
        }
        options = positive(&given.step)?.into_iter().fold(options, Options::step);
        options = positive(&given.rtol)?.into_iter().fold(options, Options::rtol);
        options = positive(&given.atol)?.into_iter().fold(options, Options::atol);
        options = positive(&given.scale)?.into_iter().fold(options, Options::scale);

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
        Ok(given.name.into_iter().fold(condition, Condition::name))
    }

    fn searched(&self, file: &schema::File) -> Result<Vec<(String, Bounds)>> {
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
        Ok(table.samples.into_iter().fold(all, Perturbations::samples))
    }
}

fn calibration(table: &schema::Calibrate, searched: &[(String, Bounds)]) -> Calibration {
    let mut plan = searched
        .iter()
        .fold(Calibration::default(), |plan, (name, bounds)| plan.search(name, *bounds));
    plan = table.constraints.iter().fold(plan, Calibration::constraint);
    plan = table.target.into_iter().fold(plan, Calibration::target);
    plan = table.max_evaluations.into_iter().fold(plan, Calibration::max_evaluations);
    plan = table.population.into_iter().fold(plan, Calibration::population);
    plan = table.spread.into_iter().fold(plan, Calibration::spread);
    plan = table.restarts.into_iter().fold(plan, Calibration::restarts);
    table.scatter.into_iter().fold(plan, Calibration::scatter)
}

fn sensitivity(table: &schema::Sensitivity, searched: &[(String, Bounds)]) -> Sensitivity {
    let mut plan = Sensitivity::default().analysis(table.analysis).measure(table.measure);
    plan = searched.iter().fold(plan, |plan, (name, bounds)| plan.vary(name, *bounds));
    plan = table.samples.into_iter().fold(plan, Sensitivity::samples);
    plan = table.levels.into_iter().fold(plan, Sensitivity::levels);
    table.delta.into_iter().fold(plan, Sensitivity::delta)
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let spans = error.span().into_iter().map(|span| Span::new(span.start, span.end));
        spans.fold(Diagnostic::new(error.message().trim()), Diagnostic::at).into()
    })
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
    let span = Span::new(item.span().start, item.span().end);
    move |error| {
        error.into().map(|fault| if fault.span().is_some() { fault } else { fault.at(span) })
    }
}
