//! The solver against the plain algorithm, and on cases worked by hand.

#![allow(clippy::unwrap_used)]

mod algorithm_one;
mod cases;
mod growth;
mod random;
mod relations;
mod terms;
mod windows;

use tempolog_polyhedra::Domain;
use tempolog_solver::Plan;
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

fn plan(formula: &str) -> Plan {
    Plan::new(&parse(formula).unwrap()).unwrap()
}

fn domain(formula: &str, trace: &Trace) -> Domain {
    plan(formula).solve(trace).unwrap().into_domain()
}

/// Signals `A` and `B` at the times 0, 1, 2, …
fn trace(a: &[f64], b: &[f64]) -> Trace {
    let times = (0..a.len()).map(|point| point as f64).collect();
    Trace::new(times, [("A", a.to_vec()), ("B", b.to_vec())]).unwrap()
}

fn same_set(a: &Domain, b: &Domain) -> bool {
    a.includes(b).unwrap() && b.includes(a).unwrap()
}
