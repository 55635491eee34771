//! Parsing a formula, simplifying a trace, and asking one formula of many cells.

use tempolog_simplify::{Method, Simplifier};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use super::{Meter, Outcome, Workload};
use crate::queries::{cell_periods, example, measure_cells};
use crate::waves::wave;

pub(super) const ALL: &[Workload] = &[
    Workload { name: "syntax/ltl", run: long_formula },
    Workload { name: "simplify/guards", run: |meter| simplify(meter, Method::Auto) },
    Workload { name: "simplify/prominence", run: |meter| simplify(meter, Method::Prominence(0.5)) },
    Workload { name: "queries/cells", run: cells },
];

fn long_formula(meter: &mut Meter) -> Outcome {
    let text = vec!["G(Time > 20 -> 2*[Cdc2~{p1}] + 0.1 <= v)"; 500].join(" & ");
    meter.measure(|| parse(&text))?;
    Ok(())
}

fn simplify(meter: &mut Meter, method: Method) -> Outcome {
    let (times, values) = wave(200_000);
    let trace = Trace::new(times, [("X", values)])?;
    let simplifier = Simplifier::new(method, &parse("F(Time > 20 & [X] < v)")?);
    let simplified = meter.measure(|| simplifier.apply(&trace)).ok_or("nothing was simplified")?;
    meter.count("points", simplified.len());
    Ok(())
}

fn cells(meter: &mut Meter) -> Outcome {
    let (cells, query) = (example("cells.csv")?, cell_periods()?);
    let pieces = meter.measure(|| measure_cells(&query, &cells))?;
    meter.count("pieces", pieces);
    Ok(())
}
