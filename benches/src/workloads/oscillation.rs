//! The two passes: for extremes, and for peaks.

use tempolog_oscillation::{Series, View};

use super::{Meter, Outcome, Workload};
use crate::waves::wave;

pub(super) const ALL: &[Workload] = &[
    Workload { name: "oscillation/amplitude", run: |meter| ask(meter, |view| view.amplitude()) },
    Workload {
        name: "oscillation/period-errors",
        run: |meter| ask(meter, |view| view.period_errors()),
    },
];

fn ask<T>(meter: &mut Meter, question: fn(View<'_>) -> T) -> Outcome {
    let (times, values) = wave(200_000);
    meter.measure(|| Series::new(&times, &values).map(|series| question(series.view())))?;
    Ok(())
}
