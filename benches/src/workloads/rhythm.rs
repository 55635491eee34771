//! Wells with a clear rhythm, and wells without any, where every candidate period is tried.

use tempolog_rhythm::{Options, Rhythm};

use super::{Meter, Outcome, Workload};
use crate::plates::plate;

pub(super) const ALL: &[Workload] = &[
    Workload { name: "rhythm/clear", run: |meter| fit(meter, 2.0) },
    Workload { name: "rhythm/noise", run: |meter| fit(meter, 0.0) },
];

fn fit(meter: &mut Meter, amplitude: f64) -> Outcome {
    let (times, wells) = plate(8, 300, amplitude);
    let fit = |well: &Vec<f64>| Rhythm::fit(&times, well, &Options::default());
    meter.measure(|| wells.iter().map(fit).collect::<Result<Vec<_>, _>>())?;
    Ok(())
}
