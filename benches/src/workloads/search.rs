//! The optimiser alone, and a scan with all that lies between it and the simulator.

use std::ops::ControlFlow;

use tempolog::simulate::Options;
use tempolog::studies::{Condition, Scan, Study, parse_axis};
use tempolog::{Source, models};
use tempolog_search::{Minimizer, Queue, Range, Space};

use super::{Meter, Outcome, Workload};

pub(super) const ALL: &[Workload] =
    &[Workload { name: "search/cmaes", run: cmaes }, Workload { name: "search/scan", run: scan }];

fn cmaes(meter: &mut Meter) -> Outcome {
    let space = Space::new(vec![Range::linear(-3.0, 7.0)?; 10])?;
    let ellipsoid =
        |x: &[f64]| x.iter().zip(0..).map(|(x, i)| 4.0_f64.powi(i) * x * x).sum::<f64>();
    let search = Minimizer::new(space).target(1e-8);
    let found = meter.measure(|| search.run(&ellipsoid, &Queue::new().threads(1)))?;
    meter.count("evaluations", found.evaluations);
    Ok(())
}

fn scan(meter: &mut Meter) -> Outcome {
    let model = models::load(&Source::open("example:toy.bc")?)?;
    let formula = Source::new("formula", "period([X], [p])");
    let study = Study::new(model, [Condition::new(formula, Options::new(200.0))]);
    let scan = Scan::default().vary("kdx", parse_axis("0.05:0.2:20")?);
    meter.measure(|| {
        study.scan(&scan, &Queue::new().threads(1), |_, _| ControlFlow::Continue(()))
    })?;
    Ok(())
}
