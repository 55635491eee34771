//! The signals and the points that formulas need of a simulation.

use std::collections::HashSet;

use tempolog_reaction::{Kind, Model};
use tempolog_simulate::{Observable, Options, Simulator};
use tempolog_syntax::ltl::{Formula, FormulaKind, Relation, Term, TermKind};
use tempolog_text::Diagnostic;

use crate::Result;

/// The signal that stands for each species in turn.
const EACH: &str = "_";
/// A formula that compares signals point by point gets at least this many points.
const DENSE_POINTS: usize = 500;

/// Compiles `model` so that each run gives a trace fit for all of `formulas`.
///
/// The trace has only their signals, named as they write them; `[_]` adds every species. It has a
/// point at each extremum and at each constant that they compare with `Time`, and no ripples.
///
/// Without a formula it has every species, and a step in `options` gives exactly that grid.
/// An error about a name has its span in the formula's text.
pub fn simulator_for(model: &Model, formulas: &[&Formula], options: &Options) -> Result<Simulator> {
    let mut observables =
        if formulas.is_empty() { Observable::defaults(model) } else { Vec::new() };
    for formula in formulas {
        refuse_bare_species(model, formula)?;
        for (name, span) in formula.signals() {
            if name == EACH {
                observables.extend(Observable::defaults(model));
            } else {
                observables.push(Observable::parse(model, name).map_err(|fault| fault.at(span))?);
            }
        }
    }
    let mut names = HashSet::new();
    observables.retain(|observable| names.insert(observable.name().to_owned()));

    let parts = || formulas.iter().flat_map(|formula| formula.subformulas());
    let dense = formulas.is_empty() || parts().any(reads_between_extrema);
    let options = (options.clone())
        .stop_at(parts().flat_map(stops))
        .min_points(if dense { DENSE_POINTS } else { 0 })
        .locate_extrema(!formulas.is_empty() || options.spacing().is_none())
        .flatten_ripples(true);
    Ok(Simulator::new(model, &observables, &options)?)
}

fn refuse_bare_species(model: &Model, formula: &Formula) -> Result<(), Diagnostic> {
    let is_species = |name: &str| {
        let quantity = model.find(name).map(|symbol| &model[symbol]);
        quantity.is_ok_and(|found| found.id == name && matches!(found.kind, Kind::Species(_)))
    };
    match formula.bare_variables().into_iter().find(|(name, _)| is_species(name)) {
        Some((name, span)) => {
            Err(Diagnostic::new(format!("`{name}` is a species, but is used as a variable"))
                .at(span)
                .with_help(format!(
                    "write `[{name}]` for its value, or give the variable another name"
                )))
        }
        None => Ok(()),
    }
}

/// Whether this operator or atom depends on more than the extrema and the stops.
fn reads_between_extrema(formula: &Formula) -> bool {
    let has = |test: fn(&TermKind) -> bool| {
        formula.terms().flat_map(Term::subterms).any(|term| test(term.kind()))
    };
    match formula.kind() {
        FormulaKind::Relation(call) => call.relation == Relation::Cross,
        _ => {
            has(|kind| matches!(kind, TermKind::Signal(..)))
                || has(|kind| *kind == TermKind::Time) && formula.terms().any(Term::has_variables)
        }
    }
}

/// The times that this atom singles out.
fn stops(formula: &Formula) -> Vec<f64> {
    let sampled = |term: &Term| match term.kind() {
        TermKind::SignalAt(_, time) => Some(*time),
        _ => None,
    };
    let mut times: Vec<f64> =
        formula.terms().flat_map(Term::subterms).filter_map(sampled).collect();
    match formula.kind() {
        FormulaKind::Compare(left, _, right) => times.extend(meeting_time(left, right)),
        // A relation starts at the first point after its transient, so put one right there.
        FormulaKind::Relation(call) => {
            times.extend(call.transient.map(|time| decimal(time * (1.0 + 1e-9))))
        }
        _ => {}
    }
    times
}

/// When two sides that are linear in `Time` alone are equal.
fn meeting_time(left: &Term, right: &Term) -> Option<f64> {
    match (left.kind(), right.kind()) {
        (TermKind::Time, TermKind::Number(time)) | (TermKind::Number(time), TermKind::Time) => {
            Some(*time)
        }
        _ => {
            let ([a, b], [c, d]) = (in_time(left)?, in_time(right)?);
            Some(decimal((c - a) / (b - d)))
        }
    }
}

/// A term as `[constant, slope]`, if it is linear in `Time` and has nothing else.
fn in_time(term: &Term) -> Option<[f64; 2]> {
    match term.kind() {
        TermKind::Number(value) => Some([*value, 0.0]),
        TermKind::Time => Some([0.0, 1.0]),
        TermKind::Negate(operand) => Some(in_time(operand)?.map(|part| -part)),
        TermKind::Sum(terms) => terms.iter().try_fold([0.0; 2], |[a, b], term| {
            in_time(term).map(|[constant, slope]| [a + constant, b + slope])
        }),
        TermKind::Multiply(left, right) => match (in_time(left)?, in_time(right)?) {
            ([factor, 0.0], line) | (line, [factor, 0.0]) => Some(line.map(|part| factor * part)),
            _ => None,
        },
        TermKind::Divide(left, right) => match (in_time(left)?, in_time(right)?) {
            (line, [divisor, 0.0]) => Some(line.map(|part| part / divisor)),
            _ => None,
        },
        TermKind::Power(base, exponent) => match (in_time(base)?, in_time(exponent)?) {
            ([base, 0.0], [exponent, 0.0]) => Some([base.powf(exponent), 0.0]),
            _ => None,
        },
        _ => None,
    }
}

/// Formulas compute in decimals, so `0.1 + 0.2` must stop at 0.3.
fn decimal(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}
