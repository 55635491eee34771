//! What a sensitivity analysis found.

use std::io::{self, Write};

use serde_json::{Map, Value, json};
use tempolog_plot::{Bars, Figure};
use tempolog_search::Stop;
use tempolog_source::job::{Cell, JobResult, Outcome, Remark, ResultTable, write_json_line};
use tempolog_text::Diagnostic;

use super::{Analysis, Measure};
use crate::{Result, ending};

/// The result of a sensitivity analysis, as a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivities {
    /// The analysis that was made.
    pub analysis: Analysis,
    /// What it was made of.
    pub measure: Measure,
    /// The names of the figures, which are the fields of `Local`, `Morris` or `Sobol` in
    /// [`tempolog_search::sensitivity`].
    pub columns: &'static [&'static str],
    /// Each varied name, with one figure for each column.
    pub rows: Vec<(String, Vec<f64>)>,
    /// How many evaluations they rest on.
    pub evaluations: u64,
    /// Why the run ended.
    pub stop: Stop,
    /// Those of the study.
    pub(super) remarks: Vec<Remark>,
}

impl Sensitivities {
    /// One figure of each varied name.
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let position = self.columns.iter().position(|column| *column == name)?;
        Some(self.rows.iter().map(|row| row.1[position]).collect())
    }
}

impl JobResult for Sensitivities {
    fn table(&self) -> Result<ResultTable> {
        let mut table = ResultTable::new(["parameter"].iter().chain(self.columns).copied());
        for (name, figures) in &self.rows {
            table.push(
                [name.as_str().into()].into_iter().chain(figures.iter().copied().map(Cell::from)),
            );
        }
        Ok(table)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, &as_json(self))
    }

    fn figure(&self) -> Result<Option<Figure>> {
        Ok(Some(indices(self)))
    }

    fn remarks(&self) -> Vec<Remark> {
        let mut remarks = self.remarks.clone();
        let effects = ["derivative", "mu_star", "total"].iter().find_map(|name| self.column(name));
        if self.evaluations > 0 && !effects.iter().flatten().any(|effect| effect.abs() > 0.0) {
            let flat = "the degree is the same at every point; choose an objective that is not met";
            remarks.push(Remark::warning(Diagnostic::new(flat)));
        }
        remarks.extend(ending::remark(self.stop));
        remarks
    }

    fn outcome(&self) -> Outcome {
        ending::outcome(self.stop)
    }
}

fn as_json(found: &Sensitivities) -> Value {
    let entry = |(name, figures): &(String, Vec<f64>)| {
        let fields =
            found.columns.iter().zip(figures).map(|(&key, figure)| (key.to_owned(), json!(figure)));
        (name.clone(), Value::Object(fields.collect()))
    };
    json!({
        "analysis": found.analysis,
        "measure": found.measure,
        "parameters": found.rows.iter().map(entry).collect::<Map<_, _>>(),
        "evaluations": found.evaluations,
        "stop": found.stop,
    })
}

fn indices(found: &Sensitivities) -> Figure {
    let degree = if found.measure == Measure::Violation { "violation" } else { "satisfaction" };
    let (label, shown): (_, &[_]) = match found.analysis {
        Analysis::Local => (format!("change of the {degree}, per relative change"), &["scaled"]),
        Analysis::Sobol => (format!("share of the {degree}'s variance"), &["first", "total"]),
        _ => (format!("change of the {degree}, per range"), &["mu_star", "sigma"]),
    };
    let mut bars = Bars::new(label, found.rows.iter().map(|row| &row.0));
    for name in shown {
        let values = found.column(name).unwrap_or_default();
        bars = bars.series(*name, &values);
        if let Some(margins) = found.column(&format!("{name}_margin")) {
            let ends = |sign: f64| {
                values.iter().zip(&margins).map(|(v, m)| v + sign * m).collect::<Vec<_>>()
            };
            bars = bars.intervals(&ends(-1.0), &ends(1.0));
        }
    }
    bars.figure()
}
