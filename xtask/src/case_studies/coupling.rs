//! The cell cycle and the circadian clock, in chapter 5 of Traynard's thesis.

use serde_json::Value;

use super::runner::{Runner, STRICTER, number};
use super::table;
use crate::Result;

pub(super) fn calibration(runner: &Runner) -> Result<String> {
    const STUDY: &str = "coupling-calibration";
    let names = ["coefsynth1", "coefsynth2", "coefsynth3", "coefsynth4", "coefsynth5", "timeinhib"];
    let set = |values: [f64; 6]| names.into_iter().zip(values).collect::<Value>();
    let (found, seconds) = runner.calibrate(STUDY, "")?;
    let sets = [
        ("Table 5.3, first".to_owned(), set([0.66, 2.3, 1.04, 2.1, 0.0, 2.97])),
        ("Table 5.3, second".to_owned(), set([2.4, 0.67, 1.92, 1.51, 0.78, 2.81])),
        (
            format!("Ours: {} evaluations, {seconds:.0} s", found["evaluations"]),
            found["parameters"].clone(),
        ),
    ];
    let row = |(origin, values): (String, Value)| {
        let cells = names.map(|name| format!("{:.2}", number(&values[name]))).join(" | ");
        let (usual, strict) =
            (runner.violation(STUDY, &values, "")?, runner.violation(STUDY, &values, STRICTER)?);
        Ok(format!("{origin} | {cells} | {usual:.3} | {strict:.3}"))
    };
    table("Set | Per | Cry | RevErb | Ror | Bmal1 | Hours | Violation | By BDF", sets.map(row))
}

pub(super) fn entrainment(runner: &Runner) -> Result<String> {
    // Tables 5.4 and 5.5, in the order of the scan: each kdie under both conditions.
    let published = [
        [26.09, 26.10, 23.2],
        [26.14, 26.12, 6.1],
        [21.28, 21.28, 6.8],
        [21.52, 21.28, 8.5],
        [17.99, 18.60, 6.3],
        [18.48, 18.60, 7.2],
    ];
    let points = runner
        .json_lines("scan example:coupling-entrainment.toml --vary kdie=0.077,0.147,0.229")?;
    let row = |(point, thesis): (&Value, [f64; 3])| {
        let measures = ["clock", "cycle", "delay"].into_iter().zip(thesis);
        let cells = measures.map(|(name, theirs)| {
            format!(" | {:.2} ({theirs})", number(&point["variables"][name]))
        });
        let (kdie, coupling) =
            (&point["parameters"]["kdie"], point["condition"].as_str().unwrap_or("?"));
        Ok(format!("{kdie} | {coupling}{}", cells.collect::<String>()))
    };
    table(
        "kdie | Coupling | Clock's period | Cell cycle's period | Delay",
        points.iter().zip(published).map(row),
    )
}

pub(super) fn dexamethasone(runner: &Runner) -> Result<String> {
    let row = |(time, thesis): (u32, &str)| {
        let pieces = runner.json_lines(&format!(
            "scan example:coupling-dexamethasone.toml --vary dex_time={time}"
        ))?;
        let intervals = || pieces.iter().map(|piece| number(&piece["variables"]["interval"]));
        let (least, greatest) =
            (intervals().fold(f64::NAN, f64::min), intervals().fold(f64::NAN, f64::max));
        Ok(format!("{time} h | {least:.2} to {greatest:.2} | {thesis}"))
    };
    let pulses = [(190, "18.2 to 21.2"), (200, "19.31 to 20.7")];
    table("Pulse at | Intervals between the clock's peaks | Thesis", pulses.map(row))
}
