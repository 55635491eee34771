//! The regression gate: figures that do not depend on a machine's load, against a baseline.

mod baseline;

use std::error::Error;
use std::path::Path;
use std::process::Command;

pub use baseline::{Figures, TOLERANCE_PERCENT, Verdict};

use crate::workloads::{MARK, Meter, Workload};

/// Runs a workload in this process, and returns its counters.
pub fn run(workload: &Workload, slowed: bool) -> Result<Figures, Box<dyn Error>> {
    let mut meter = Meter { slowed, ..Meter::default() };
    (workload.run)(&mut meter)?;
    let mut figures = Figures::default();
    for (counter, value) in meter.counters {
        figures.set(workload.name, counter, value);
    }
    Ok(figures)
}

/// Runs a workload under callgrind, through the `gate` program, and adds its instructions.
pub fn measure(gate: &Path, workload: &str, slowed: bool) -> Result<Figures, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let profile = folder.path().join("profile");
    let output = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", &format!("--dump-before={MARK}")])
        .arg(format!("--callgrind-out-file={}", profile.display()))
        .arg(gate)
        .args(["run", workload])
        .args(slowed.then_some("--plant"))
        .env("RAYON_NUM_THREADS", "1")
        .output()
        .map_err(|cause| format!("cannot run valgrind, which the gate needs: {cause}"))?;
    if !output.status.success() {
        return Err(
            format!("{workload} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    // Every second part lies between a pair of marks.
    let part =
        |number: usize| std::fs::read_to_string(profile.with_extension(number.to_string())).ok();
    let total = |part: String| {
        part.lines().find_map(|line| line.strip_prefix("totals: ")?.trim().parse::<u64>().ok())
    };
    let instructions: Option<u64> = (2..).step_by(2).map_while(part).map(total).sum();
    let instructions = instructions.filter(|&count| count > 0);
    let mut figures: Figures = String::from_utf8(output.stdout)?.parse()?;
    figures.set(
        workload,
        "instructions",
        instructions.ok_or(format!("{workload} measured nothing"))?,
    );
    Ok(figures)
}
