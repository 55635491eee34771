//! From a point of a scan to its rows.

use std::collections::HashMap;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use tempolog_search::{Trial, near_miss};

use super::{Columns, Row};
use crate::Result;
use crate::evaluator::Evaluator;
use crate::experiment::Experiment;
use crate::satisfaction;

/// What one condition gives at a point. It waits in the queue, so it is far smaller than its rows.
#[derive(Serialize, Deserialize)]
pub(super) enum Finding {
    /// The range of each of the condition's [`variables`], for one piece after another.
    Pieces(Vec<[f64; 2]>),
    /// Why the domain is empty.
    Empty(String),
    /// That of the whole study.
    Shortfall(f64),
    Failure(String),
}

/// The columns that a condition fills. A formula without variables has one for its truth.
pub(super) fn variables(condition: &Experiment) -> impl Iterator<Item = &str> {
    let closed = condition.variables().is_empty().then_some("holds");
    condition.variables().iter().map(String::as_str).chain(closed)
}

pub(super) struct Reader<'a> {
    evaluator: &'a Evaluator<'a>,
    columns: &'a Columns,
    /// Where each variable is among the columns.
    places: HashMap<&'a str, usize>,
    separately: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        evaluator: &'a Evaluator<'a>,
        columns: &'a Columns,
        separately: bool,
    ) -> Self {
        let places = columns.variables.iter().map(String::as_str).zip(0..).collect();
        Self { evaluator, columns, places, separately }
    }

    /// One finding for each condition, or a single one if the scan is of degrees.
    pub(super) fn find(&self, trial: &Trial) -> Vec<Finding> {
        if self.columns.degrees {
            let total = self.evaluator.total(trial.point(), trial.number());
            return vec![total.map_or_else(Finding::Failure, Finding::Shortfall)];
        }
        let one = |condition| {
            pieces(condition, trial)
                .unwrap_or_else(|error| Finding::Failure(error.diagnostic().message().to_owned()))
        };
        self.evaluator.conditions().iter().map(one).collect()
    }

    pub(super) fn rows(
        &self,
        trial: &Trial,
        findings: Vec<Finding>,
        mut sink: impl FnMut(Row) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        findings.into_iter().enumerate().try_for_each(|(condition, finding)| {
            let blank = || self.blank(trial, condition);
            match finding {
                Finding::Pieces(ranges) => {
                    let names = || variables(&self.evaluator.conditions()[condition]);
                    ranges.chunks(names().count()).try_for_each(|piece| {
                        let mut row = blank();
                        for (name, &range) in names().zip(piece) {
                            row.ranges[self.places[name]] = Some(range);
                        }
                        sink(row)
                    })
                }
                Finding::Shortfall(shortfall) => {
                    let violation = near_miss::distance(shortfall);
                    let note = (violation.is_infinite().then_some("the domain is empty")).or(
                        near_miss::is(shortfall).then_some(
                            "the objective is not met: a strict comparison is an equality",
                        ),
                    );
                    sink(Row {
                        ranges: vec![Some([violation; 2]), Some([satisfaction(violation); 2])],
                        note: note.map(str::to_owned),
                        ..blank()
                    })
                }
                Finding::Empty(cause) => sink(Row { note: Some(cause), ..blank() }),
                Finding::Failure(cause) => sink(Row { note: Some(cause), failed: true, ..blank() }),
            }
        })
    }

    fn blank(&self, trial: &Trial, condition: usize) -> Row {
        let shown = |(&value, &nominal): (&f64, &f64)| if value.is_nan() { nominal } else { value };
        Row {
            number: trial.number(),
            point: trial.point().iter().zip(self.evaluator.nominal()).map(shown).collect(),
            axis: trial.point().iter().position(|value| self.separately && !value.is_nan()),
            condition,
            ranges: vec![None; self.columns.variables.len()],
            note: None,
            failed: false,
        }
    }
}

fn pieces(condition: &Experiment, trial: &Trial) -> Result<Finding> {
    condition.solve(trial.point(), trial.number(), |trace, domain| {
        let count = condition.variables().len();
        if count == 0 {
            return Ok(Finding::Pieces(vec![[f64::from(!domain.is_empty()); 2]]));
        } else if domain.is_empty() {
            return Ok(Finding::Empty(condition.explain_empty(trace)));
        }
        let mut ranges = Vec::new();
        for piece in domain.pieces() {
            for variable in 0..count {
                ranges.push(piece.range(variable)?.to_f64());
            }
        }
        Ok(Finding::Pieces(ranges))
    })
}
