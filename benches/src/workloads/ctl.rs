//! Formulas, paths and attractors.

use super::{Meter, Outcome, Workload};
use crate::checks::{self, Job};

pub(super) const ALL: &[Workload] = &[
    Workload { name: "ctl/reachability", run: |meter| run(meter, checks::reachability) },
    Workload { name: "ctl/lasso", run: |meter| run(meter, checks::lasso) },
    Workload { name: "ctl/attractors", run: |meter| run(meter, checks::attractors) },
    Workload { name: "ctl/census", run: |meter| run(meter, checks::census) },
    Workload { name: "ctl/trap_spaces", run: |meter| run(meter, checks::trap_spaces) },
    Workload { name: "ctl/synchronous", run: |meter| run(meter, checks::synchronous) },
    Workload { name: "ctl/reactions", run: |meter| run(meter, checks::reactions) },
];

fn run(meter: &mut Meter, job: Job) -> Outcome {
    let counters = meter.measure(job)?;
    meter.count("nodes", counters.created_nodes);
    meter.count("steps", counters.steps);
    Ok(())
}
