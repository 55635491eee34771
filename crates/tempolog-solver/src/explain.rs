//! Why a domain is empty.
//!
//! The search goes down the formula, always into an operand that has to be true and that, solved
//! alone, never is. A part that cannot be solved in time is not blamed.

use std::time::Duration;

use tempolog_oscillation::Series;
use tempolog_syntax::ltl::{Formula, FormulaKind, Relation, RelationCall};
use tempolog_text::{Diagnostic, shortest};
use tempolog_trace::Trace;

use crate::plan::Plan;

/// An explanation is a courtesy, and should not cost more than the answer.
const MOST_PARTS_TRIED: usize = 200;
const TIME_PER_PART: Duration = Duration::from_secs(2);

impl Plan {
    /// The innermost part of the formula that no values make true, for a trace whose domain is
    /// empty.
    ///
    /// The note has a place in the formula's text. There is none if the domain is not empty.
    ///
    /// ```
    /// use tempolog_solver::{Plan, Trace, parse};
    ///
    /// let trace = Trace::new(vec![0.0, 1.0], [("A", vec![2.0, 10.0])])?;
    /// let plan = Plan::new(&parse("G([A] >= x) & F([A] > 20)")?)?;
    /// let note = plan.explain_empty(&trace).ok_or("the domain is not empty")?;
    /// assert_eq!(note.message(), "this part is true at no point of the trace");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain_empty(&self, trace: &Trace) -> Option<Diagnostic> {
        let mut tries = 0..MOST_PARTS_TRIED;
        // Whether `part` is surely false for all values: at the first point, or at all if
        // `anywhere`.
        let mut never = |part: &Formula, anywhere: bool| {
            let eventually =
                || Formula::new(FormulaKind::Eventually(Box::new(part.clone())), part.span());
            let asked = if anywhere { eventually() } else { part.clone() };
            let solve = |plan: Plan| plan.solve(trace).ok();
            let options = self.options.clone().time_limit(TIME_PER_PART);
            let solution =
                tries.next().and_then(|_| Plan::with_options(&asked, options).ok()).and_then(solve);
            solution.is_some_and(|solution| solution.domain().is_empty())
        };
        let (mut culprit, mut anywhere) = (&self.formula, false);
        if !never(culprit, anywhere) {
            return None;
        }
        loop {
            let (needed, later) = needed_parts(culprit);
            match needed.into_iter().find(|part| never(part, anywhere || later)) {
                Some(part) => (culprit, anywhere) = (part, anywhere || later),
                None => return Some(describe(culprit, anywhere, trace).at(culprit.span())),
            }
        }
    }
}

/// The operands that must be true for `formula` to be, and whether that may be at a later point.
fn needed_parts(formula: &Formula) -> (Vec<&Formula>, bool) {
    match formula.kind() {
        FormulaKind::And(all) => (all.iter().collect(), false),
        FormulaKind::Exists(_, part) | FormulaKind::Forall(_, part) => (vec![part], false),
        FormulaKind::Next(part)
        | FormulaKind::Eventually(part)
        | FormulaKind::Always(part)
        | FormulaKind::Until(_, part)
        | FormulaKind::EventuallyWithin(_, part)
        | FormulaKind::AlwaysWithin(_, part)
        | FormulaKind::UntilWithin(_, _, part) => (vec![part], true),
        _ => (Vec::new(), false),
    }
}

fn describe(culprit: &Formula, anywhere: bool, trace: &Trace) -> Diagnostic {
    Diagnostic::new(match culprit.kind() {
        FormulaKind::Relation(call) => describe_relation(call, trace),
        FormulaKind::And(_) => "each of these parts can be true, but never all together".to_owned(),
        FormulaKind::Always(_) => {
            "what this asks for is true at some points, but not at all".to_owned()
        }
        FormulaKind::EventuallyWithin(..) => {
            "what this asks for is true at some points, but at none in the window".to_owned()
        }
        FormulaKind::AlwaysWithin(..) => {
            "what this asks for is true at some points, but not all through the window".to_owned()
        }
        _ if anywhere => "this part is true at no point of the trace".to_owned(),
        _ => "this part is not true at the first point".to_owned(),
    })
}

/// Why a relation is never true, which is mostly for want of peaks.
fn describe_relation(call: &RelationCall, trace: &Trace) -> String {
    let name = call.relation.name();
    let after =
        call.transient.map(|time| format!(" after time {}", shortest(time))).unwrap_or_default();
    if call.transient.zip(trace.times().last()).is_some_and(|(time, &end)| end <= time) {
        return format!("the trace has no point{after}");
    }
    let needed = match call.relation {
        Relation::Period | Relation::PeriodErrors | Relation::MaxDiffDistancePeaks => 3,
        Relation::HasPeriod | Relation::PhaseShift => 3,
        Relation::MaxDiffAmplPeaks
        | Relation::MaxDiffAmplSuccPeaks
        | Relation::DetailedSuccPeaks => 2,
        Relation::DistancePeaks | Relation::DistanceSuccPeaks if call.signals.len() == 1 => 2,
        Relation::DistancePeaks | Relation::DistanceSuccPeaks | Relation::Phase => 1,
        Relation::Peak | Relation::PeakAmplitude | Relation::Oscil => 1,
        _ => 0,
    };
    for (rank, (signal, _)) in call.signals.iter().enumerate() {
        let needed = if call.relation == Relation::Phase && rank == 0 { 2 } else { needed };
        if let Some(found) =
            count_peaks(trace, signal, call.transient).filter(|&found| found < needed)
        {
            return format!(
                "too few peaks: [{signal}] has {found}{after}, and `{name}` needs {needed}"
            );
        }
    }
    format!("`{name}` is never true on this trace")
}

fn count_peaks(trace: &Trace, name: &str, transient: Option<f64>) -> Option<usize> {
    let signal = trace.signal(name)?;
    let series = Series::new(trace.times(), signal.values())
        .ok()?
        .with_slopes(signal.stored_slopes())
        .ok()?;
    Some(series.view().after(transient.unwrap_or(f64::NEG_INFINITY))?.peaks().len())
}
