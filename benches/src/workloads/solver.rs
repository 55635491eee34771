//! The generic solver on each kind of formula.

use tempolog_solver::{Options, Plan};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use super::{Meter, Outcome, Workload};
use crate::formulas::{OTHER_FORMULAS, PAPER_FORMULAS};
use crate::waves::wave;

pub(super) const ALL: &[Workload] = &[
    Workload { name: "solver/scans", run: |meter| solve(meter, &PAPER_FORMULAS[..4], 500_000) },
    Workload { name: "solver/nested", run: |meter| solve(meter, &PAPER_FORMULAS[4..], 50_000) },
    Workload { name: "solver/other-kinds", run: |meter| solve(meter, &OTHER_FORMULAS, 5_000) },
    Workload {
        name: "solver/moving-faces",
        run: |meter| solve(meter, &[("polygon", "G([X]*a <= b + Time)")], 100),
    },
];

fn solve(meter: &mut Meter, formulas: &[(&str, &str)], points: usize) -> Outcome {
    let (times, values) = wave(points);
    let trace = Trace::new(times, [("X", values)])?;
    let formulas = formulas.iter().map(|(_, text)| parse(text)).collect::<Result<Vec<_>, _>>()?;
    let solve = |formula| {
        Plan::with_options(formula, Options::default().generic_relations(true))?.solve(&trace)
    };
    let solutions = meter.measure(|| formulas.iter().map(solve).collect::<Result<Vec<_>, _>>())?;
    let counters = || solutions.iter().map(|solution| solution.counters());
    meter.count("pieces", counters().map(|counters| counters.pieces).sum::<u64>());
    meter
        .count("linear programs", counters().map(|counters| counters.linear_programs).sum::<u64>());
    Ok(())
}
