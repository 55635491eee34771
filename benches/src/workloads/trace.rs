//! Reading and smoothing.

use tempolog_trace::{Preparation, ReadOptions, Table, Trace};

use super::{Meter, Outcome, Workload};
use crate::waves::{wave, wave_csv};

pub(super) const ALL: &[Workload] = &[
    Workload { name: "trace/read", run: |meter| read(meter, &wave_csv(50_000)) },
    Workload { name: "trace/read-quoted", run: |meter| read(meter, &quoted(10_000)) },
    Workload { name: "trace/smooth", run: smooth },
];

fn quoted(points: usize) -> String {
    wave_csv(points).lines().map(|line| format!("\"{}\"\r\n", line.replace(',', "\",\""))).collect()
}

fn read(meter: &mut Meter, text: &str) -> Outcome {
    meter.measure(|| Table::read("wave.csv", text.as_bytes(), &ReadOptions::default()))?;
    Ok(())
}

fn smooth(meter: &mut Meter) -> Outcome {
    let (times, values) = wave(20_000);
    let trace = Trace::new(times, [("X", values)])?;
    meter.measure(|| Preparation::default().detrend(48).smooth(5).apply(&trace))?;
    Ok(())
}
