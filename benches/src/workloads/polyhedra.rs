//! Boxes, which need no linear program, and a polygon, which does.

use super::{Meter, Outcome, Workload};
use crate::shapes::{polygon, staircase};

pub(super) const ALL: &[Workload] = &[
    Workload { name: "polyhedra/complement", run: complement },
    Workload { name: "polyhedra/polygon", run: faces },
];

fn complement(meter: &mut Meter) -> Outcome {
    let domain = staircase(1000)?;
    let outside = meter.measure(|| domain.complement())?;
    meter.count("pieces", outside.pieces().len());
    Ok(())
}

fn faces(meter: &mut Meter) -> Outcome {
    meter.measure(|| polygon(8)?.nearest(&[9.0, -5.0]))?;
    Ok(())
}
