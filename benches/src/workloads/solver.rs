//! The generic solver on each kind of formula.

use tempolog_solver::{Options, Plan};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use super::{Meter, Outcome, Workload};
use crate::formulas::{
    HULL_FORMULAS, OTHER_FORMULAS, PAPER_FORMULAS, STEEP_FORMULAS, WINDOW_FORMULAS, fitted_points,
};
use crate::waves::wave;

pub(super) const ALL: &[Workload] = &[
    Workload { name: "solver/scans", run: |meter| solve(meter, &PAPER_FORMULAS[..4], 500_000) },
    Workload { name: "solver/nested", run: |meter| solve(meter, &PAPER_FORMULAS[4..], 50_000) },
    Workload { name: "solver/other-kinds", run: |meter| solve(meter, &OTHER_FORMULAS, 5_000) },
    Workload { name: "solver/moving-faces", run: |meter| solve(meter, &HULL_FORMULAS, 5_000) },
    Workload { name: "solver/windows", run: |meter| solve(meter, &WINDOW_FORMULAS, 100_000) },
    Workload { name: "solver/staircases", run: |meter| solve(meter, &STEEP_FORMULAS, 5_000) },
    Workload { name: "solver/compile", run: compile },
];

fn compile(meter: &mut Meter) -> Outcome {
    let lists = [&PAPER_FORMULAS[..], &OTHER_FORMULAS, &WINDOW_FORMULAS, &STEEP_FORMULAS].concat();
    let fitted = fitted_points();
    let texts = lists.iter().map(|(_, text)| *text).chain([fitted.as_str()]);
    let formulas = texts.map(parse).collect::<Result<Vec<_>, _>>()?;
    let generic = |formula| Plan::with_options(formula, Options::default().generic_relations(true));
    let rounds = || formulas.iter().cycle().take(20 * formulas.len());
    meter.measure(|| rounds().try_for_each(|formula| generic(formula).map(drop)))?;
    Ok(())
}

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
